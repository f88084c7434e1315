package io.sippush.sender;

import io.sippush.internal.sip.message.SipResponse;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/**
 * What some of the requests for a push have come to. All combining of outcomes is done here, so
 * that no later "no" can hide an earlier "may have arrived".
 *
 * @param attempts the requests that left
 * @param answers the last SIP response from each target, which may call for another request
 */
record PartialResult(Outcome outcome, List<Attempt> attempts, List<SipResponse> answers) {
  private static final List<Class<? extends Outcome>> MOST_HOPEFUL_FIRST =
      List.of(
          Outcome.Delivered.class,
          Outcome.Cancelled.class,
          Outcome.Failed.class,
          Outcome.Deferred.class,
          Outcome.Unavailable.class,
          Outcome.Declined.class,
          Outcome.Refused.class);

  static PartialResult unsent(Outcome outcome) {
    return new PartialResult(outcome, List.of(), List.of());
  }

  /**
   * Attempts at one target, one after another, and how the last of them ended or failed to begin.
   */
  static PartialResult of(Outcome latest, List<Attempt> attempts, List<SipResponse> answers) {
    boolean standsAlone = latest instanceof Outcome.Delivered || latest instanceof Outcome.Declined;
    Outcome outcome = latest;
    for (Attempt attempt : standsAlone ? List.<Attempt>of() : attempts) {
      outcome = attempt.mayHaveArrived() ? attempt.outcome() : outcome;
    }
    return new PartialResult(
        latest instanceof Outcome.Cancelled ? admitting(latest, attempts) : outcome,
        attempts,
        answers);
  }

  /** This, and then another try at the same recipient. */
  PartialResult then(PartialResult later) {
    List<Attempt> all = Stream.concat(attempts.stream(), later.attempts.stream()).toList();
    return later.attempts.stream().anyMatch(Attempt::mayHaveArrived)
        ? new PartialResult(later.outcome, all, later.answers)
        : of(later.outcome, all, later.answers);
  }

  /** Tries at several targets, of which one is enough. Among equals the last is quoted. */
  static PartialResult anyOf(List<PartialResult> tries) {
    if (tries.size() == 1) {
      return tries.get(0);
    }
    Comparator<Outcome> byHope =
        Comparator.comparingInt((Outcome outcome) -> MOST_HOPEFUL_FIRST.indexOf(outcome.getClass()))
            .thenComparingInt(PartialResult::weakness);
    Outcome best =
        tries.stream()
            .map(PartialResult::outcome)
            .reduce((one, later) -> byHope.compare(one, later) < 0 ? one : later)
            .orElseThrow();
    List<Attempt> all = tries.stream().flatMap(each -> each.attempts.stream()).toList();
    return new PartialResult(
        admitting(best, all), all, tries.stream().flatMap(each -> each.answers.stream()).toList());
  }

  /** An outcome that says whether the push may have arrived must say so for every attempt. */
  private static Outcome admitting(Outcome outcome, List<Attempt> attempts) {
    if (attempts.stream().noneMatch(Attempt::mayHaveArrived)) {
      return outcome;
    } else if (outcome instanceof Outcome.Failed failed) {
      return new Outcome.Failed(failed.reason(), true);
    }
    return outcome instanceof Outcome.Cancelled ? new Outcome.Cancelled(true) : outcome;
  }

  /** Among outcomes of one kind, the one that says most about arrival comes first. */
  private static int weakness(Outcome outcome) {
    if (outcome instanceof Outcome.Delivered delivered) {
      return (delivered.reply().isPresent() ? 0 : 1)
          + List.of(Outcome.Evidence.CONFIRMED, Outcome.Evidence.TERMINAL, Outcome.Evidence.NETWORK)
              .indexOf(delivered.evidence());
    }
    return Outcomes.admitsArrival(outcome) ? 0 : 1;
  }

  /** Whether a hop found the request too large for good (RFC 3261 21.4.11, 21.5.7). */
  boolean wasTooLarge() {
    return answers.stream().map(Outcomes::of).anyMatch(Outcomes::isTooLarge);
  }

  Optional<Attempt> lastAttempt() {
    return attempts.isEmpty() ? Optional.empty() : Optional.of(attempts.get(attempts.size() - 1));
  }

  PartialResult with(Outcome other) {
    return new PartialResult(other, attempts, answers);
  }

  /** The same, with every outcome read another way. */
  PartialResult mapped(UnaryOperator<Outcome> reading) {
    return new PartialResult(
        reading.apply(outcome),
        attempts.stream()
            .map(
                each ->
                    new Attempt(
                        each.target(),
                        each.mode(),
                        each.callId(),
                        each.chargingId(),
                        reading.apply(each.outcome())))
            .toList(),
        answers);
  }

  Result result() {
    return new Result(outcome, attempts);
  }
}
