package io.sippush.internal.gateway.engine;

import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Semaphore;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Carries out what a turn decided, on a thread of its own, so that the next turn's writes overlap
 * with this one's sending. It gets one hand-off for each turn, not for each push.
 */
final class Dispatcher implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Dispatcher.class);

  /** Turns that may wait here; beyond that the engine waits, and the inbox refuses. */
  private static final int MAX_TURNS = 64;

  private final Queue<List<Runnable>> batches = new ConcurrentLinkedQueue<>();
  private final Semaphore room = new Semaphore(MAX_TURNS);
  private final Semaphore filled = new Semaphore(0);
  private final Thread thread;

  Dispatcher() {
    thread = Workers.start("dispatch", this::run);
  }

  void dispatch(List<Runnable> effects) {
    if (!effects.isEmpty()) {
      room.acquireUninterruptibly();
      batches.add(effects);
      filled.release();
    }
  }

  private void run() {
    while (true) {
      filled.acquireUninterruptibly();
      List<Runnable> effects = batches.poll();
      if (effects == null) {
        return;
      }
      for (Runnable effect : effects) {
        try {
          effect.run();
        } catch (RuntimeException e) {
          LOG.warn("A listener or a bearer threw; no push is affected", e);
        }
      }
      room.release();
    }
  }

  /** Ends the thread once it has done what it was given. */
  @Override
  public void close() {
    filled.release();
    Workers.join(thread);
  }
}
