package io.sippush.internal.gateway.engine;

import io.sippush.internal.gateway.life.DeliveryEvent;
import io.sippush.internal.gateway.life.DeliveryLife;
import io.sippush.internal.gateway.model.Recipient;
import io.sippush.internal.gateway.model.State;
import io.sippush.internal.gateway.share.ServiceOrder;
import io.sippush.internal.gateway.store.Delivery;
import io.sippush.internal.gateway.store.DeliveryKey;
import io.sippush.internal.gateway.store.DirectoryQueries;
import io.sippush.internal.gateway.store.Fanout;
import io.sippush.internal.gateway.store.PushRow;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/**
 * Pushes to groups: one address to the initiator (PPG 6), whose members get their deliveries a
 * batch at a time. Initiators take turns, and of one's own groups the smallest goes first.
 */
final class Fanouts {
  /** How many of an initiator's groups are compared. */
  private static final int CANDIDATES = 32;

  /** How many initiators are asked in one turn before one with work is found. */
  private static final int MOST_INITIATORS = 16;

  private static final Comparator<Fanout> ORDER =
      Comparator.comparing((Fanout fanout) -> fanout.priority)
          .thenComparing(fanout -> fanout.size - fanout.expanded);

  private final Turn turn;
  private int rowsLeft = Turn.BATCH;

  Fanouts(Turn turn) {
    this.turn = turn;
  }

  void begin(Delivery address, PushRow push, DirectoryQueries.Group group, long notBefore) {
    turn.transitions.apply(address, push, new DeliveryEvent.Admitted(notBefore));
    Fanout fanout =
        new Fanout(address.key(), push.initiator(), group.roster(), push.priority(), group.size());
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

  /** Whether this is a member of a group that has been stopped. */
  boolean isCancelled(DeliveryKey key) {
    return key.isMember() && turn.ledger.fanout(key).cancelled;
  }

  /** Does a batch of work. False if there is none, now or when there is room. */
  boolean work() {
    boolean any = false;
    ServiceOrder order = turn.context.expanding();
    for (String initiator :
        order.of(turn.ledger.store().fanoutInitiators()).stream().limit(MOST_INITIATORS).toList()) {
      if (rowsLeft <= 0) {
        break;
      }
      int before = rowsLeft;
      any |= workFor(initiator);
      // Being asked counts for something, or those with nothing to do would always be first.
      order.served(initiator, Math.max(before - rowsLeft, Turn.BATCH / MOST_INITIATORS));
    }
    return any;
  }

  private boolean workFor(String initiator) {
    List<Fanout> due =
        new ArrayList<>(
            turn.ledger
                .store()
                .firstFanouts(initiator, Fanout.Stage.CANCELLING, turn.now, CANDIDATES));
    turn
        .ledger
        .store()
        .firstFanouts(initiator, Fanout.Stage.EXPANDING, turn.now, CANDIDATES)
        .stream()
        .sorted(ORDER)
        .forEach(due::add);
    turn.ledger.loadPushes(due.stream().map(fanout -> fanout.key));
    for (Fanout read : due) {
      PushRow push = turn.ledger.push(read.key.push());
      if (rowsLeft > 0 && (read.stage == Fanout.Stage.CANCELLING || hasRoom(push))) {
        turn.ledger.claim(read.key).ifPresent(fanout -> work(fanout, push));
      }
    }
    return !due.isEmpty();
  }

  /** A group fills only part of its initiator's backlog, so it never gets single pushes refused. */
  private boolean hasRoom(PushRow push) {
    int part =
        switch (push.priority()) {
          case HIGH -> 2;
          case MEDIUM -> 8;
          case LOW -> 16;
        };
    Backlog backlog = turn.ledger.backlog;
    // Stalled lanes are ahead of new ones only while the core is paced.
    long lanes =
        turn.moment.allowance().paced()
            ? backlog.queuedLanes(push.initiator())
            : backlog.readyLanes(push.initiator());
    return push.expires() <= turn.now
        || (lanes <= turn.settings.maxReady() / part
            && backlog.ready(push.initiator()) <= turn.settings.maxReady() / 2);
  }

  private void work(Fanout fanout, PushRow push) {
    if (fanout.stage == Fanout.Stage.SETTLED) {
      return;
    }
    int batch = Math.max(1, Math.min(rowsLeft, turn.settings.maxReady() / 4));
    int done =
        fanout.stage == Fanout.Stage.EXPANDING
            ? expand(fanout, push, batch)
            : sweep(fanout, push, batch);
    rowsLeft -= Math.max(1, done);
    turn.ledger.edit(fanout.key);
    turn.unfinished = true;
    if (done < batch) {
      fanout.stage = Fanout.Stage.SETTLED;
      finishIfDone(fanout);
    }
  }

  private int expand(Fanout fanout, PushRow push, int batch) {
    Delivery group = turn.ledger.store().delivery(fanout.key).orElse(null);
    if (group == null) {
      return 0;
    }
    List<Recipient> members =
        turn.ledger.unflushed().directory().roster(fanout.roster, fanout.lastMember, batch);
    turn.ledger.loadLanes(members);
    turn.ledger.loadSubscribers(members);
    for (Recipient member : members) {
      fanout.lastMember = member.uri();
      DeliveryKey key = new DeliveryKey(push.id(), fanout.key.address(), ++fanout.expanded);
      turn.admission.admitMember(
          Delivery.of(
              key, group.address(), group.address(), member, push.priority(), group.collapse()),
          push);
    }
    return members.size();
  }

  private int sweep(Fanout fanout, PushRow push, int batch) {
    List<Delivery> members =
        turn.ledger
            .store()
            .members(new DeliveryKey(push.id(), fanout.key.address(), fanout.swept), batch);
    for (Delivery member : turn.ledger.own(members)) {
      turn.cancelling.cancel(member, DeliveryLife.CANCELLED_ON_REQUEST);
    }
    members.forEach(member -> fanout.swept = member.key().member());
    return members.size();
  }

  /** Keeps the group's tally in step with a member. */
  void follow(Delivery before, Delivery after) {
    Fanout fanout = turn.ledger.edit(after.key());
    fanout.pending += Transitions.pending(after) - Transitions.pending(before);
    fanout.exposed += (after.isExposed() ? 1 : 0) - (before.isExposed() ? 1 : 0);
    if (after.state() != before.state()) {
      fanout.delivered += after.state() == State.DELIVERED ? 1 : 0;
      fanout.expired += after.state() == State.EXPIRED ? 1 : 0;
      fanout.membersCancelled += after.state() == State.CANCELLED ? 1 : 0;
      fanout.membersAborted += after.state() == State.ABORTED ? 1 : 0;
      finishIfDone(fanout);
    }
  }

  private void finishIfDone(Fanout fanout) {
    if (fanout.pending <= 0 && fanout.stage == Fanout.Stage.SETTLED) {
      turn.ledger
          .store()
          .delivery(fanout.key)
          .ifPresent(
              group -> turn.transitions.apply(group, new DeliveryEvent.MembersFinished(fanout)));
    }
  }
}
