package io.sippush.internal.gateway.engine;

import io.sippush.internal.gateway.life.DeliveryEvent;
import io.sippush.internal.gateway.life.DeliveryLife;
import io.sippush.internal.gateway.model.Priority;
import io.sippush.internal.gateway.model.Recipient;
import io.sippush.internal.gateway.share.Window;
import io.sippush.internal.gateway.store.Delivery;
import io.sippush.internal.gateway.store.Lane;
import io.sippush.internal.gateway.store.Lane.Stage;
import io.sippush.internal.gateway.store.LaneCount;
import io.sippush.internal.gateway.store.PushRow;
import io.sippush.internal.gateway.store.Transaction;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/**
 * Decides which attempts begin. A lane has one at a time. Initiators take turns by weight, and each
 * one's most urgent lanes go first, within its part of the {@link Window} and the {@link CorePace}.
 */
final class Scheduler {
  /** The most lanes looked at in a turn, which also bounds the content that it reads. */
  private static final int MOST_LANES = 2 * Turn.BATCH;

  /** In a cluster, the wait for an attempt to the same user under another address. */
  private static final long OCCUPIED_MILLIS = 100;

  private static final List<Priority> PRIORITIES = List.of(Priority.values());

  private final Turn turn;
  private int throughCore;

  Scheduler(Turn turn) {
    this.turn = turn;
  }

  /** Places a new delivery. If nobody is ahead of it, its row is born as an attempt under way. */
  void place(Delivery delivery, PushRow push, long notBefore) {
    Recipient to = delivery.to();
    boolean first =
        notBefore <= turn.now
            && push.expires() > turn.now
            && !push.damaged()
            && turn.ledger.lane(to).stage() == Stage.IDLE
            && !turn.users.isAway(to);
    boolean stalls = first && mustStall(push.initiator(), to, push);
    if (first && !stalls && isNext(push) && !isOccupied(to)) {
      start(delivery, push, push.initiator());
      return;
    }
    turn.transitions.apply(delivery, push, new DeliveryEvent.Admitted(notBefore));
    if (stalls) {
      turn.ledger.put(turn.ledger.lane(to).at(Stage.STALLED, turn.now));
    }
  }

  private boolean isNext(PushRow push) {
    String own = push.initiator();
    if (room(own, push.priority()) == 0
        || turn.ledger.backlog.hasAhead(own, Stage.READY, push.priority())) {
      return false;
    }
    for (String other : turn.ledger.backlog.sponsors()) {
      if (!other.equals(own) && mostUrgentThatMayGo(other).isPresent()) {
        return false;
      }
    }
    return true;
  }

  private boolean mustStall(String sponsor, Recipient to, PushRow push) {
    return (allowedThroughCore() <= 0
            || (turn.moment.allowance().paced()
                && turn.ledger.backlog.hasAhead(sponsor, Stage.STALLED, push.priority())))
        && turn.users.needsCore(to, push.options());
  }

  private int allowed() {
    return turn.maySend ? turn.moment.allowance().attempts() - turn.started.size() : 0;
  }

  private int allowedThroughCore() {
    return turn.moment.allowance().throughCore() - throughCore;
  }

  private int room(String sponsor, Priority priority) {
    return allowed() <= 0 ? 0 : Math.min(allowed(), roomInWindow(sponsor, priority));
  }

  private int room(LaneCount.Key queue) {
    if (!turn.ledger.backlog.has(queue)) {
      return 0;
    }
    int room = room(queue.sponsor(), queue.priority());
    return queue.stage() == Stage.READY
        ? room
        : Math.min(
            room,
            Math.min(allowedThroughCore(), roomForOldWork(queue.sponsor(), queue.priority())));
  }

  /**
   * Retries and stalled lanes leave half of their sponsor's part of the window to new pushes.
   * Terminals that never answer would otherwise come to fill all of it. One who holds under an
   * eighth of what is under way is not held back.
   */
  private int roomForOldWork(String sponsor, Priority priority) {
    int room = roomInWindow(sponsor, priority);
    int own = turn.window.places(sponsor);
    int whileLight = Math.min(room, turn.window.places() / 8 - own);
    return Math.max(0, Math.max((room - own + 1) / 2, whileLight));
  }

  private int roomInWindow(String sponsor, Priority priority) {
    return turn.window.room(
        new Window.Place(sponsor, priority, Flight.USUAL_BYTES), turn.moment.capacity());
  }

  private Optional<Priority> mostUrgentThatMayGo(String sponsor) {
    for (Priority priority : PRIORITIES) {
      if (room(new LaneCount.Key(sponsor, Stage.READY, priority)) > 0
          || room(new LaneCount.Key(sponsor, Stage.STALLED, priority)) > 0) {
        return Optional.of(priority);
      }
    }
    return Optional.empty();
  }

  /** Whether lanes wait that only the pace holds back. */
  boolean isHeldByPace() {
    return turn.maySend
        && !turn.ledger.backlog.sponsors().isEmpty()
        && (allowed() <= 0 || allowedThroughCore() <= 0);
  }

