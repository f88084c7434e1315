package io.sippush.sender;

import java.util.concurrent.CompletableFuture;

/** The wish to stop one delivery, and those who act on it. Used on the SIP thread. */
final class Cancellation {
  private final CompletableFuture<Boolean> withdrawn = new CompletableFuture<>();
  private final CompletableFuture<Boolean> aborted = new CompletableFuture<>();

  boolean isRequested() {
    return withdrawn.isDone();
  }

  /** For an action that keeps content from leaving. */
  void onWithdraw(Runnable action) {
    withdrawn.thenRun(action);
  }

  /** For an action that breaks off content which may already be arriving. */
  void onAbort(Runnable action) {
    aborted.thenRun(action);
  }

  /** Stops the delivery only where that leaves no doubt, and starts nothing more. */
  void withdraw() {
    withdrawn.complete(true);
  }

  void abort() {
    withdraw();
    aborted.complete(true);
  }
}
