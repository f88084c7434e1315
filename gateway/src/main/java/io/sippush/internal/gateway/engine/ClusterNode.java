package io.sippush.internal.gateway.engine;

import io.sippush.internal.gateway.bearer.Bearer;
import io.sippush.internal.gateway.bearer.SharedPresence;
import io.sippush.internal.gateway.store.Delivery;
import io.sippush.internal.gateway.store.DeliveryKey;
import io.sippush.internal.gateway.store.SharedStore;
import io.sippush.internal.gateway.store.SharedTransaction;
import io.sippush.internal.gateway.store.Transaction;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.function.IntSupplier;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * One of several nodes. An attempt is its node's for a time: it renews its own, and ends those of
 * others.
 */
final class ClusterNode implements Coordination {
  /** Other nodes say when they leave work, so this poll is for timers, and a safety net. */
  private static final Duration TICK = Duration.ofMillis(500);

  private static final Duration LONGEST_PATIENCE = Duration.ofMillis(2);

  /** Subscriptions taken over in each tick: 1,000 a second. */
  private static final int TAKEN_OVER = 500;

  private final SharedStore store;
  private final Bearer bearer;
  private final @Nullable SharedPresence presence;
  private final LongSupplier nanos;
  private long nextTakeOver;

  ClusterNode(SharedStore store, Engine.Parts parts, IntSupplier inFlight) {
    this.store = store;
    bearer = parts.bearer();
    nanos = parts.nanos();
    nextTakeOver = nanos.getAsLong();
    SharedPresence shared = bearer.shared().orElse(null);
    presence = shared;
    if (shared != null) {
      shared.listen(parts.inbox()::nudge);
    }
    store.attach(
        () ->
            new SharedStore.Figures(
                inFlight.getAsInt(), shared == null ? 0 : shared.subscriptions()),
        parts.inbox()::nudge);
  }

  @Override
  public Duration tick() {
    return TICK;
  }

  /** The others have been listening while this node was down, and leases settle what it left. */
  @Override
  public void recover(Turn turn) {}

  @Override
  public Users users(Transaction tx) {
    return presence == null
        ? new Users(bearer)
        : new ClusterUsers(bearer, presence, ((SharedTransaction) tx).registrations());
  }

  @Override
  public boolean hasLearned() {
    return presence != null && presence.hasLearned();
  }

  /** Adds a command for what the bearer has learned, and for the subscriptions to take over. */
  @Override
  public void takeLearned(List<Command> into, boolean stopping) {
    if (stopping && presence != null) {
      presence.stop();
    }
    boolean due = !stopping && nanos.getAsLong() - nextTakeOver >= 0;
    if (presence == null || !(due || presence.hasLearned())) {
      return;
    }
    if (due) {
      nextTakeOver = nanos.getAsLong() + TICK.toNanos();
    }
    SharedPresence.Update update = presence.next(due ? TAKEN_OVER : 0);
    into.add(
        (Command.First)
            turn -> {
              SharedPresence.Applied applied =
                  update.apply(shared(turn).registrations(), store.nodeId());
              turn.waking.wake(applied.news());
              turn.onCommit.add(applied.onCommit());
            });
  }

  @Override
  public void work(Turn turn, boolean ticks) {
    if (ticks) {
      renewLeases(turn);
      if (!turn.flights.all().isEmpty()) {
        shared(turn).withdrawnAttempts().forEach(turn.cancelling::stopAttempt);
      }
      if (store.maySeize()) {
        turn.settlement.abandon("its node fell silent during an attempt");
      }
    }
  }

  /** Extends the leases of attempts that have run for a fifth of theirs. */
  private void renewLeases(Turn turn) {
    long fifth = store.lease().toNanos() / 5;
    List<Flight> due =
        turn.flights.all().stream()
            .filter(
                flight ->
                    turn.began - flight.leasedAt >= fifth
                        && !flight.seized
                        && !turn.ended.containsKey(flight))
            .limit(4 * Turn.BATCH)
            .toList();
    turn.unfinished |= due.size() == 4 * Turn.BATCH;
    Map<DeliveryKey, Delivery> stored =
        turn.ledger.lock(due.stream().map(flight -> flight.delivery).toList());
    List<DeliveryKey> ours = new ArrayList<>();
    for (Flight flight : due) {
      Delivery delivery = stored.get(flight.delivery.key());
      if (delivery != null && delivery.isSameAttemptAs(flight.delivery)) {
        ours.add(delivery.key());
        turn.onCommit.add(() -> flight.leasedAt = turn.began);
      } else {
        turn.onCommit.add(() -> flight.seized = true);
        turn.effects.add(flight::cancel);
      }
    }
    shared(turn).renewLeases(ours);
  }

  private static SharedTransaction shared(Turn turn) {
    return (SharedTransaction) turn.ledger.store();
  }

  @Override
  public boolean hasLapsed(Flight flight) {
    return nanos.getAsLong() - flight.leasedAt >= store.lease().toNanos();
  }

  /** Most of a turn's cost is its round trips, so it pays to wait half a turn for more to do. */
  @Override
  public Duration patienceForRequests(Duration turn) {
    return Collections.min(List.of(turn.dividedBy(2), LONGEST_PATIENCE));
  }
}
