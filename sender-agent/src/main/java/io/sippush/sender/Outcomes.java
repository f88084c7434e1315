package io.sippush.sender;

import io.sippush.internal.sip.NoAnswerException;
import io.sippush.internal.sip.message.SipResponse;
import io.sippush.msrp.TransferResult;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** Reads SIP and MSRP results as outcomes (SIP Push Appendix C). */
final class Outcomes {
  private static final List<Class<? extends Outcome>> MOST_HOPEFUL_FIRST =
      List.of(
          Outcome.Delivered.class,
          Outcome.Cancelled.class,
          Outcome.Failed.class,
          Outcome.Deferred.class,
          Outcome.Unavailable.class,
          Outcome.Declined.class,
          Outcome.Refused.class);

  private Outcomes() {}

  static Outcome of(SipResponse response) {
    int status = response.status();
    if (response.isSuccess()) {
      return delivered(status == 202 ? Outcome.Evidence.NETWORK : Outcome.Evidence.TERMINAL);
    }
    String reason = response.reason().substring(0, Math.min(200, response.reason().length()));
    return switch (status) {
      case 404, 408, 430, 480 -> new Outcome.Unavailable(status, reason);
      case 400, 481, 482, 486, 487, 491, 600, 603 -> deferred(response, reason);
      case 501, 505, 513 -> new Outcome.Refused(status, reason);
      default ->
          status / 100 == 5 ? deferred(response, reason) : new Outcome.Refused(status, reason);
    };
  }

  private static Outcome deferred(SipResponse response, String reason) {
    return new Outcome.Deferred(response.status(), reason, response.seconds("Retry-After"));
  }

  static Outcome of(Throwable failure) {
    NoAnswerException cause = NoAnswerException.from(failure);
    return new Outcome.Failed(String.valueOf(cause.getMessage()), cause.wasSent());
  }

  static Outcome of(TransferResult result) {
    if (result instanceof TransferResult.Confirmed) {
      return delivered(Outcome.Evidence.CONFIRMED);
    } else if (result instanceof TransferResult.Declined) {
      return new Outcome.Declined();
    } else if (result instanceof TransferResult.Refused refused) {
      return new Outcome.Refused(488, refused.reason());
    } else if (result instanceof TransferResult.Cancelled) {
      return new Outcome.Cancelled(true);
    } else if (result instanceof TransferResult.Broken broken) {
      return new Outcome.Failed("the transfer broke: " + broken.reason(), true);
    } else if (result instanceof TransferResult.Failed failed) {
      String reason = "MSRP " + failed.status() + " " + failed.comment();
      return Set.of(403, 413, 415).contains(failed.status())
          ? new Outcome.Refused(failed.status(), reason)
          : new Outcome.Failed(reason, true);
    }
    return delivered(Outcome.Evidence.NETWORK);
  }

  private static Outcome delivered(Outcome.Evidence evidence) {
    return new Outcome.Delivered(evidence, Optional.empty());
  }

  /** The outcome of a push, given its attempts. */
  static Outcome summary(List<Attempt> attempts) {
    if (attempts.size() == 1) {
      return attempts.get(0).outcome();
    }
    Outcome best =
        attempts.stream()
            .map(Attempt::outcome)
            .min(
                Comparator.comparingInt(
                        (Outcome outcome) -> MOST_HOPEFUL_FIRST.indexOf(outcome.getClass()))
                    .thenComparingInt(Outcomes::weakness))
            .orElseThrow();
    boolean unsure =
        attempts.stream()
            .anyMatch(a -> a.outcome() instanceof Outcome.Failed failed && failed.mayHaveArrived());
    return best instanceof Outcome.Cancelled && unsure ? new Outcome.Cancelled(true) : best;
  }

  /** Among outcomes of one kind, the one that says most about arrival comes first. */
  private static int weakness(Outcome outcome) {
    if (outcome instanceof Outcome.Delivered delivered) {
      return (delivered.reply().isPresent() ? 0 : 1)
          + List.of(Outcome.Evidence.CONFIRMED, Outcome.Evidence.TERMINAL, Outcome.Evidence.NETWORK)
              .indexOf(delivered.evidence());
    }
    boolean mayHaveArrived =
        (outcome instanceof Outcome.Failed failed && failed.mayHaveArrived())
            || (outcome instanceof Outcome.Cancelled cancelled && cancelled.mayHaveArrived());
    return mayHaveArrived ? 0 : 1;
  }
}
