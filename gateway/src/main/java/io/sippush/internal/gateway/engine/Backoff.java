package io.sippush.internal.gateway.engine;

import io.sippush.internal.gateway.model.GatewaySettings;
import java.util.SplittableRandom;

/** Pauses with jitter, so that what failed together does not come back together. For one thread. */
public final class Backoff {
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
}
