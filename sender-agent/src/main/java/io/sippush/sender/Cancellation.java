package io.sippush.sender;

import static java.util.Objects.requireNonNullElse;

import org.jspecify.annotations.Nullable;

/** The wish to stop one delivery, and those who act on it. Used on the SIP thread. */
final class Cancellation {
  private static final Runnable NOTHING = () -> {};

  /** Each is null once it has run. */
  private @Nullable Runnable onWithdraw = NOTHING;

  private @Nullable Runnable onAbort = NOTHING;

  boolean isRequested() {
    return onWithdraw == null;
  }

  /** For an action that keeps content from leaving. */
  void onWithdraw(Runnable action) {
    if (onWithdraw == null) {
      action.run();
    } else {
      onWithdraw = both(action, onWithdraw);
    }
  }

  /** For an action that breaks off content which may already be arriving. */
  void onAbort(Runnable action) {
    if (onAbort == null) {
      action.run();
    } else {
      onAbort = both(action, onAbort);
    }
  }

  private static Runnable both(Runnable latest, Runnable earlier) {
    return earlier.equals(NOTHING)
        ? latest
        : () -> {
          latest.run();
          earlier.run();
        };
  }

  /** Stops the delivery only where that leaves no doubt, and starts nothing more. */
  void withdraw() {
    Runnable actions = requireNonNullElse(onWithdraw, NOTHING);
    onWithdraw = null;
    actions.run();
  }

  void abort() {
    withdraw();
    Runnable actions = requireNonNullElse(onAbort, NOTHING);
    onAbort = null;
    actions.run();
  }
}
