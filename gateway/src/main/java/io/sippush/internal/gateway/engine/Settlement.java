package io.sippush.internal.gateway.engine;

import io.sippush.internal.gateway.bearer.Report;
import io.sippush.internal.gateway.life.DeliveryEvent;
import io.sippush.internal.gateway.life.DeliveryLife;
import io.sippush.internal.gateway.store.Delivery;
import io.sippush.internal.gateway.store.DeliveryKey;
import io.sippush.internal.gateway.store.Phase;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Brings what was heard of attempts to their deliveries. */
final class Settlement {
  private final Turn turn;
  private Map<DeliveryKey, Delivery> stored = Map.of();

  Settlement(Turn turn) {
    this.turn = turn;
  }

  /** Takes the rows of the attempts that have ended. */
  void prepare(Map<DeliveryKey, Delivery> attempts) {
    stored = attempts;
  }

  void settle(Flight flight, Report report) {
    if (flight.wasLaunched()) {
      turn.ended.put(flight, report);
      turn.window.release(flight.place);
    }
    Delivery row = stored.get(flight.delivery.key());
    if (row == null || !turn.ledger.latest(row).isSameAttemptAs(flight.delivery)) {
      return; // Its lease ran out, or a commit that seemed to fail has settled it or never began
      // it.
    }
    if (turn.fanouts.isCancelled(row.key())) {
      turn.transitions.apply(
          row, flight.push, new DeliveryEvent.Cancelled(DeliveryLife.CANCELLED_ON_REQUEST));
    }
    boolean heldByPresence =
        report.verdict() instanceof Report.Unavailable && !report.wasAttempted();
    boolean userSeen =
        turn.ledger.lane(row.to()).hasSeenUser()
            || (heldByPresence && turn.users.hasChanged(row.to(), flight.presence));
    boolean coreAway = flight.throughCore && turn.moment.allowance().coreAway();
    Delivery after =
        turn.transitions.apply(
            row, flight.push, new DeliveryEvent.Reported(report, userSeen, coreAway));
    if (heldByPresence && after.phase() == Phase.PARKED) {
      turn.waking.parkAlike(row.to());
    }
    if (flight.receipt != null) {
      turn.transitions.apply(row, flight.push, new DeliveryEvent.Receipt(flight.receipt));
    }
  }

  /** Settles some attempts whose report will never come. They may or may not have been sent. */
  void abandon(String why) {
    List<Delivery> orphans = turn.batch(turn.ledger.store().abandoned(Turn.BATCH));
    turn.ledger.loadPushes(orphans.stream().map(Delivery::key));
    turn.ledger.loadLanes(orphans.stream().map(Delivery::to).toList());
    Report report = new Report(new Report.Unavailable(false), why, true, List.of());
    orphans.forEach(
        delivery ->
            turn.transitions.apply(delivery, new DeliveryEvent.Reported(report, true, false)));
  }

  void fetched(DeliveryKey key) {
    read(key).ifPresent(delivery -> turn.transitions.apply(delivery, new DeliveryEvent.Fetched()));
  }

  void receipt(DeliveryKey key, Report receipt) {
    turn.flight(key).ifPresent(flight -> flight.receipt = receipt);
    read(key)
        .ifPresent(
            delivery -> turn.transitions.apply(delivery, new DeliveryEvent.Receipt(receipt)));
  }

  private Optional<Delivery> read(DeliveryKey key) {
    return turn.ledger.own(turn.ledger.store().delivery(key).stream().toList()).stream()
        .findFirst();
  }
}
