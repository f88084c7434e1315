package io.sippush.sender;

import java.util.concurrent.CompletableFuture;

/** A push on its way. */
public interface Delivery {
  /** Always completes, and never exceptionally: a refusal or a dead network is an outcome. */
  CompletableFuture<Result> result();

  /**
   * Stops what can still be stopped: a push that waits its turn or for a core, an INVITE or a
   * transfer. A MESSAGE that has left runs its course. {@link #result} tells what happened.
   */
  void cancel();
}
