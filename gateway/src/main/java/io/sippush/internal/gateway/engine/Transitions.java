package io.sippush.internal.gateway.engine;

import io.sippush.internal.gateway.life.DeliveryEvent;
import io.sippush.internal.gateway.life.DeliveryLife;
import io.sippush.internal.gateway.model.Attempt;
import io.sippush.internal.gateway.model.Notify;
import io.sippush.internal.gateway.model.State;
import io.sippush.internal.gateway.store.Delivery;
import io.sippush.internal.gateway.store.JournalEntry;
import io.sippush.internal.gateway.store.Notification;
import io.sippush.internal.gateway.store.Phase;
import io.sippush.internal.gateway.store.PushRow;
import java.time.Duration;
import java.util.List;

/**
 * The one way in which a delivery changes. {@link DeliveryLife} decides; what follows for its lane,
 * its group, the totals and the records is read off the difference.
 */
final class Transitions {
  private final Turn turn;

  Transitions(Turn turn) {
    this.turn = turn;
  }

  Delivery apply(Delivery delivery, DeliveryEvent event) {
    return apply(delivery, turn.ledger.push(delivery.key().push()), event);
  }

  Delivery apply(Delivery delivery, PushRow push, DeliveryEvent event) {
    Delivery before = turn.ledger.latest(delivery);
    Delivery after =
        DeliveryLife.next(
            before,
            push,
            event,
            new DeliveryLife.Context(
                turn.now, turn.settings.maxAttempts(), turn.context.backoff()));
    if (after.equals(before)) {
      return before;
    }
    turn.ledger.write(before, after);
    turn.ledger.backlog.addPending(push.initiator(), pending(after) - pending(before));
    if (after.recipient() != null) {
      turn.lanes.follow(
          before,
          after,
          push,
          event instanceof DeliveryEvent.Reported reported && reported.foundUserAbsent());
    }
    if (event instanceof DeliveryEvent.Reported reported) {
      List<Attempt> history = after.history();
      for (Attempt attempt :
          history.subList(history.size() - reported.report().legs().size(), history.size())) {
        turn.effects.add(() -> turn.context.parts().listener().attempted(push.publicId(), attempt));
      }
    }
    if (after.phase() == Phase.FINISHED && before.phase() != Phase.FINISHED) {
      record(after, push);
    }
    if (after.key().isMember()) {
      turn.fanouts.follow(before, after);
    }
    return after;
  }

  /** 1 for a delivery that counts as pending, and otherwise 0. */
  static int pending(Delivery delivery) {
    return delivery.phase() == Phase.NEW || delivery.phase() == Phase.FINISHED ? 0 : 1;
  }

  private void record(Delivery finished, PushRow push) {
    String id = push.publicId();
    boolean isCharged = finished.recipient() != null;
    turn.ledger.append(
        new JournalEntry(
            0, turn.now, finished.key(), isCharged ? charge(finished, push, id) : null));
    if (isCharged) {
      State state = finished.state();
      Duration took = Duration.ofMillis(turn.now - push.received());
      turn.effects.add(
          () -> turn.context.parts().listener().finished(push.initiator(), id, state, took));
    }
    Notify notifyTo = push.options().notifyTo();
    if (notifyTo != null && !finished.key().isMember()) {
      String endpoint = Notification.endpointOf(push.initiator(), notifyTo.url());
      turn.ledger.owe(new Notification(finished.key(), endpoint, turn.now, 0));
      turn.endpointsOwed.add(endpoint);
    }
  }

  private static JournalEntry.Charge charge(Delivery delivery, PushRow push, String id) {
    Attempt last = null;
    for (Attempt attempt : delivery.history()) {
      last = last != null && last.outcome().equals("delivered") ? last : attempt;
    }
    return new JournalEntry.Charge(
        id,
        push.initiator(),
        delivery.address(),
        delivery.to().uri(),
        push.resource().toString(),
        push.size(),
        delivery.state(),
        delivery.evidence(),
        delivery.attempts(),
        last == null ? "" : last.bearer(),
        last == null ? "" : last.chargingId());
  }
}
