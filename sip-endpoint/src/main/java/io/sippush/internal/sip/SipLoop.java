package io.sippush.internal.sip;

import io.netty.channel.EventLoop;
import java.time.Duration;
import java.time.Instant;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The SIP thread. Sockets, transactions, timers and the state of the agent on top all belong to it,
 * so none of them needs a lock, and nothing that runs on it may block.
 */
public final class SipLoop implements Executor, Timers {
  private static final Duration LONGEST = Duration.ofDays(36_500);

  private static final Logger LOG = LoggerFactory.getLogger(SipLoop.class);

  final SipThreads threads;
  private final EventLoop loop;
  private volatile boolean stopped;

  SipLoop(SipThreads threads) {
    this.threads = threads;
    loop = threads.loops.next();
  }

  /** Queues a task; throws RejectedExecutionException once the thread has ended. */
  @Override
  public void execute(Runnable task) {
    loop.execute(task);
  }

  /** Queues a task that has no point once the endpoint is closed, and is dropped then. */
  public void post(Runnable task) {
    try {
      loop.execute(task);
    } catch (RejectedExecutionException closed) {
      // Whoever waited for the task's effect was told when the endpoint closed.
    }
  }

  /** Computes a value on the SIP thread. The future fails if the endpoint is closed. */
  public <T> CompletableFuture<T> call(Supplier<T> task) {
    try {
      return CompletableFuture.supplyAsync(task, loop);
    } catch (RejectedExecutionException e) {
      return CompletableFuture.failedFuture(new IllegalStateException("already closed", e));
    }
  }

  @Override
  public Instant now() {
    return SteadyClock.SYSTEM.instant();
  }

  @Override
  public Timer after(Duration delay, Runnable task) {
    long nanos = (delay.compareTo(LONGEST) < 0 ? delay : LONGEST).toNanos();
    Future<?> scheduled = loop.schedule(() -> fire(task), nanos, TimeUnit.NANOSECONDS);
    return () -> scheduled.cancel(false);
  }

  /** An executor would keep a task's failure in a future that nobody reads. */
  private void fire(Runnable task) {
    try {
      if (!stopped) {
        task.run();
      }
    } catch (RuntimeException e) {
      LOG.error("A SIP timer failed", e);
    }
  }

  /** Another source of time, with its tasks brought over to this thread. */
  Timers running(Timers source) {
    return new Timers() {
      @Override
      public Instant now() {
        return source.now();
      }

      @Override
      public Timer after(Duration delay, Runnable task) {
        AtomicBoolean wanted = new AtomicBoolean(true);
        Timer timer =
            source.after(
                delay,
                () ->
                    post(
                        () -> {
                          if (wanted.get()) {
                            fire(task);
                          }
                        }));
        return () -> {
          wanted.set(false);
          timer.cancel();
        };
      }
    };
  }

  public boolean isCurrentThread() {
    return loop.inEventLoop();
  }

  EventLoop netty() {
    return loop;
  }

  /** Ends the timers. The thread may go on serving other endpoints. */
  void stop() {
    stopped = true;
  }
}
