package io.sippush.receiver;

import java.util.ArrayDeque;
import java.util.HashSet;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One receiver's share of the threads that run applications: eight at a time at most. */
final class HandlerThreads implements Executor {
  private static final Logger LOG = LoggerFactory.getLogger(PushReceiver.class);
  private static final int MAX_RUNNING = 8;

  private final Executor shared;

  /** The inbox bounds it. */
  private final Queue<Runnable> waiting = new ArrayDeque<>();

  private final Set<Thread> busy = new HashSet<>();
  private int turns;

  HandlerThreads(Executor shared) {
    this.shared = shared;
  }

  @Override
  public synchronized void execute(Runnable task) {
    if (turns < MAX_RUNNING) {
      shared.execute(() -> takeTurn(task));
      turns++;
    } else {
      waiting.add(task);
    }
  }

  private void takeTurn(Runnable first) {
    synchronized (this) {
      busy.add(Thread.currentThread());
    }
    for (Runnable task = first; task != null; task = next()) {
      try {
        task.run();
      } catch (RuntimeException | Error e) {
        LOG.error("A task of an application failed", e);
      }
    }
  }

  private synchronized @Nullable Runnable next() {
    // An interrupt was meant for the task that has ended.
    Thread.interrupted();
    if (waiting.isEmpty()) {
      turns--;
      busy.remove(Thread.currentThread());
    }
    return waiting.poll();
  }

  /** Drops the tasks that wait, and interrupts those that run. */
  synchronized void abandon() {
    waiting.clear();
    busy.forEach(Thread::interrupt);
  }
}
