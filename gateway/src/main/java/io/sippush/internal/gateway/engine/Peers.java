package io.sippush.internal.gateway.engine;

import io.sippush.internal.gateway.bearer.Bearer;
import io.sippush.internal.gateway.bearer.SharedPresence;
import io.sippush.internal.gateway.store.SharedStore;
import io.sippush.internal.gateway.store.SharedTransaction;
import java.time.Duration;
import java.util.List;
import java.util.function.IntSupplier;
import org.jspecify.annotations.Nullable;

/** What an engine does because it is one of several. For the engine's thread. */
final class Peers {
  /** Other nodes say when they leave work, so this poll is for timers, and a safety net. */
  static final Duration TICK = Duration.ofMillis(500);

  /** Subscriptions taken over in each tick: 1,000 a second. */
  private static final int TAKEN_OVER = 500;

  private final SharedStore store;
  private final @Nullable SharedPresence presence;
  private long nextTakeOver = System.nanoTime();

  Peers(SharedStore store, Bearer bearer, Inbox inbox, IntSupplier inFlight) {
    this.store = store;
    SharedPresence shared = bearer.shared().orElse(null);
    presence = shared;
    if (shared != null) {
      shared.listen(inbox::nudge);
    }
    store.attach(
        () ->
            new SharedStore.Figures(
                inFlight.getAsInt(), shared == null ? 0 : shared.subscriptions()),
        inbox::nudge);
  }

  Duration lease() {
    return store.lease();
  }

  boolean hasLearned() {
    return presence != null && presence.hasLearned();
  }

  /** Adds a command for what the bearer has learned, and for the subscriptions to take over. */
  void takeLearned(List<Command> into, boolean stopping) {
    if (stopping && presence != null) {
      presence.stop();
    }
    boolean due = !stopping && System.nanoTime() - nextTakeOver >= 0;
    if (presence == null || !(due || presence.hasLearned())) {
      return;
    }
    if (due) {
      nextTakeOver = System.nanoTime() + TICK.toNanos();
    }
    SharedPresence.Update update = presence.next(due ? TAKEN_OVER : 0);
    into.add(
        (Command.First)
            turn -> {
              SharedPresence.Applied applied =
                  update.apply(
                      ((SharedTransaction) turn.ledger.unflushed()).registrations(),
                      store.nodeId());
              turn.scheduler.wake(applied.news());
              turn.onCommit.add(applied.onCommit());
            });
  }

  void tick(Turn turn, SharedTransaction tx) {
    Leases leases = new Leases(turn);
    leases.renew(store.lease());
    turn.cancelling.obeyOtherNodes(TICK);
    if (store.maySeize()) {
      leases.seize(tx);
    }
  }
}
