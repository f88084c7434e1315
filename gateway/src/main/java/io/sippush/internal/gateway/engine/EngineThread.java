package io.sippush.internal.gateway.engine;

import io.sippush.internal.gateway.model.Readiness;
import java.time.Duration;
import java.util.concurrent.locks.LockSupport;

/** Gives an engine its turns, and waits between them. */
public final class EngineThread implements AutoCloseable {
  /** How long outcomes and news wait to share a commit, while no push is ready to follow them. */
  private static final Duration LINGER = Duration.ofMillis(2);

  /** How long attempts get to report after being cancelled. */
  private static final Duration GRACE = Duration.ofSeconds(1);

  private final Inbox inbox;
  private final Duration drainTimeout;
  private final Dispatcher dispatcher = new Dispatcher();
  private final Engine engine;
  private final Thread thread;

  /** The count of requests that the next turn waits for, and until when. */
  private long expectedRequests;

  private long expectedBy = System.nanoTime();

  public EngineThread(Engine.Parts parts) {
    inbox = parts.inbox();
    drainTimeout = parts.settings().drainTimeout();
    try {
      engine = new Engine(parts, dispatcher::dispatch);
    } catch (RuntimeException e) {
      dispatcher.close();
      throw e;
    }
    thread = Workers.start("engine", this::run);
  }

  public Engine engine() {
    return engine;
  }

  private void run() {
    try {
      while (inbox.readiness() != Readiness.STOPPING) {
        step();
      }
      drain(drainTimeout);
      engine.cancelAttempts();
      drain(GRACE);
    } finally {
      engine.shut();
    }
  }

  private void drain(Duration limit) {
    long start = System.nanoTime();
    while (!engine.isDrained() && System.nanoTime() - start < limit.toNanos()) {
      step();
    }
  }

  private void step() {
    Duration rest = engine.rest();
    boolean rested = false;
    if (engine.isFailing()) {
      LockSupport.parkNanos(rest.toNanos());
    } else if (!rest.isZero()) {
      rested = !inbox.await(rest);
      if (!engine.hasQueues()) {
        inbox.linger(LINGER);
        inbox.gather(expectedRequests, expectedBy);
      }
    }
    engine.turn(rested);
    expectedRequests = inbox.requests() + engine.answered();
    expectedBy = System.nanoTime() + engine.patienceForRequests().toNanos();
  }

  /** Starts nothing new, and waits for the attempts under way up to the drain time-out. */
  @Override
  public void close() {
    inbox.become(Readiness.STOPPING);
    Workers.join(thread);
    dispatcher.close();
  }
}
