package io.sippush.internal.bearers;

import static java.util.Objects.requireNonNullElse;
import static java.util.concurrent.CompletableFuture.completedFuture;

import io.sippush.internal.bearers.common.Outcomes;
import io.sippush.internal.gateway.bearer.Bearer;
import io.sippush.internal.gateway.bearer.Parcel;
import io.sippush.internal.gateway.bearer.Report;
import io.sippush.internal.gateway.model.DeliveryMethod;
import io.sippush.internal.wap.TransformationException;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** One attempt, which goes from bearer to bearer until one reaches the terminal or may have. */
final class Chain {
  /** One bearer's turn. Empty if it cannot carry the push. */
  interface Step {
    Optional<Bearer.Sending> send() throws TransformationException;
  }

  private final Iterator<Step> steps;
  private final boolean oneshot;
  private final Report otherwise;
  private final List<Report.Leg> legs = new ArrayList<>();
  private final CompletableFuture<Boolean> cancelled = new CompletableFuture<>();
  private final CompletableFuture<Boolean> withdrawn = new CompletableFuture<>();

  private Chain(List<Step> steps, boolean oneshot, Report otherwise) {
    this.steps = steps.iterator();
    this.oneshot = oneshot;
    this.otherwise = otherwise;
  }

  /** Ends with {@code otherwise} if no step could carry the push. */
  static Bearer.Sending start(Parcel parcel, List<Step> steps, Report otherwise) {
    Chain chain = new Chain(steps, parcel.method() == DeliveryMethod.ONESHOT, otherwise);
    return new Bearer.Sending(
        chain.next(null),
        () -> chain.cancelled.complete(true),
        () -> chain.withdrawn.complete(true));
  }

  private CompletableFuture<Report> next(@Nullable Report last) {
    try {
      while (steps.hasNext()) {
        Bearer.Sending sending = steps.next().send().orElse(null);
        if (sending != null) {
          cancelled.thenRun(sending.cancel());
          withdrawn.thenRun(sending.withdraw());
          return sending.report().thenCompose(this::after);
        }
      }
      return end(requireNonNullElse(last, otherwise));
    } catch (TransformationException e) {
      return end(Outcomes.impossible(Report.TRANSFORMATION_FAILURE + e.getMessage()));
    }
  }

  private CompletableFuture<Report> after(Report report) {
    legs.addAll(report.legs());
    boolean goOn =
        report.verdict() instanceof Report.Unavailable
            && !report.detail().startsWith(Report.WAITS_FOR)
            && !report.mayHaveArrived()
            && !cancelled.isDone()
            && !withdrawn.isDone()
            && (!oneshot || legs.isEmpty());
    return goOn ? next(report) : end(report);
  }

  private CompletableFuture<Report> end(Report report) {
    return completedFuture(
        new Report(report.verdict(), report.detail(), report.mayHaveArrived(), List.copyOf(legs)));
  }
}
