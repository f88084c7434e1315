package io.sippush.sender;

import io.sippush.internal.sip.Fate;
import io.sippush.internal.sip.Leg;
import io.sippush.internal.sip.message.SipResponse;
import io.sippush.msrp.TransferResult;
import java.util.Optional;
import java.util.Set;

/** Reads SIP and MSRP results as outcomes (SIP Push Appendix C). */
final class Outcomes {
  static final int TOO_LARGE = 513;
  private static final int BODY_TOO_LARGE = 413;

  private Outcomes() {}

  static Outcome of(SipResponse response) {
    int status = response.status();
    if (response.isSuccess()) {
      return delivered(status == 202 ? Outcome.Evidence.NETWORK : Outcome.Evidence.TERMINAL);
    }
    String reason = response.reason().substring(0, Math.min(200, response.reason().length()));
    return switch (response.understoodStatus()) {
      // RFC 3261 21.4.11: with Retry-After, the condition is temporary.
      case BODY_TOO_LARGE ->
          response.seconds("Retry-After").isPresent()
              ? deferred(response, reason)
              : new Outcome.Refused(status, reason);
      case 404, 408, 430, 480 -> new Outcome.Unavailable(status, reason);
      case 400, 481, 482, 486, 487, 491, 600, 603 -> deferred(response, reason);
      case 501, 505, TOO_LARGE -> new Outcome.Refused(status, reason);
      default ->
          status / 100 == 5 ? deferred(response, reason) : new Outcome.Refused(status, reason);
    };
  }

  private static Outcome deferred(SipResponse response, String reason) {
    return new Outcome.Deferred(response.status(), reason, response.seconds("Retry-After"));
  }

  static Outcome of(Leg leg) {
    return leg instanceof Leg.Unanswered silence
        ? new Outcome.Failed(silence.reason(), leg.fate() == Fate.MAY_HAVE_ARRIVED)
        : of(((Leg.Answered) leg).response());
  }

  static Outcome of(TransferResult result, boolean started) {
    if (result instanceof TransferResult.Confirmed) {
      return delivered(Outcome.Evidence.CONFIRMED);
    } else if (result instanceof TransferResult.Declined) {
      return new Outcome.Declined();
    } else if (result instanceof TransferResult.Refused refused) {
      return new Outcome.Refused(488, refused.reason());
    } else if (result instanceof TransferResult.Cancelled) {
      return new Outcome.Cancelled(started);
    } else if (result instanceof TransferResult.Broken broken) {
      return new Outcome.Failed("the transfer broke: " + broken.reason(), started);
    } else if (result instanceof TransferResult.Failed failed) {
      String reason = "MSRP " + failed.status() + " " + failed.comment();
      return Set.of(403, 413, 415).contains(failed.status())
          ? new Outcome.Refused(failed.status(), reason)
          : new Outcome.Failed(reason, started);
    }
    return delivered(Outcome.Evidence.NETWORK);
  }

  private static Outcome delivered(Outcome.Evidence evidence) {
    return new Outcome.Delivered(evidence, Optional.empty());
  }

  static boolean isTooLarge(Outcome outcome) {
    return outcome instanceof Outcome.Refused refused
        && (refused.status() == TOO_LARGE || refused.status() == BODY_TOO_LARGE);
  }

  /** Whether the outcome itself says that the push has arrived, or may have. */
  static boolean admitsArrival(Outcome outcome) {
    return outcome instanceof Outcome.Delivered
        || (outcome instanceof Outcome.Failed failed && failed.mayHaveArrived())
        || (outcome instanceof Outcome.Cancelled cancelled && cancelled.mayHaveArrived());
  }
}