  /** Starts attempts for ready and stalled lanes while there is room. */
  void fill() {
    Map<String, Priority> urgency = new TreeMap<>();
    for (String sponsor : turn.ledger.backlog.sponsors()) {
      mostUrgentThatMayGo(sponsor).ifPresent(priority -> urgency.put(sponsor, priority));
    }
    List<String> sponsors =
        urgency.entrySet().stream()
            .sorted(Map.Entry.comparingByValue())
            .map(Map.Entry::getKey)
            .toList();
    long weights = sponsors.stream().mapToLong(turn.weights()::of).sum();
    int budget =
        Math.min(
            MOST_LANES,
            allowedThroughCore() > 0 ? Math.min(allowed(), allowedThroughCore()) : allowed());
    int left = budget;
    for (String sponsor : turn.context.sending().of(sponsors)) {
      int weight = turn.weights().of(sponsor);
      int begun = turn.started.size();
      left -= serve(sponsor, (int) Math.min(left, Math.max(1, left * (long) weight / weights)));
      weights -= weight;
      turn.context.sending().served(sponsor, turn.started.size() - begun);
    }
    // With none to be had, another node is taking them.
    turn.unfinished |=
        left < budget
            && turn.ledger.backlog.sponsors().stream()
                .anyMatch(sponsor -> mostUrgentThatMayGo(sponsor).isPresent());
  }

  /**
   * Returns how many lanes it has looked at. New pushes and those that were stalled share the
   * quota.
   */
  private int serve(String sponsor, int quota) {
    int left = quota;
    for (Priority priority : PRIORITIES) {
      LaneCount.Key ready = new LaneCount.Key(sponsor, Stage.READY, priority);
      LaneCount.Key stalled = new LaneCount.Key(sponsor, Stage.STALLED, priority);
      left -= serve(ready, room(stalled) > 0 ? (left + 1) / 2 : left);
      left -= serve(stalled, left);
      if (room(ready) > 0 || room(stalled) > 0) {
        break;
      }
    }
    return quota - left;
  }

  private int serve(LaneCount.Key queue, int quota) {
    int most = Math.min(quota, room(queue));
    if (most <= 0) {
      return 0;
    }
    Transaction store = turn.ledger.store();
    List<Lane> lanes = turn.ledger.adopt(store.firstLanes(queue, most));
    Map<Recipient, Delivery> heads = store.heads(lanes.stream().map(Lane::recipient).toList());
    turn.ledger.loadPushes(heads.values().stream().map(Delivery::key));
    for (Lane lane : lanes) {
      Delivery head = heads.get(lane.recipient());
      if (head == null) {
        turn.ledger.put(lane.at(Stage.IDLE, 0));
      } else if (room(queue.sponsor(), queue.priority()) > 0) {
        advance(lane, head, turn.ledger.push(head.key().push()));
      }
    }
    return lanes.size();
  }

  private void advance(Lane lane, Delivery head, PushRow push) {
    String sponsor = lane.sponsor().initiator();
    if (head.isAssuredlyCancellable() && turn.fanouts.isCancelled(head.key())) {
      turn.transitions.apply(
          head, push, new DeliveryEvent.Cancelled(DeliveryLife.CANCELLED_ON_REQUEST));
    } else if (push.expires() <= turn.now || push.damaged()) {
      turn.transitions.apply(head, push, new DeliveryEvent.Due(null));
    } else if (head.notBefore() > turn.now) {
      turn.ledger.put(lane.with(head.priority()).at(Stage.RETRY, head.notBefore()));
    } else if (head.priority() != lane.priority()) {
      turn.ledger.put(lane.with(head.priority()));
    } else if (push.id() > lane.sponsor().throughPush() && !push.initiator().equals(sponsor)) {
      turn.ledger.put(lane.with(Lane.Sponsor.of(push)));
    } else if (turn.users.isAway(head.to())) {
      turn.ledger.put(turn.lanes.held(lane));
    } else if (!turn.consent.allows(head.to(), push.initiator(), push.resource())) {
      turn.transitions.apply(head, push, new DeliveryEvent.Barred(Consent.withheldFrom(head.to())));
    } else if (isOccupied(head.to())) {
      turn.ledger.put(lane.at(Stage.RETRY, turn.now + OCCUPIED_MILLIS));
    } else if (lane.stage() == Stage.READY
        && (mustStall(sponsor, head.to(), push)
            || (head.mayHaveArrived() && roomForOldWork(sponsor, head.priority()) == 0))) {
      turn.ledger.put(lane.at(Stage.STALLED, lane.due()));
    } else {
      start(head, push, sponsor);
    }
  }

  private boolean isOccupied(Recipient recipient) {
    return turn.users
        .rival(recipient)
        .filter(other -> !turn.ledger.isKnownNotToSend(other))
        .isPresent();
  }

  /** The row says "sending" before anything is sent, so a crash cannot hide an attempt. */
  private void start(Delivery delivery, PushRow push, String sponsor) {
    Recipient to = delivery.to();
    Delivery sending =
        turn.transitions.apply(
            delivery, push, new DeliveryEvent.Started(turn.moment.claim(), turn.users.occupy(to)));
    Flight flight =
        new Flight(
            push,
            sending,
            new Window.Place(
                sponsor,
                delivery.priority(),
                Flight.bytes(push, turn.users.bytesOfAttempt(to), turn.moment.capacity().bytes())),
            turn.users.needsCore(to, push.options()),
            turn.users.stamp(to),
            turn.began);
    throughCore += flight.throughCore ? 1 : 0;
    turn.window.take(flight.place);
    turn.started.put(sending.key(), flight);
  }
}
