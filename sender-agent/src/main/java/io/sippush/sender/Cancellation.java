package io.sippush.sender;

import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The wish to stop one delivery, and those who act on it. Used on the SIP thread. */
final class Cancellation {
  private @Nullable Runnable onWithdraw;
  private @Nullable Runnable onAbort;
  private boolean withdrawn;
  private boolean aborted;

  boolean isRequested() {
    return withdrawn;
  }

  /** For an action that keeps content from leaving. */
  void onWithdraw(Runnable action) {
    if (withdrawn) {
      action.run();
    } else {
      onWithdraw = both(action, onWithdraw);
    }
  }

  /** For an action that breaks off content which may already be arriving. */
  void onAbort(Runnable action) {
    if (aborted) {
      action.run();
    } else {
      onAbort = both(action, onAbort);
    }
  }

  private static Runnable both(Runnable latest, @Nullable Runnable earlier) {
    return earlier == null
        ? latest
        : () -> {
          latest.run();
          earlier.run();
        };
  }

  /** Stops the delivery only where that leaves no doubt, and starts nothing more. */
  void withdraw() {
    if (!withdrawn) {
      withdrawn = true;
      Optional.ofNullable(onWithdraw).ifPresent(Runnable::run);
    }
  }

  void abort() {
    withdraw();
    if (!aborted) {
      aborted = true;
      Optional.ofNullable(onAbort).ifPresent(Runnable::run);
    }
  }
}
