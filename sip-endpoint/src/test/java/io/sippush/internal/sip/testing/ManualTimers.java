package io.sippush.internal.sip.testing;

import io.sippush.internal.sip.Timers;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/** Time that moves only when a test says so. */
public final class ManualTimers implements Timers {
  private final List<Entry> pending = new ArrayList<>();
  private Instant now = Instant.parse("2030-06-03T10:00:00Z");

  private record Entry(Instant at, Runnable task) {}

  @Override
  public synchronized Instant now() {
    return now;
  }

  @Override
  public synchronized Timer after(Duration delay, Runnable task) {
    Entry entry = new Entry(now.plus(delay), task);
    pending.add(entry);
    advance(Duration.ZERO);
    return () -> cancel(entry);
  }

  private synchronized void cancel(Entry entry) {
    pending.remove(entry);
  }

  public void advance(long seconds) {
    advance(Duration.ofSeconds(seconds));
  }

  public synchronized void advance(Duration time) {
    now = now.plus(time);
    List<Entry> due =
        pending.stream()
            .filter(entry -> !entry.at().isAfter(now))
            .sorted(Comparator.comparing(Entry::at))
            .toList();
    pending.removeAll(due);
    due.forEach(entry -> entry.task().run());
  }
}
