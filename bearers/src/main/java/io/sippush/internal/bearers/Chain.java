package io.sippush.internal.bearers;

import io.sippush.internal.bearers.common.Outcomes;
import io.sippush.internal.gateway.bearer.Bearer;
import io.sippush.internal.gateway.bearer.Parcel;
import io.sippush.internal.gateway.bearer.Report;
import io.sippush.internal.gateway.model.DeliveryMethod;
import io.sippush.internal.gateway.model.Tokens;
import io.sippush.internal.gateway.model.Via;
import io.sippush.internal.wap.TransformationException;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** One attempt, which goes from bearer to bearer until one reaches the terminal or may have. */
final class Chain {
  /** Empty if the bearer cannot carry the push. */
  interface Sender {
    Optional<Bearer.Sending> send() throws TransformationException;
  }

  /** One bearer's turn. It is passed over if that bearer has sent a request already. */
  record Step(Via bearer, Sender sender) {}

  private final Iterator<Step> steps;
  private final boolean oneshot;
  private final Report otherwise;
  private final List<Report.Leg> legs = new ArrayList<>();
  private final CompletableFuture<Boolean> cancelled = new CompletableFuture<>();
  private final CompletableFuture<Boolean> withdrawn = new CompletableFuture<>();

  /** What each bearer that turned the push down had against it. */
  private final Map<Via, Report> refusals = new LinkedHashMap<>();

  /** The latest report that found nobody. While there is one, the push is worth keeping. */
  private @Nullable Report absence;

  private Chain(List<Step> steps, boolean oneshot, Report otherwise) {
    this.steps = steps.iterator();
    this.oneshot = oneshot;
    this.otherwise = otherwise;
  }

  /** Ends with {@code otherwise} if no step could carry the push. */
  static Bearer.Sending start(Parcel parcel, List<Step> steps, Report otherwise) {
    Chain chain = new Chain(steps, parcel.method() == DeliveryMethod.ONESHOT, otherwise);
    return new Bearer.Sending(
        chain.next(), () -> chain.cancelled.complete(true), () -> chain.withdrawn.complete(true));
  }

  private CompletableFuture<Report> next() {
    try {
      while (steps.hasNext()) {
        Step step = steps.next();
        boolean tried =
            legs.stream().anyMatch(leg -> leg.bearer().equals(Tokens.of(step.bearer())));
        Bearer.Sending sending = tried ? null : step.sender().send().orElse(null);
        if (sending != null) {
          cancelled.thenRun(sending.cancel());
          withdrawn.thenRun(sending.withdraw());
          return sending.report().thenCompose(report -> after(step.bearer(), report));
        }
      }
      return end(summary());
    } catch (TransformationException e) {
      return end(Outcomes.impossible(Report.TRANSFORMATION_FAILURE + e.getMessage()));
    }
  }

  private CompletableFuture<Report> after(Via bearer, Report report) {
    legs.addAll(report.legs());
    refusals.remove(bearer);
    if (report.mayHaveArrived()) {
      return end(report);
    } else if (report.verdict() instanceof Report.Rejected rejected && rejected.otherWayMayDo()) {
      refusals.put(bearer, report);
    } else if (report.verdict() instanceof Report.Unavailable
        && !report.detail().startsWith(Report.WAITS_FOR)
        && (!oneshot || legs.isEmpty())) {
      absence = report;
    } else {
      return end(report);
    }
    return cancelled.isDone() || withdrawn.isDone()
        ? end(Report.notSent("the attempt was broken off"))
        : next();
  }

  /** The most hopeful report, with what the other bearers said. */
  private Report summary() {
    Report best =
        absence != null ? absence : refusals.values().stream().findFirst().orElse(otherwise);
    return best.with(
        best.verdict(),
        refusals.entrySet().stream()
            .skip(absence == null ? 1 : 0)
            .map(
                refusal ->
                    "; by " + Tokens.of(refusal.getKey()) + ", " + refusal.getValue().detail())
            .collect(Collectors.joining("", best.detail(), "")));
  }

  private CompletableFuture<Report> end(Report report) {
    return CompletableFuture.completedFuture(
        new Report(report.verdict(), report.detail(), report.mayHaveArrived(), List.copyOf(legs)));
  }
}
