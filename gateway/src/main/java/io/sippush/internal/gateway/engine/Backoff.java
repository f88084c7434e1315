package io.sippush.internal.gateway.engine;

import io.sippush.internal.gateway.model.GatewaySettings;
import java.util.SplittableRandom;

/** Pauses with jitter, so that what failed together does not come back together. For one thread. */
public final class Backoff {
  private static final int UNSENT_RETRIES_PER_SECOND = 2000;

  private final GatewaySettings settings;
  private final SplittableRandom random;

  public Backoff(GatewaySettings settings, long seed) {
    this.settings = settings;
    random = new SplittableRandom(seed);
  }

  /** The pause in milliseconds after this many failures in a row. */
  public long after(int failures) {
    double doubled = Math.scalb((double) settings.firstRetry().toMillis(), failures - 1);
    return about((long) Math.min(doubled, (double) settings.maxRetry().toMillis()));
  }

  /** From half of the time to all of it. */
  long about(long millis) {
    return millis - random.nextLong(millis / 2 + 1);
  }

  /**
   * The pause after a try in which nothing left. It does not grow with time, so that delivery
   * resumes soon after an outage; it grows with the number of pushes, so that the tries stay few.
   */
  long afterNothingSent(long pending) {
    long paced =
        Math.max(2 * settings.firstRetry().toMillis(), pending * 1000 / UNSENT_RETRIES_PER_SECOND);
    return about(Math.min(paced, settings.maxRetry().toMillis()));
  }
}
