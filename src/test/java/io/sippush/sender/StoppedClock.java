package io.sippush.sender;

import io.sippush.internal.sip.testing.ManualTimers;

/**
 * For a scripted core that takes any request but the next in its script, such as a probe, for a
 * failure.
 */
public final class StoppedClock {
  private StoppedClock() {}

  public static PushSender.Builder in(PushSender.Builder builder) {
    builder.settings.endpoint.timers(new ManualTimers());
    return builder;
  }
}
