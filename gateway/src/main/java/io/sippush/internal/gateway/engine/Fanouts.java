package io.sippush.internal.gateway.engine;

import io.sippush.internal.gateway.model.Recipient;
import io.sippush.internal.gateway.model.State;
import io.sippush.internal.gateway.store.Delivery;
import io.sippush.internal.gateway.store.DeliveryKey;
import io.sippush.internal.gateway.store.DirectoryQueries;
import io.sippush.internal.gateway.store.Fanout;
import io.sippush.internal.gateway.store.Phase;
import io.sippush.internal.gateway.store.PushRow;
import java.util.List;
import java.util.Optional;

/** Pushes to groups: one address to the initiator (PPG 6), worked off a batch at a time. */
final class Fanouts {
  private final Turn turn;

  Fanouts(Turn turn) {
    this.turn = turn;
  }

  void begin(Delivery address, PushRow push, DirectoryQueries.Group group, long notBefore) {
    address.phase = Phase.GROUP;
    turn.ledger.insert(address, push);
    Fanout fanout = new Fanout(address.key, group.roster(), push.priority(), group.size());
    fanout.notBefore = notBefore;
    turn.ledger.insert(fanout);
    turn.unfinished = true;
  }

  /** From now on, no member that can be spared the push is sent it. */
  void stop(DeliveryKey group) {
    Fanout fanout = turn.ledger.edit(group);
    if (!fanout.cancelled) {
      fanout.cancelled = true;
      fanout.stage = Fanout.Stage.CANCELLING;
      fanout.notBefore = 0;
      turn.unfinished = true;
    }
  }

  /** Does one batch of each kind of work. False if there is none, now or when there is room. */
  boolean work() {
    Optional<Fanout> cancelling =
        turn.ledger.store().firstFanout(Fanout.Stage.CANCELLING, turn.now);
    cancelling.ifPresent(fanout -> sweep(turn.ledger.fanout(fanout.key)));
    Optional<Fanout> expanding = turn.ledger.store().firstFanout(Fanout.Stage.EXPANDING, turn.now);
    expanding.filter(this::hasRoom).ifPresent(fanout -> expand(turn.ledger.fanout(fanout.key)));
    return cancelling.isPresent() || expanding.isPresent();
  }

  /** A group fills only part of the ready backlog, so it never gets single pushes refused. */
  private boolean hasRoom(Fanout fanout) {
    int share =
        switch (fanout.priority) {
          case HIGH -> 2;
          case MEDIUM -> 8;
          case LOW -> 16;
        };
    return turn.ledger.backlog.ready() <= turn.settings.maxReady() / share;
  }

  private void expand(Fanout fanout) {
    PushRow push = turn.ledger.push(fanout.key.push());
    Delivery group = turn.ledger.store().delivery(fanout.key).orElseThrow();
    int batch = Math.max(1, Math.min(Scheduler.BATCH, turn.settings.maxReady() / 4));
    List<Recipient> members =
        turn.ledger.unflushed().directory().roster(fanout.roster, fanout.lastMember, batch);
    turn.ledger.loadLanes(members);
    for (Recipient member : members) {
      turn.ledger.edit(fanout.key).pending++;
      fanout.lastMember = member.uri();
      DeliveryKey key = new DeliveryKey(push.id(), fanout.key.address(), ++fanout.expanded);
      add(
          new Delivery(key, group.address, group.address, member, push.priority(), group.collapse),
          push);
    }
    endBatch(fanout, push, members.size() < batch);
  }

  private void add(Delivery member, PushRow push) {
    String obstacle =
        !turn.consent.allows(member.to(), push.initiator(), push.resource())
            ? Consent.WITHHELD
            : turn.admission.isFull(member.to(), member.collapse) ? turn.admission.full() : null;
    if (obstacle == null) {
      turn.admission.enqueue(member, push, 0);
    } else {
      turn.ledger.insert(member, push);
      turn.settlement.turnAway(member, push, State.UNDELIVERABLE, obstacle);
    }
  }

  private void sweep(Fanout fanout) {
    PushRow push = turn.ledger.push(fanout.key.push());
    List<Delivery> members =
        turn.ledger.own(
            turn.ledger
                .store()
                .members(
                    new DeliveryKey(push.id(), fanout.key.address(), fanout.swept),
                    Scheduler.BATCH));
    for (Delivery member : members) {
      fanout.swept = member.key.member();
      if (member.isAssuredlyCancellable()) {
        turn.settlement.finish(member, push, State.CANCELLED, Cancelling.BY_INITIATOR);
      }
    }
    endBatch(fanout, push, members.size() < Scheduler.BATCH);
  }

  private void endBatch(Fanout fanout, PushRow push, boolean last) {
    turn.ledger.edit(fanout.key);
    turn.unfinished = true;
    if (last) {
      fanout.stage = Fanout.Stage.SETTLED;
      finishIfDone(fanout, push);
    }
  }

  void memberFinished(Delivery member, PushRow push) {
    Fanout fanout = turn.ledger.edit(member.key);
    fanout.pending--;
    fanout.delivered += member.state == State.DELIVERED ? 1 : 0;
    fanout.expired += member.state == State.EXPIRED ? 1 : 0;
    finishIfDone(fanout, push);
  }

  private void finishIfDone(Fanout fanout, PushRow push) {
    if (fanout.pending > 0 || fanout.stage != Fanout.Stage.SETTLED) {
      return;
    }
    Delivery group = turn.ledger.store().delivery(fanout.key).orElseThrow();
    if (group.phase == Phase.GROUP) {
      group.mayHaveArrived = fanout.exposed > 0;
      String doubt = fanout.delivered == 0 && group.mayHaveArrived ? " It may have arrived." : "";
      turn.settlement.finish(
          group,
          push,
          outcome(fanout),
          "Delivered to " + fanout.delivered + " of " + fanout.members() + " members." + doubt);
    }
  }

  private static State outcome(Fanout fanout) {
    if (fanout.delivered > 0) {
      return State.DELIVERED;
    }
    if (fanout.cancelled && fanout.exposed == 0) {
      return State.CANCELLED;
    }
    return fanout.expired > 0 ? State.EXPIRED : State.UNDELIVERABLE;
  }
}
