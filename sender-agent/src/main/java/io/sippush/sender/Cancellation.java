package io.sippush.sender;

import java.util.ArrayList;
import java.util.List;

/** The wish to stop one delivery, and those who act on it. Used on the SIP thread. */
final class Cancellation {
  private final List<Runnable> actions = new ArrayList<>(0);
  private boolean requested;

  boolean isRequested() {
    return requested;
  }

  void onCancel(Runnable action) {
    if (requested) {
      action.run();
    } else {
      actions.add(action);
    }
  }

  void request() {
    if (!requested) {
      requested = true;
      actions.forEach(Runnable::run);
    }
  }
}
