package io.sippush.internal.gateway.engine;

import io.sippush.internal.gateway.store.Delivery;
import io.sippush.internal.gateway.store.DeliveryKey;
import io.sippush.internal.gateway.store.SharedTransaction;
import java.time.Duration;
import java.util.List;
import java.util.Map;

/**
 * In a cluster, an attempt is its node's for a time. This renews our own, and ends those of others.
 */
final class Leases {
  private final Turn turn;

  Leases(Turn turn) {
    this.turn = turn;
  }

  /** Extends the leases of attempts that have run for a fifth of theirs. */
  void renew(Duration lease) {
    List<Flight> due =
        turn.flights()
            .filter(
                flight ->
                    !flight.seized
                        && !turn.ended.contains(flight)
                        && flight.isOlderThan(lease.dividedBy(5)))
            .limit(Scheduler.BATCH)
            .toList();
    turn.unfinished |= due.size() == Scheduler.BATCH;
    Map<DeliveryKey, Delivery> stored =
        turn.ledger.lock(due.stream().map(flight -> flight.delivery).toList());
    for (Flight flight : due) {
      Delivery delivery = stored.get(flight.delivery.key);
      if (delivery != null && flight.holds(delivery)) {
        turn.ledger.update(delivery);
        turn.onCommit.add(() -> flight.leasedAt = turn.began);
      } else {
        turn.onCommit.add(() -> flight.seized = true);
        turn.effects.add(() -> flight.cancel.run());
      }
    }
  }

  /** Settles attempts whose node has fallen silent, so that they are made again. */
  void seize(SharedTransaction store) {
    turn.ledger.flush();
    List<Delivery> lapsed = store.lapsed(Scheduler.BATCH);
    turn.settlement.abandon(lapsed, "its node fell silent during an attempt");
    turn.unfinished |= lapsed.size() == Scheduler.BATCH;
  }
}
