package io.sippush.msrp;

import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.nio.NioIoHandler;
import io.netty.util.concurrent.FastThreadLocalThread;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * The threads of one endpoint, or of many. Their number does not depend on that of the sessions.
 */
final class Threads {
  private static final int RESOLVERS = 4;
  private static final long TICK_MILLIS = 200;
  static final long STOP_MILLIS = 10_000;

  /** Those of the endpoints that share theirs, while one is open. Guarded by the class. */
  private static @Nullable Threads shared;

  final EventLoopGroup loops;

  /** For disk, hashing and callbacks. Back-pressure and the session limit bound its queue. */
  final ExecutorService workers;

  /** Apart from the workers, so that a slow name server stalls no transfer. */
  final ExecutorService resolvers;

  private final Set<Thread> started = ConcurrentHashMap.newKeySet();

  private final Set<Runnable> tickers = ConcurrentHashMap.newKeySet();

  /** Guarded by the class. */
  private int users;

  /** The caller must {@link #release} them. */
  static synchronized Threads acquire(Settings settings) {
    Threads threads =
        settings.sharesThreads() && shared != null
            ? shared
            : new Threads(settings.eventLoops(), settings.workers());
    shared = settings.sharesThreads() ? threads : shared;
    threads.users++;
    return threads;
  }

  private Threads(int loopCount, int workerCount) {
    loops = new MultiThreadIoEventLoopGroup(loopCount, factory("loop"), NioIoHandler.newFactory());
    workers = pool(workerCount, "worker");
    resolvers = pool(RESOLVERS, "resolver");
    loops.scheduleWithFixedDelay(
        () -> tickers.forEach(Runnable::run), TICK_MILLIS, TICK_MILLIS, TimeUnit.MILLISECONDS);
  }

  /** Runs the ticker five times a second, until it is released. */
  void tick(Runnable ticker) {
    tickers.add(ticker);
  }

  private ExecutorService pool(int size, String role) {
    // Once the pool has stopped, late clean-up runs in its caller, so that no future is left open.
    return new ThreadPoolExecutor(
        size,
        size,
        0,
        TimeUnit.SECONDS,
        new LinkedBlockingQueue<>(),
        factory(role),
        (task, stopped) -> task.run());
  }

  private ThreadFactory factory(String role) {
    AtomicInteger count = new AtomicInteger();
    return task -> {
      String name = "msrp-" + role + "-" + count.incrementAndGet();
      // Netty's allocator keeps its per-thread caches only on threads of this class.
      Thread thread = new FastThreadLocalThread(task, name);
      started.add(thread);
      return thread;
    };
  }

  /** Whether the caller is one of them, and so must not wait for them. */
  boolean includesCaller() {
    return started.contains(Thread.currentThread());
  }

  /** The last user stops the loops, and then lets the workers finish. */
  void release(Runnable ticker) {
    synchronized (Threads.class) {
      tickers.remove(ticker);
      if (--users > 0) {
        return;
      }
      shared = equals(shared) ? null : shared;
    }
    boolean mayWait = !includesCaller();
    var stopped = loops.shutdownGracefully(0, STOP_MILLIS, TimeUnit.MILLISECONDS);
    if (mayWait) {
      stopped.awaitUninterruptibly(STOP_MILLIS);
    }
    resolvers.shutdown();
    workers.shutdown();
    if (mayWait) {
      join();
    }
  }

  private void join() {
    long deadline = System.nanoTime() + TimeUnit.MILLISECONDS.toNanos(STOP_MILLIS);
    try {
      for (Thread thread : started) {
        TimeUnit.NANOSECONDS.timedJoin(thread, deadline - System.nanoTime());
        thread.interrupt();
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
