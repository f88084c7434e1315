package io.sippush.internal.gateway.life;

import io.sippush.internal.gateway.model.GatewaySettings;
import java.util.SplittableRandom;

/** Pauses with jitter, so that what failed together does not come back together. For one thread. */
public final class Backoff {
  private static final int UNSENT_RETRIES_PER_MILLISECOND = 2;

  private final GatewaySettings settings;
  private final SplittableRandom random;

  /** The last place in the line of those who sent nothing, in places since the epoch. */
  private long lastPlace;

  public Backoff(GatewaySettings settings, long seed) {
    this.settings = settings;
    random = new SplittableRandom(seed);
  }

  /** The pause in milliseconds after this many failures in a row. */
  public long after(int failures) {
    double doubled = Math.scalb((double) settings.firstRetry().toMillis(), failures - 1);
    return about((long) Math.min(doubled, (double) settings.maxRetry().toMillis()));
  }

  /** The pause before a user who was not there is tried again. */
  public long afterAbsence() {
    return about(settings.absentRetry().toMillis());
  }

  /**
   * The pause after a try in which nothing left. It grows only if thousands a second are like that.
   */
  long afterNothingSent(long now) {
    long longest = settings.maxRetry().toMillis();
    lastPlace =
        Math.min(
            Math.max(lastPlace + 1, now * UNSENT_RETRIES_PER_MILLISECOND),
            (now + longest) * UNSENT_RETRIES_PER_MILLISECOND);
    long inLine = lastPlace / UNSENT_RETRIES_PER_MILLISECOND - now;
    return Math.min(Math.max(inLine, about(2 * settings.firstRetry().toMillis())), longest);
  }

  /** From half of the time to all of it. */
  private long about(long millis) {
    return millis - random.nextLong(millis / 2 + 1);
  }
}
