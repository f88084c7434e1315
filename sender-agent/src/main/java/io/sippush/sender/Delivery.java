package io.sippush.sender;

import java.util.concurrent.CompletableFuture;

/** A push on its way. */
public interface Delivery {
  /** Always completes, and never exceptionally: a refusal or a dead network is an outcome. */
  CompletableFuture<Result> result();

  /**
   * Tells, after the result, whether the content itself has reached a terminal. A push that went by
   * indirection is {@linkplain Outcome.Delivered delivered} when the terminal has its URL; wait for
   * this before you end the program. Always completes, and never exceptionally.
   *
   * @return true once the content was accepted inline or in a session, or one terminal has fetched
   *     it from this sender; false if its URLs have expired, the sender has closed, the push has
   *     failed, or the content is {@linkplain Content#at hosted elsewhere}, where we see no fetch
   */
  default CompletableFuture<Boolean> contentTaken() {
    return result()
        .thenApply(
            result ->
                result.attempts().stream()
                    .anyMatch(
                        attempt ->
                            attempt.mode() != Mode.INDIRECT
                                && attempt.outcome() instanceof Outcome.Delivered));
  }

  /**
   * Stops what can still be stopped: a push that waits its turn or for a core, an INVITE or a
   * transfer. A MESSAGE that has left runs its course. {@link #result} tells what happened.
   */
  void cancel();
}
