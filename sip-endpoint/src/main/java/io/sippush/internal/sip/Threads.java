package io.sippush.internal.sip;

import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.LinkedTransferQueue;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;

/** The pools for work that may block, and so must stay off the SIP thread. */
public final class Threads {
  private Threads() {}

  /** A pool whose threads exist only while there is work, and that refuses past its queue. */
  public static ThreadPoolExecutor pool(String name, int threads, int queue) {
    ThreadPoolExecutor pool =
        new ThreadPoolExecutor(
            threads,
            threads,
            60,
            TimeUnit.SECONDS,
            new LinkedBlockingQueue<>(queue),
            daemons(name));
    pool.allowCoreThreadTimeOut(true);
    return pool;
  }

  /**
   * A pool that starts a thread only when none is idle. Past its size, tasks wait without limit.
   */
  public static ExecutorService elasticPool(String name, int threads) {
    // A pool grows only when its queue refuses a task, so this one refuses unless a thread waits.
    class HandOff extends LinkedTransferQueue<Runnable> {
      @Override
      public boolean offer(Runnable task) {
        return tryTransfer(task);
      }
    }
    HandOff queue = new HandOff();
    return new ThreadPoolExecutor(
        1,
        threads,
        60,
        TimeUnit.SECONDS,
        queue,
        daemons(name),
        (task, pool) -> {
          if (pool.isShutdown()) {
            throw new RejectedExecutionException("the threads have ended");
          }
          queue.put(task);
        });
  }

  private static ThreadFactory daemons(String name) {
    AtomicInteger count = new AtomicInteger();
    return task -> {
      Thread thread = new Thread(task, name + "-" + count.incrementAndGet());
      thread.setDaemon(true);
      return thread;
    };
  }

  /** Waits for a step of closing down. Closing goes on whether or not the step worked. */
  public static void awaitQuietly(CompletableFuture<?> step, Duration patience) {
    step.handle((value, failure) -> true)
        .completeOnTimeout(false, patience.toMillis(), TimeUnit.MILLISECONDS)
        .join();
  }

  /** The failure behind a future's wrapping. */
  public static Throwable cause(Throwable failure) {
    Throwable cause = failure.getCause();
    return failure instanceof CompletionException && cause != null ? cause(cause) : failure;
  }
}
