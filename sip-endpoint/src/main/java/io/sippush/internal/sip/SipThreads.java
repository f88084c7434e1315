package io.sippush.internal.sip;

import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.nio.NioIoHandler;
import io.netty.util.concurrent.DefaultThreadFactory;
import io.netty.util.concurrent.EventExecutor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.TimeUnit;

/** The threads that endpoints run on. Their number does not depend on the number of endpoints. */
public final class SipThreads implements AutoCloseable {
  /** For each SIP thread, of look-ups and of TLS handshakes. */
  private static final int MAX_WAITING_TASKS = 8192;

  final EventLoopGroup loops;
  final ExecutorService lookUps;
  final ExecutorService handshakes;

  /** Has this many SIP threads, and twice as many for each kind of work that blocks. */
  public SipThreads(String name, int count) {
    loops =
        new MultiThreadIoEventLoopGroup(
            count, new DefaultThreadFactory(name), NioIoHandler.newFactory());
    lookUps = Threads.pool(name + "-dns", 2 * count, MAX_WAITING_TASKS * count);
    handshakes = Threads.pool(name + "-tls", 2 * count, MAX_WAITING_TASKS * count);
  }

  @Override
  public void close() {
    lookUps.shutdownNow();
    boolean mayWait = true;
    for (EventExecutor loop : loops) {
      mayWait &= !loop.inEventLoop();
    }
    var stopped = loops.shutdownGracefully(0, 2, TimeUnit.SECONDS);
    if (mayWait) {
      stopped.awaitUninterruptibly(5, TimeUnit.SECONDS);
    }
    handshakes.shutdownNow();
  }
}
