package io.sippush.internal.gateway;

import io.sippush.internal.gateway.engine.CancelResults;
import io.sippush.internal.gateway.engine.Inbox;
import io.sippush.internal.gateway.model.Address;
import io.sippush.internal.gateway.model.Answer;
import io.sippush.internal.gateway.model.Cancellation;
import io.sippush.internal.gateway.model.PushRef;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * One request to cancel. It is put to the engine again while an attempt is being stopped, which may
 * be on another node.
 *
 * @param initiator null for the operator
 */
record CancelRequest(@Nullable String initiator, PushRef push, List<Address> only) {
  private static final Duration POLL = Duration.ofMillis(100);

  CompletableFuture<Answer<List<Cancellation>>> ask(Inbox inbox, Duration patience) {
    return inbox
        .cancel(initiator, push, only)
        .thenCompose(answer -> decide(answer, inbox, patience));
  }

  private CompletableFuture<Answer<List<Cancellation>>> decide(
      Answer<CancelResults> answer, Inbox inbox, Duration patience) {
    if (answer instanceof Answer.Refused<CancelResults> refused) {
      return CompletableFuture.completedFuture(new Answer.Refused<>(refused.refusal()));
    }
    CancelResults soFar = answer.orElseThrow();
    if (!soFar.undecided() || patience.compareTo(POLL) < 0) {
      return CompletableFuture.completedFuture(new Answer.Ok<>(soFar.results()));
    }
    return new CompletableFuture<Boolean>()
        .completeOnTimeout(true, POLL.toMillis(), TimeUnit.MILLISECONDS)
        .thenCompose(later -> ask(inbox, patience.minus(POLL)));
  }
}
