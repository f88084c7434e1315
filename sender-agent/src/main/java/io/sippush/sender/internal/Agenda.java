package io.sippush.sender.internal;

import io.sippush.internal.sip.Timers;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Map;
import java.util.Queue;
import java.util.TreeMap;
import java.util.function.Consumer;

/** Wakes users at whole seconds, with one timer for all of them. */
final class Agenda {
  /** So many at a stretch; then the SIP thread gets to its sockets again. */
  private static final int SLICE = 500;

  private final Timers timers;
  private final Consumer<DirectoryEntry> attend;
  private final TreeMap<Long, Queue<DirectoryEntry>> bySecond = new TreeMap<>();
  private Timers.Timer timer = Timers.NONE;
  private long armedFor = Long.MAX_VALUE;

  Agenda(Timers timers, Consumer<DirectoryEntry> attend) {
    this.timers = timers;
    this.attend = attend;
  }

  long now() {
    return timers.now().getEpochSecond();
  }

  /** Wakes the user by then. An earlier waking stands, and is the time to ask again. */
  void wake(DirectoryEntry entry, long second) {
    if (second < entry.wakeAt) {
      entry.wakeAt = second;
      bySecond.computeIfAbsent(second, unused -> new ArrayDeque<>(1)).add(entry);
      arm();
    }
  }

  private void arm() {
    if (!bySecond.isEmpty() && bySecond.firstKey() < armedFor) {
      armedFor = bySecond.firstKey();
      timer.cancel();
      timer =
          timers.after(Duration.between(timers.now(), Instant.ofEpochSecond(armedFor)), this::run);
    }
  }

  private void run() {
    long now = now();
    for (int count = 0;
        count < SLICE && !bySecond.isEmpty() && bySecond.firstKey() <= now;
        count++) {
      Map.Entry<Long, Queue<DirectoryEntry>> due = bySecond.firstEntry();
      DirectoryEntry entry = due.getValue().remove();
      if (due.getValue().isEmpty()) {
        bySecond.remove(due.getKey());
      }
      if (entry.wakeAt == due.getKey() && !entry.forgotten) {
        entry.wakeAt = Long.MAX_VALUE;
        attend.accept(entry);
      }
    }
    armedFor = Long.MAX_VALUE;
    arm();
  }
}
