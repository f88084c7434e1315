package io.sippush.internal.bearers.sms;

import io.sippush.internal.gateway.model.TelephoneNumbers;
import io.sippush.internal.sip.dispatch.Selector;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import javax.net.ssl.SSLContext;

/**
 * How SMS is sent.
 *
 * @param sender the source address; empty leaves it to the SMSC
 * @param numbers for an account that wants national numbers
 * @param maxSegments the most SMS that one push may cost
 * @param window how many submit_sm one SMSC may leave unanswered
 * @param tls whom to trust for an SMSC that is reached by TLS; empty for the JVM's authorities
 * @param patience how long a link may be idle before enquire_link, and an answer may take
 */
public record SmsSettings(
    List<SmscAddress> smscs,
    String sender,
    TelephoneNumbers numbers,
    int maxSegments,
    int window,
    Selector selector,
    Optional<SSLContext> tls,
    Duration patience) {
  /** The defaults. */
  public static SmsSettings of(List<SmscAddress> smscs) {
    return new SmsSettings(
        smscs,
        "",
        TelephoneNumbers.WITHOUT_COUNTRY,
        4,
        10,
        Selector.LEAST_LOADED,
        Optional.empty(),
        Duration.ofSeconds(30));
  }
}
