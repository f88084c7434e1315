package io.sippush.internal.gateway.engine;

import io.sippush.internal.gateway.bearer.Bearer;
import io.sippush.internal.gateway.life.DeliveryEvent;
import io.sippush.internal.gateway.model.Options;
import io.sippush.internal.gateway.model.Priority;
import io.sippush.internal.gateway.model.Recipient;
import io.sippush.internal.gateway.store.Delivery;
import io.sippush.internal.gateway.store.Lane;
import io.sippush.internal.gateway.store.Lane.Stage;
import io.sippush.internal.gateway.store.Phase;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Lets go of what has waited: when its time comes, or news of its user. */
final class Waking {
  /** The most deliveries looked at in a turn, to be parked or let go. */
  private static final int MOST_UNPARKED = 4 * Turn.BATCH;

  private static final long FRESH_MILLIS = 1000;

  private final Turn turn;
  private final Set<Recipient> visited = new HashSet<>();
  private int unparked;

  Waking(Turn turn) {
    this.turn = turn;
  }

  /** Does what the passing of time asks for. The indexes on due times are the only timers. */
  void tick() {
    for (Phase phase : List.of(Phase.QUEUED, Phase.PARKED, Phase.SCHEDULED)) {
      List<Delivery> oldest = release(phase, Long.MIN_VALUE);
      if (oldest.size() == Turn.BATCH) {
        // What has just come due need not wait for a mass of earlier timers, which may be another
        // initiator's.
        release(phase, Math.max(oldest.get(Turn.BATCH - 1).due(), turn.now - FRESH_MILLIS));
      }
    }
    for (Stage stage : List.of(Stage.RETRY, Stage.PROBING, Stage.HELD)) {
      for (Priority priority : Priority.values()) {
        turn.ledger
            .adopt(turn.batch(turn.ledger.store().dueLanes(stage, priority, turn.now, Turn.BATCH)))
            .forEach(turn.lanes::wake);
      }
    }
  }

  private List<Delivery> release(Phase phase, long after) {
    List<Delivery> due = turn.batch(turn.ledger.store().due(phase, after, turn.now, Turn.BATCH));
    turn.ledger.loadPushes(due.stream().map(Delivery::key));
    turn.ledger.loadLanes(due.stream().map(Delivery::to).toList());
    due.forEach(
        delivery ->
            turn.transitions.apply(
                delivery, new DeliveryEvent.Due(obstacle(delivery).orElse(null))));
    return due;
  }

  private Optional<String> obstacle(Delivery delivery) {
    return delivery.phase() == Phase.PARKED
        ? turn.users.obstacle(delivery.to(), turn.ledger.push(delivery.key().push()))
        : Optional.empty();
  }

  /** Saves what a bearer has learned, and lets go of what waited for it. */
  void hear(List<Bearer.News> news) {
    for (Bearer.News item : news) {
      Bearer.Saved saved = item.saved();
      if (saved == null) {
        turn.ledger.unflushed().deletePresence(item.key());
      } else {
        turn.ledger
            .unflushed()
            .putPresence(item.key(), saved.bytes(), saved.expires().toEpochMilli());
      }
    }
    wake(news.stream().map(turn.users::withAliases).toList());
  }

  void wake(List<Bearer.News> news) {
    Set<Recipient> reachable = new HashSet<>();
    Set<Recipient> others = new HashSet<>();
    news.forEach(item -> (item.reachable() ? reachable : others).addAll(item.users()));

    for (Lane lane : turn.ledger.adopt(turn.ledger.store().lanesOf(others))) {
      if (lane.stage() == Stage.HELD
          || (lane.stage() == Stage.PROBING && turn.users.isAway(lane.recipient()))) {
        turn.ledger.put(turn.lanes.asleep(lane));
      }
    }
    for (Lane lane : turn.ledger.adopt(turn.ledger.store().lanesOf(reachable))) {
      if (lane.stage() == Stage.HELD
          || lane.stage() == Stage.PROBING
          || (lane.stage() == Stage.STALLED
              && !turn.users.needsCore(lane.recipient(), Options.NONE))) {
        turn.lanes.wake(lane);
      } else if (lane.stage() == Stage.SENDING) {
        turn.ledger.put(lane.at(Stage.SENDING, turn.now));
      }
      if (lane.waiting() > 0) {
        unpark(lane.recipient(), null);
      }
    }
  }

  /**
   * Goes on with the parked deliveries that earlier turns had no room for. After a crash, their
   * timers do.
   */
  void continueUnparking() {
    Map<Recipient, Delivery> unparking = turn.context.unparking();
    unparking.keySet().stream()
        .limit(Turn.BATCH)
        .toList()
        .forEach(
            recipient -> {
              if (unparked < MOST_UNPARKED && !visited.contains(recipient)) {
                turn.ledger.loadLanes(List.of(recipient));
                unpark(recipient, unparking.get(recipient));
              }
            });
    turn.unfinished |= !unparking.isEmpty();
  }

  /** Parks the next in a queue that the user cannot take either, so that they need no try each. */
  void parkAlike(Recipient recipient) {
    int limit = Math.min(Turn.BATCH, MOST_UNPARKED - unparked);
    if (limit > 0 && turn.ledger.lane(recipient).waiting() > 1) {
      List<Delivery> queued = turn.ledger.store().waiting(recipient, Phase.QUEUED, null, limit);
      unparked += queued.size();
      turn.ledger.loadPushes(queued.stream().map(Delivery::key));
      for (Delivery delivery : queued) {
        turn.users
            .obstacle(recipient, turn.ledger.push(delivery.key().push()))
            .ifPresent(why -> turn.transitions.apply(delivery, new DeliveryEvent.Due(why)));
      }
    }
  }

  /** Once the turn has had its fill, a recipient gets one row, so that each makes a start. */
  private void unpark(Recipient recipient, @Nullable Delivery after) {
    visited.add(recipient);
    int limit = Math.max(1, Math.min(Turn.BATCH, MOST_UNPARKED - unparked));
    List<Delivery> parked = turn.ledger.store().waiting(recipient, Phase.PARKED, after, limit);
    unparked += parked.size();
    turn.ledger.loadPushes(parked.stream().map(Delivery::key));
    parked.stream()
        .filter(delivery -> obstacle(delivery).isEmpty())
        .forEach(delivery -> turn.transitions.apply(delivery, new DeliveryEvent.Due(null)));
    turn.unfinished |= parked.size() == limit;
    turn.onCommit.add(
        () -> {
          turn.context.unparking().remove(recipient);
          if (parked.size() == limit) {
            turn.context.unparking().put(recipient, parked.get(limit - 1));
          }
        });
  }

  /** Wakes the lanes of users who returned through another node while this turn held them. */
  void recheck() {
    for (Recipient recipient : turn.users.returned()) {
      Lane lane = turn.ledger.lane(recipient);
      if (lane.stage() == Stage.HELD) {
        turn.ledger.put(lane.at(Stage.READY, turn.now));
        turn.unfinished = true;
      }
    }
  }
}
