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
   * @return true once a terminal has accepted the content inline or in a session, or has fetched it
   *     to its last byte, also for an earlier try under the same id. False if the push has failed,
   *     its URLs have expired or the sender has closed; and where we cannot know, as after a 202 or
   *     for content that is {@linkplain Content#at hosted elsewhere}.
   */
  default CompletableFuture<Boolean> contentTaken() {
    return result()
        .thenApply(
            result ->
                result.attempts().stream()
                    .anyMatch(
                        attempt ->
                            attempt.mode() != Mode.INDIRECT
                                && attempt.outcome() instanceof Outcome.Delivered delivered
                                && delivered.evidence() != Outcome.Evidence.NETWORK));
  }

  /**
   * Stops what can still be stopped: a push that waits its turn or for a core, an INVITE or a
   * transfer. A MESSAGE that has left runs its course. {@link #result} tells what happened.
   */
  void cancel();
}
