package io.sippush.testcore.conformance.internal;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;

/** What has arrived and has not been looked at. Past its limit the oldest is dropped. */
final class Mailbox<T> {
  private static final int LIMIT = 1000;

  private final List<T> items = new ArrayList<>();
  private boolean closed;

  synchronized void put(T item) {
    if (items.size() == LIMIT) {
      items.remove(0);
    }
    items.add(item);
    notifyAll();
  }

  /** The first that matches; none once the time is up, or the source has ended. */
  synchronized Optional<T> take(Predicate<T> wanted, Duration time) {
    long deadline = System.nanoTime() + time.toNanos();
    while (true) {
      for (int i = 0; i < items.size(); i++) {
        if (wanted.test(items.get(i))) {
          return Optional.of(items.remove(i));
        }
      }
      long left = deadline - System.nanoTime();
      if (left <= 0 || closed) {
        return Optional.empty();
      }
      try {
        TimeUnit.NANOSECONDS.timedWait(this, left);
      } catch (InterruptedException e) {
        Thread.currentThread().interrupt();
        throw Stop.notRun("the run was interrupted");
      }
    }
  }

  synchronized void discard(Predicate<T> unwanted) {
    items.removeIf(unwanted);
  }

  synchronized void close() {
    closed = true;
    notifyAll();
  }

  synchronized boolean isClosed() {
    return closed;
  }
}
