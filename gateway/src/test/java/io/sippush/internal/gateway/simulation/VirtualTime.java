package io.sippush.internal.gateway.simulation;

import io.sippush.internal.sip.SteadyClock;
import java.time.Clock;
import java.time.Instant;
import java.util.Comparator;
import java.util.PriorityQueue;
import java.util.Queue;

/** A monotonic clock, a system clock that can be wrong, and what is to happen when. */
final class VirtualTime {
  private static final Instant START = Instant.parse("2030-01-01T00:00:00Z");

  private record Event(long at, long number, Runnable action) {}

  private final Queue<Event> events =
      new PriorityQueue<>(Comparator.comparingLong(Event::at).thenComparingLong(Event::number));
  private long numbers;

  /** Milliseconds since the start. */
  long now;

  long systemClockError;

  Instant truth() {
    return START.plusMillis(now);
  }

  /** The clock of a process that starts now. */
  Clock newClock() {
    return new SteadyClock(() -> truth().plusMillis(systemClockError), this::nanos);
  }

  long nanos() {
    return now * 1_000_000;
  }

  void after(long millis, Runnable action) {
    events.add(new Event(now + millis, numbers++, action));
  }

  void advance(long millis) {
    long end = now + millis;
    while (!events.isEmpty() && events.element().at() <= end) {
      Event next = events.remove();
      now = next.at();
      next.action().run();
    }
    now = end;
  }
}
