package io.sippush.internal.sip;

import java.time.Duration;
import java.time.Instant;

/** Time, and timers on it. Tests put in one that they move by hand. */
public interface Timers {
  /** A timer that does nothing, so that a field for one need never be null. */
  Timer NONE = () -> {};

  Instant now();

  Timer after(Duration delay, Runnable task);

  /** A pending task. */
  @FunctionalInterface
  interface Timer {
    void cancel();
  }
}
