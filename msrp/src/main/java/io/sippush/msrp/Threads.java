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

/** An endpoint's threads. Their number does not depend on the number of sessions. */
final class Threads {
  private static final int RESOLVERS = 4;
  private static final long STOP_MILLIS = 10_000;

  final EventLoopGroup loops;

  /** For disk, hashing and callbacks. Back-pressure and the session limit bound its queue. */
  final ExecutorService workers;

  /** Apart from the workers, so that a slow name server stalls no transfer. */
  final ExecutorService resolvers;

  private final Set<Thread> started = ConcurrentHashMap.newKeySet();

  Threads(int loopCount, int workerCount) {
    loops = new MultiThreadIoEventLoopGroup(loopCount, factory("loop"), NioIoHandler.newFactory());
    workers = pool(workerCount, "worker");
    resolvers = pool(RESOLVERS, "resolver");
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

  /** Stops the loops, which closes every socket, and then lets the workers finish. */
  void close() {
    boolean mayWait = !started.contains(Thread.currentThread());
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
