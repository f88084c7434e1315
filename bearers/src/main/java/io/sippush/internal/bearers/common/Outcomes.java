package io.sippush.internal.bearers.common;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.sippush.internal.gateway.bearer.Bearer;
import io.sippush.internal.gateway.bearer.Report;
import io.sippush.internal.gateway.model.Evidence;
import io.sippush.internal.gateway.model.Reply;
import io.sippush.internal.gateway.model.State;
import io.sippush.internal.gateway.model.Tokens;
import io.sippush.internal.gateway.model.Via;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Makes the reports of one attempt over one bearer. A detail never names the terminal, since an
 * initiator that used an alias reads it.
 *
 * @param reference what finds the attempt in the peer's records, or empty
 */
public record Outcomes(Via bearer, String target, String mode, String reference) {
  public Outcomes under(String otherReference) {
    return new Outcomes(bearer, target, mode, otherReference);
  }

  public Report delivered(Evidence evidence, @Nullable Reply reply) {
    return report(new Report.Delivered(evidence, reply), "delivered", "", true);
  }

  public Report refused(State state, String why) {
    return report(
        new Report.Rejected(state), state == State.ABORTED ? "declined" : "refused", why, false);
  }

  public Report failed(String why, boolean mayHaveArrived) {
    return report(new Report.Retry(Duration.ZERO), "failed", why, mayHaveArrived);
  }

  /** The terminal is not there, so another bearer may try. */
  public Report unreachable(String why) {
    return report(new Report.Unavailable(false), "unavailable", why, false);
  }

  public Report.Leg leg(String outcome, String detail) {
    return new Report.Leg(Tokens.of(bearer), target, mode, reference, outcome, detail, "");
  }

  private Report report(
      Report.Verdict verdict, String outcome, String detail, boolean mayHaveArrived) {
    return new Report(verdict, detail, mayHaveArrived, List.of(leg(outcome, detail)));
  }

  /**
   * Nothing was sent. The push steps aside until there is news of the user, or for some minutes.
   */
  public static Report waitingFor(String what) {
    return new Report(new Report.Unavailable(true), Report.WAITS_FOR + what, false, List.of());
  }

  /** Nothing was sent, and nothing ever can be. */
  public static Report impossible(String why) {
    return new Report(new Report.Rejected(State.UNDELIVERABLE), why, false, List.of());
  }

  /** The report of an attempt that is over before it could be broken off. */
  public static Bearer.Sending now(Report report) {
    return new Bearer.Sending(completedFuture(report), () -> {});
  }
}
