package io.sippush.internal.gateway.engine;

import io.sippush.internal.gateway.store.Lane;
import io.sippush.internal.gateway.store.Transaction;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A server that has the store to itself. Nobody was listening while it was down. */
final class SingleServer implements Coordination {
  private static final Duration TICK = Duration.ofMillis(50);

  /** Lanes looked at in each tick after a restart: 1000 a second, since each may cost a request. */
  private static final int REVIEWED_PER_TICK = 50;

  private final Users users;
  private @Nullable String reviewedThrough = "";
  private long nextReview;

  SingleServer(Engine.Parts parts) {
    users = new Users(parts.bearer());
    nextReview = parts.nanos().getAsLong();
  }

  @Override
  public Duration tick() {
    return TICK;
  }

  @Override
  public void recover(Turn turn) {
    turn.settlement.abandon("the server stopped during an attempt");
  }

  @Override
  public Users users(Transaction tx) {
    return users;
  }

  @Override
  public boolean hasLearned() {
    return false;
  }

  @Override
  public void takeLearned(List<Command> into, boolean stopping) {}

  /**
   * Looks again at the lanes that were held before the start, since their users may have returned.
   */
  @Override
  public void work(Turn turn, boolean ticks) {
    if (turn.maySend && reviewedThrough != null && turn.began - nextReview >= 0) {
      List<Lane> held =
          turn.ledger.adopt(turn.ledger.store().heldLanes(reviewedThrough, REVIEWED_PER_TICK));
      held.forEach(turn.lanes::wake);
      nextReview = turn.began + TICK.toNanos();
      turn.onCommit.add(
          () ->
              reviewedThrough =
                  held.size() < REVIEWED_PER_TICK
                      ? null
                      : held.get(held.size() - 1).recipient().uri());
    }
  }

  @Override
  public boolean hasLapsed(Flight flight) {
    return false;
  }

  @Override
  public Duration patienceForRequests(Duration turn) {
    return Duration.ZERO;
  }
}
