package io.sippush.sender.internal;

import java.util.HashSet;
import java.util.Set;
import java.util.concurrent.atomic.LongAdder;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Tells the operator once of each way in which reg-event is of no use, and counts refusals. */
final class RegEventWarnings {
  private static final Logger LOG = LoggerFactory.getLogger(Subscriber.class);
  private static final String EFFECT =
      "Pushes are still sent, but absent users are found only by trying them.";
  private static final String TURN_OFF =
      "set sip.reg-event to off (in the library, regEvent(false))";

  private final Set<String> given = new HashSet<>();
  private final LongAdder refusals = new LongAdder();

  long refusals() {
    return refusals.sum();
  }

  void refused(int status) {
    refusals.increment();
    String remedy =
        switch (status) {
          case 401, 403, 407, 603 ->
              "Have the S-CSCF admit this sender's identity as a subscriber, or " + TURN_OFF;
          case 404, 410, 604 ->
              "The core may not know that user. If it answers so for registered users, " + TURN_OFF;
          default -> "If the core does not serve the reg event package, " + TURN_OFF;
        };
    warnOnce("A reg-event SUBSCRIBE was refused with " + status + ".", remedy);
  }

  void rejected() {
    refusals.increment();
    warnOnce(
        "A reg-event subscription was refused by a NOTIFY that ends it.",
        "Have the S-CSCF admit this sender's identity as a subscriber, or " + TURN_OFF);
  }

  void keepsFailing() {
    warnOnce(
        "A reg-event SUBSCRIBE has failed, or brought no NOTIFY, several times in a row.",
        "The page of a registered user shows the answer. If the core does not serve the reg event package, "
            + TURN_OFF);
  }

  void notFromCore() {
    warnOnce(
        "A reg-event NOTIFY is not shown to come from the core, and a terminal may have written it.",
        "If the notifier is an S-CSCF behind a proxy, add both to the trusted peers. If the core"
            + " passes SUBSCRIBE on to terminals, "
            + TURN_OFF);
  }

  private void warnOnce(String cause, String remedy) {
    if (given.add(cause)) {
      LOG.warn("{} {} {}. This is logged once.", cause, EFFECT, remedy);
    }
  }
}
