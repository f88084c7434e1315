package io.sippush.msrp;

import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;

/** Counts one endpoint's tasks on workers that it may share, so that closing can wait for them. */
final class WorkerTasks implements Executor {
  private final Executor workers;
  private int unfinished;

  WorkerTasks(Executor workers) {
    this.workers = workers;
  }

  @Override
  public void execute(Runnable task) {
    count(1);
    workers.execute(
        () -> {
          try {
            task.run();
          } finally {
            count(-1);
          }
        });
  }

  private synchronized void count(int change) {
    unfinished += change;
    if (unfinished == 0) {
      notifyAll();
    }
  }

  synchronized void awaitFinished(long millis) {
    long deadline = System.nanoTime() + TimeUnit.MILLISECONDS.toNanos(millis);
    try {
      while (unfinished > 0 && deadline - System.nanoTime() > 0) {
        TimeUnit.NANOSECONDS.timedWait(this, deadline - System.nanoTime());
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
