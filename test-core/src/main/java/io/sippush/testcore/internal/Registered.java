package io.sippush.testcore.internal;

import io.sippush.gruu.Identity;
import io.sippush.gruu.internal.Binding;
import io.sippush.gruu.internal.SipUri;
import io.sippush.internal.sip.Timers;
import io.sippush.internal.sip.message.NameAddress;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;

/**
 * One binding of the location service.
 *
 * @param temporaryGruus the user parts of all that were handed out, the newest last
 */
record Registered(
    String id,
    NameAddress contact,
    Binding binding,
    String callId,
    long sequence,
    Instant expires,
    List<String> temporaryGruus,
    Timers.Timer timer) {

  /** RFC 5627 5.1: an instance has one binding, whatever address it comes from. */
  boolean isReplacedBy(Binding other) {
    return binding.instance().isPresent()
        ? binding.instance().equals(other.instance())
        : binding.uri().equals(other.uri());
  }

  long secondsLeft(Instant now) {
    return Math.max(0, Duration.between(now, expires).plusMillis(999).toSeconds());
  }

  Optional<String> publicGruu(Identity aor) {
    boolean has = !temporaryGruus.isEmpty() && SipUri.isSip(aor.toString());
    return binding.instance().filter(instance -> has).map(instance -> aor + ";gr=" + instance);
  }

  Optional<String> temporaryGruu(String domain) {
    return temporaryGruus.stream()
        .reduce((older, newer) -> newer)
        .map(user -> "sip:" + user + "@" + domain + ";gr");
  }
}
