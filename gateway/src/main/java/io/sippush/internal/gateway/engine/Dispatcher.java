package io.sippush.internal.gateway.engine;

import io.sippush.internal.gateway.bearer.Bearer;
import io.sippush.internal.gateway.bearer.Report;
import java.time.Duration;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Semaphore;
import org.jspecify.annotations.Nullable;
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

  private final Bearer bearer;
  private final Inbox inbox;
  private final Queue<List<Runnable>> batches = new ConcurrentLinkedQueue<>();
  private final Semaphore room = new Semaphore(MAX_TURNS);
  private final Semaphore filled = new Semaphore(0);
  private final Thread thread;

  Dispatcher(Bearer bearer, Inbox inbox) {
    this.bearer = bearer;
    this.inbox = inbox;
    thread = Workers.start("dispatch", this::run);
  }

  void dispatch(List<Runnable> effects) {
    if (!effects.isEmpty()) {
      room.acquireUninterruptibly();
      batches.add(effects);
      filled.release();
    }
  }

  /**
   * An effect that hands a flight to the bearer, and its report back to the engine. In a cluster,
   * one that a pause has cost its lease is not sent.
   */
  Runnable launch(Flight flight, @Nullable Duration lease) {
    return () -> {
      if (lease != null && flight.isOlderThan(lease)) {
        inbox.tell(
            new Command.Outcome(
                flight,
                new Report(
                    new Report.Retry(Duration.ZERO), "its node was paused", false, List.of())));
        return;
      }
      CompletableFuture<Report> report;
      try {
        Bearer.Sending sending = bearer.send(flight.parcel());
        flight.cancel = sending.cancel();
        flight.withdraw = sending.withdraw();
        report = sending.report();
      } catch (RuntimeException e) {
        report = CompletableFuture.failedFuture(e);
      }
      report
          .exceptionally(
              failure -> {
                LOG.warn(
                    "The attempt for push {} broke down, and counts as failed",
                    flight.push.publicId(),
                    failure);
                return Report.brokenOff("an internal error");
              })
          .thenAccept(outcome -> inbox.tell(new Command.Outcome(flight, outcome)));
    };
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
