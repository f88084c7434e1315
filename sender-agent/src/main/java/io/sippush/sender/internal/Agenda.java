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
  private final Consumer<User> attend;
  private final TreeMap<Long, Queue<User>> bySecond = new TreeMap<>();
  private Timers.Timer timer = Timers.NONE;
  private long armedFor = Long.MAX_VALUE;

  Agenda(Timers timers, Consumer<User> attend) {
    this.timers = timers;
    this.attend = attend;
  }

  long now() {
    return timers.now().getEpochSecond();
  }

  /** Wakes the user by then. An earlier waking stands, and is the time to ask again. */
  void wake(User user, long second) {
    if (second < user.wakeAt) {
      user.wakeAt = second;
      bySecond.computeIfAbsent(second, unused -> new ArrayDeque<>(1)).add(user);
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
      Map.Entry<Long, Queue<User>> due = bySecond.firstEntry();
      User user = due.getValue().remove();
      if (due.getValue().isEmpty()) {
        bySecond.remove(due.getKey());
      }
      if (user.wakeAt == due.getKey() && !user.forgotten) {
        user.wakeAt = Long.MAX_VALUE;
        attend.accept(user);
      }
    }
    armedFor = Long.MAX_VALUE;
    arm();
  }
}
