package io.sippush.internal.sip;

import io.netty.channel.EventLoop;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.nio.NioIoHandler;
import io.netty.util.concurrent.DefaultThreadFactory;
import io.sippush.internal.sip.jain.LoopTimer;
import java.time.Duration;
import java.time.Instant;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;

/**
 * The SIP thread. Sockets, transactions, timers and the state of the agent on top all belong to it,
 * so none of them needs a lock, and nothing that runs on it may block.
 */
public final class SipLoop implements Executor, Timers {
  private static final Duration LONGEST = Duration.ofDays(36_500);

  private final EventLoopGroup group;
  private final EventLoop loop;

  SipLoop(String name) {
    group =
        new MultiThreadIoEventLoopGroup(
            1, new DefaultThreadFactory(name), NioIoHandler.newFactory());
    loop = group.next();
  }

  /** Queues a task; throws RejectedExecutionException once the endpoint is closed. */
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
    Future<?> scheduled = loop.schedule(() -> LoopTimer.run(task), nanos, TimeUnit.NANOSECONDS);
    return () -> scheduled.cancel(false);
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
                            task.run();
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

  void stop() {
    var stopped = group.shutdownGracefully(0, 2, TimeUnit.SECONDS);
    if (!isCurrentThread()) {
      stopped.awaitUninterruptibly(5, TimeUnit.SECONDS);
    }
  }
}
