package io.sippush.sender;

import io.sippush.internal.sip.SipLoop;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.Semaphore;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The pushes that the sender has taken on: a bounded number, and every one gets its result. */
final class InFlight {
  private final SipLoop loop;
  private final Courier courier;
  private final Executor callbacks;
  private final boolean awaitsFetches;
  private final Semaphore room;
  private final Set<Batch> batches = ConcurrentHashMap.newKeySet();
  private final CompletableFuture<@Nullable Void> allEnded = new CompletableFuture<>();
  private volatile boolean closing;

  InFlight(SipLoop loop, Courier courier, Executor callbacks, int limit, boolean awaitsFetches) {
    this.awaitsFetches = awaitsFetches;
    this.loop = loop;
    this.courier = courier;
    this.callbacks = callbacks;
    this.room = new Semaphore(limit);
  }

  List<Delivery> send(List<Push> pushes) {
    Batch batch =
        new Batch(awaitsFetches ? pushes.stream().map(Push::awaitingFetch).toList() : pushes);
    if (room.tryAcquire(pushes.size())) {
      batches.add(batch);
      // Checked after the batch is listed, so that close() either sees it or is seen.
      if (closing) {
        batch.end(new Outcome.Cancelled(false));
      } else {
        loop.post(batch::begin);
      }
    } else {
      batch.end(
          new Outcome.Deferred(
              503, "too many pushes are in flight", Optional.of(Duration.ofSeconds(1))));
    }
    return batch.deliveries;
  }

  /** Stops a delivery if no content has left. A transfer goes on. */
  void withdraw(Delivery delivery) {
    loop.post(((Handle) delivery).batch().cancellation::withdraw);
  }

  /** Takes no more, and asks those under way to stop. The future tells when they have. */
  CompletableFuture<?> cancelAll() {
    closing = true;
    List.copyOf(batches).forEach(Batch::cancel);
    if (batches.isEmpty()) {
      allEnded.complete(null);
    }
    return allEnded;
  }

  /** Ends whatever is left once the SIP thread has gone. */
  void abandonAll() {
    List.copyOf(batches).forEach(batch -> batch.end(new Outcome.Cancelled(true)));
  }

  private record Handle(
      Batch batch, CompletableFuture<Result> result, @Nullable AwaitedFetch awaited)
      implements Delivery {
    @Override
    public CompletableFuture<Boolean> contentTaken() {
      return Delivery.super
          .contentTaken()
          .thenCompose(
              taken ->
                  taken || awaited == null
                      ? CompletableFuture.completedFuture(taken)
                      : awaited.fetched.thenApplyAsync(fetched -> fetched, batch::callBack));
    }

    @Override
    public void cancel() {
      batch.cancel();
    }
  }

  /** Pushes that travel together; nearly always one. */
  private final class Batch {
    private final List<Push> pushes;
    private final List<Delivery> deliveries;
    private final Cancellation cancellation = new Cancellation();

    Batch(List<Push> pushes) {
      this.pushes = pushes;
      this.deliveries =
          pushes.stream()
              .<Delivery>map(push -> new Handle(this, new CompletableFuture<>(), push.awaitedFetch))
              .collect(Collectors.toUnmodifiableList());
    }

    void begin() {
      courier.deliver(pushes, cancellation, this::end);
    }

    void cancel() {
      loop.post(cancellation::abort);
    }

    void end(Outcome outcome) {
      end(Collections.nCopies(pushes.size(), new Result(outcome, List.of())));
    }

    void callBack(Runnable task) {
      try {
        callbacks.execute(task);
      } catch (RejectedExecutionException shutDown) {
        task.run();
      }
    }

    void end(List<Result> results) {
      if (batches.remove(this)) {
        room.release(pushes.size());
      }
      for (int i = 0; i < results.size(); i++) {
        CompletableFuture<Result> future = deliveries.get(i).result();
        Result result = results.get(i);
        AwaitedFetch awaited = pushes.get(i).awaitedFetch;
        if (awaited != null) {
          awaited.removeChance();
        }
        callBack(() -> future.complete(result));
      }
      if (closing && batches.isEmpty()) {
        allEnded.complete(null);
      }
    }
  }
}
