package io.sippush.internal.sip;

import static java.util.Objects.requireNonNull;

import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The system's time, without its jumps. When that leaps, this clock runs on as before, and follows
 * only once the new time has held for as long as the leap was, or for five minutes. A clock that is
 * wrong for a moment thus expires and deletes nothing.
 */
public final class SteadyClock extends Clock {
  public static final SteadyClock SYSTEM = new SteadyClock(Clock.systemUTC(), System::nanoTime);

  private static final Logger LOG = LoggerFactory.getLogger(SteadyClock.class);
  private static final long TOLERANCE_MILLIS = 2000;
  private static final long LONGEST_DOUBT_MILLIS = Duration.ofMinutes(5).toMillis();

  /**
   * The system's time less the monotonic one, and since when by the monotonic one it has been that.
   */
  private record Offset(long millis, long since) {}

  private final InstantSource system;
  private final LongSupplier nanos;
  private volatile long believed;
  private volatile @Nullable Offset doubted;

  public SteadyClock(InstantSource system, LongSupplier nanos) {
    this.system = system;
    this.nanos = nanos;
    believed = system.millis() - monotonic();
  }

  private long monotonic() {
    return Math.floorDiv(nanos.getAsLong(), 1_000_000);
  }

  @Override
  public Instant instant() {
    Instant read = system.instant();
    long offset = read.toEpochMilli() - monotonic();
    return doubted == null && Math.abs(offset - believed) <= TOLERANCE_MILLIS / 10 ? read : weigh();
  }

  /** Reads both clocks again, since a thread may have been paused between the two. */
  private synchronized Instant weigh() {
    long before = monotonic();
    Instant read = system.instant();
    long now = monotonic();
    long offset = read.toEpochMilli() - now;
    long leap = Math.abs(offset - believed);
    Offset earlier = doubted;
    if (now - before > TOLERANCE_MILLIS / 10) {
      return Instant.ofEpochMilli(now + believed);
    } else if (leap > TOLERANCE_MILLIS
        && (earlier == null || Math.abs(offset - earlier.millis()) > TOLERANCE_MILLIS)) {
      LOG.warn(
          "The system's clock has jumped by {} s. The old time is kept until the new one has held for {} s. If the new one is wrong, set it right before then.",
          (offset - believed) / 1000,
          Math.min(leap, LONGEST_DOUBT_MILLIS) / 1000);
      doubted = new Offset(offset, now);
    } else if (leap <= TOLERANCE_MILLIS
        || now - requireNonNull(earlier).since() >= Math.min(leap, LONGEST_DOUBT_MILLIS)) {
      believed = offset;
      doubted = null;
      return read;
    }
    return Instant.ofEpochMilli(now + believed);
  }

  @Override
  public ZoneId getZone() {
    return ZoneOffset.UTC;
  }

  @Override
  public Clock withZone(ZoneId zone) {
    InstantSource source = () -> instant();
    return source.withZone(zone);
  }
}
