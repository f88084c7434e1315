package io.sippush.internal.gateway.engine;

import io.sippush.internal.gateway.store.SharedStore;
import io.sippush.internal.gateway.store.Transaction;
import java.time.Duration;
import java.util.List;
import java.util.function.IntSupplier;

/**
 * All that the engine does differently alone and in a cluster. For the engine's thread, unless it
 * says otherwise.
 */
interface Coordination {
  static Coordination of(Engine.Parts parts, IntSupplier inFlight) {
    return parts.store() instanceof SharedStore shared
        ? new ClusterNode(shared, parts, inFlight)
        : new SingleServer(parts);
  }

  /** How often timers are looked at. */
  Duration tick();

  /**
   * Settles some of what the last run left under way. It is called until a turn is not unfinished.
   */
  void recover(Turn turn);

  Users users(Transaction tx);

  /** Whether there is news of users that only {@link #takeLearned} gives. */
  boolean hasLearned();

  void takeLearned(List<Command> into, boolean stopping);

  /** Does its own part of a turn. */
  void work(Turn turn, boolean ticks);

  /** Whether another node may have taken the attempt over by now. For any thread. */
  boolean hasLapsed(Flight flight);

  /**
   * How long to wait for initiators that have just had their answers, after a turn of this length.
   */
  Duration patienceForRequests(Duration turn);
}
