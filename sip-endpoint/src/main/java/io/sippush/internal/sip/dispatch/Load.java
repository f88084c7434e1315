package io.sippush.internal.sip.dispatch;

import java.time.Instant;

/** What one server has in flight, and how much it may. Not thread-safe. */
public final class Load {
  /** A burst is this part of a second's requests, and at least one. */
  private static final double BURST_SECONDS = 0.1;

  private final Limits limits;
  private int requests;
  private long bytes;
  private long taken;
  private Instant nextSlot = Instant.EPOCH;
  private Instant lastTaken = Instant.EPOCH;

  /**
   * Caps on one server.
   *
   * @param perSecond 0 for no cap on the rate
   */
  public record Limits(int requests, long bytes, int perSecond) {
    public Limits {
      if (requests < 1 || bytes < 1 || perSecond < 0) {
        throw new IllegalArgumentException(
            "caps on requests and bytes are at least 1, and a rate at least 0");
      }
    }
  }

  public Load(Limits limits) {
    this.limits = limits;
  }

  /** An idle server takes a request of any size, or that request could never be sent. */
  public boolean hasRoom(Demand demand, Instant now) {
    return requests < limits.requests()
        && (requests == 0 || demand.bytes() <= limits.bytes() - bytes)
        && !nextSlot.isAfter(now);
  }

  public void take(Demand demand, Instant now) {
    requests++;
    taken++;
    lastTaken = now;
    bytes += demand.bytes();
    if (limits.perSecond() > 0) {
      long interval = 1_000_000_000L / limits.perSecond();
      Instant earliest =
          now.minusNanos(interval * Math.max(0, (long) (limits.perSecond() * BURST_SECONDS) - 1));
      nextSlot = (nextSlot.isAfter(earliest) ? nextSlot : earliest).plusNanos(interval);
    }
  }

  public void release(Demand demand) {
    requests--;
    bytes -= demand.bytes();
  }

  /** When the rate allows the next request. */
  public Instant nextSlot() {
    return nextSlot;
  }

  Instant lastTaken() {
    return lastTaken;
  }

  public int requests() {
    return requests;
  }

  public long bytes() {
    return bytes;
  }

  /** How many requests it has ever been given. */
  public long taken() {
    return taken;
  }
}
