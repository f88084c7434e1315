package io.sippush.internal.gateway.engine;

import io.sippush.internal.gateway.bearer.Bearer;
import io.sippush.internal.gateway.model.Priority;
import io.sippush.internal.gateway.model.Recipient;
import io.sippush.internal.gateway.model.State;
import io.sippush.internal.gateway.store.Delivery;
import io.sippush.internal.gateway.store.Lane;
import io.sippush.internal.gateway.store.Lane.Stage;
import io.sippush.internal.gateway.store.Phase;
import io.sippush.internal.gateway.store.PushRow;
import io.sippush.internal.gateway.store.Transaction;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Decides what is sent when: one attempt at a time in each lane, and the most urgent lanes first.
 */
final class Scheduler {
  /** The most rows that one kind of background work takes in a turn, so that turns stay short. */
  static final int BATCH = 256;

  /** A held lane is looked at this often even without news, in case some was lost in a crash. */
  private static final long RECHECK_MILLIS = Duration.ofHours(1).toMillis();

  /** In a cluster, the wait for an attempt to the same user under another address. */
  private static final long OCCUPIED_MILLIS = 100;

  private static final int MOST_UNPARKED = 10_000;
  private static final List<Priority> PRIORITIES = List.of(Priority.values());

  private final Turn turn;

  Scheduler(Turn turn) {
    this.turn = turn;
  }

  /** Places a new delivery. For an idle recipient its row is born as an attempt under way. */
  void place(Delivery delivery, PushRow push, long notBefore) {
    Lane lane = turn.ledger.lane(delivery.to());
    if (notBefore > turn.now) {
      setAside(delivery, Phase.SCHEDULED, notBefore);
    } else if (lane.stage() == Stage.IDLE
        && isNext(push.priority())
        && !turn.users.isAway(delivery.to())
        && !isOccupied(delivery.to())) {
      start(delivery, push, lane);
    } else {
      turn.ledger.put(lane.plus(1));
      queue(delivery, push);
    }
  }

  /** Has a delivery wait outside the queue until a time. */
  void setAside(Delivery delivery, Phase phase, long until) {
    delivery.phase = phase;
    delivery.due = until;
    turn.ledger.update(delivery);
    turn.ledger.put(turn.ledger.lane(delivery.to()).plus(1));
  }

  /** Puts a delivery that its lane already counts into the queue. */
  void queue(Delivery delivery, PushRow push) {
    delivery.phase = Phase.QUEUED;
    delivery.due = push.expires();
    turn.ledger.update(delivery);
    Lane lane = turn.ledger.lane(delivery.to());
    boolean overtakes = delivery.priority.compareTo(lane.priority()) < 0;
    if (overtakes) {
      lane = lane.with(delivery.priority);
    }
    turn.ledger.put(
        lane.stage() == Stage.IDLE || (lane.stage() == Stage.RETRY && overtakes)
            ? woken(lane)
            : lane);
  }

  /** Takes a waiting delivery out of its lane. Those behind it need not sit out its pause. */
  void withdraw(Delivery delivery) {
    Lane lane = turn.ledger.lane(delivery.to()).plus(-1);
    turn.ledger.put(lane.stage() == Stage.RETRY ? woken(lane) : lane);
  }

  Lane woken(Lane lane) {
    return lane.waiting() > 0 && turn.users.isAway(lane.recipient())
        ? held(lane)
        : lane.at(Stage.READY, turn.now);
  }

  /** For a user who turned out to be away. */
  Lane asleep(Lane lane) {
    return turn.users.isAway(lane.recipient()) ? held(lane) : lane.at(Stage.PROBING, nextProbe());
  }

  long nextProbe() {
    return turn.now + turn.backoff.about(turn.settings.absentRetry().toMillis());
  }

  /**
   * No jitter here: rising times append to the index, where random ones would dirty a page each.
   */
  private Lane held(Lane lane) {
    return lane.at(Stage.HELD, turn.now + RECHECK_MILLIS);
  }

  private boolean isNext(Priority priority) {
    for (Priority other : PRIORITIES) {
      if (other.compareTo(priority) <= 0 && turn.ledger.backlog.hasReady(other)) {
        return false;
      }
    }
    return room(priority) > 0;
  }

  /** Part of the window is kept for higher priorities, in case the rest is stuck on time-outs. */
  private int room(Priority priority) {
    int window = turn.settings.maxInFlight();
    int kept =
        switch (priority) {
          case HIGH -> 0;
          case MEDIUM -> window / 16;
          case LOW -> window / 8;
        };
    return turn.maySend ? window - kept - turn.ledger.backlog.inFlight() : 0;
  }

  /** Starts attempts for ready lanes while there is room. */
  void fill() {
    for (Priority priority : PRIORITIES) {
      int room = Math.min(room(priority), BATCH);
      boolean advanced = false;
      if (room > 0 && turn.ledger.backlog.hasReady(priority)) {
        Transaction store = turn.ledger.store();
        List<Lane> ready =
            turn.ledger.adopt(store.dueLanes(Stage.READY, priority, Long.MAX_VALUE, room));
        Map<Recipient, Delivery> heads = store.heads(ready.stream().map(Lane::recipient).toList());
        turn.ledger.loadPushes(heads.values());
        ready.forEach(lane -> advance(lane, heads.get(lane.recipient())));
        advanced = !ready.isEmpty();
      }
      if (turn.ledger.backlog.hasReady(priority)) {
        // With none to be had, another node is taking them.
        turn.unfinished |= advanced && room(priority) > 0;
        return;
      }
    }
  }

  private void advance(Lane lane, @Nullable Delivery head) {
    if (head == null) {
      turn.ledger.put(lane.at(Stage.IDLE, 0));
      return;
    }
    PushRow push = turn.ledger.push(head.key.push());
    if (head.key.isMember()
        && turn.ledger.fanout(head.key).cancelled
        && head.isAssuredlyCancellable()) {
      turn.settlement.finish(head, push, State.CANCELLED, Cancelling.BY_INITIATOR);
    } else if (push.expires() <= turn.now) {
      turn.settlement.expire(head, push);
    } else if (head.notBefore > turn.now) {
      turn.ledger.put(lane.with(head.priority).at(Stage.RETRY, head.notBefore));
    } else if (head.priority != lane.priority()) {
      turn.ledger.put(lane.with(head.priority));
    } else if (turn.users.isAway(head.to())) {
      turn.ledger.put(held(lane));
    } else if (!turn.consent.allows(head.to(), push.initiator(), push.resource())) {
      turn.settlement.finish(head, push, State.UNDELIVERABLE, Consent.WITHHELD);
    } else if (isOccupied(head.to())) {
      turn.ledger.put(lane.at(Stage.RETRY, turn.now + OCCUPIED_MILLIS));
    } else {
      start(head, push, lane.plus(-1));
    }
  }

  /**
   * One sender keeps to one MESSAGE for each target by itself (RFC 3428 section 8); several cannot.
   */
  private boolean isOccupied(Recipient recipient) {
    return turn.ledger.isShared()
        && turn.users
            .rival(recipient)
            .filter(other -> !turn.ledger.isKnownNotToSend(other))
            .isPresent();
  }

  /** The row says "sending" before anything is sent, so a crash cannot hide an attempt. */
  private void start(Delivery delivery, PushRow push, Lane lane) {
    delivery.phase = Phase.SENDING;
    delivery.sendingTo = turn.users.occupy(delivery.to());
    delivery.due = turn.now;
    turn.ledger.update(delivery);
    if (delivery.key.isMember() && !delivery.mayHaveArrived) {
      turn.ledger.edit(delivery.key).exposed++;
    }
    Lane sending = lane.with(delivery.priority).at(Stage.SENDING, 0);
    turn.ledger.put(sending);
    turn.ledger.backlog.addInFlight(1);
    turn.started.add(new Flight(push, delivery, sending, turn.began));
  }

  /** Does what the passing of time asks for. The indexes on due times are the only timers. */
  void tick() {
    for (Phase phase : List.of(Phase.QUEUED, Phase.PARKED, Phase.SCHEDULED)) {
      List<Delivery> due = batch(turn.ledger.store().due(phase, turn.now, BATCH));
      turn.ledger.loadPushes(due);
      turn.ledger.loadLanes(due.stream().map(Delivery::to).toList());
      due.forEach(this::release);
    }
    for (Stage stage : List.of(Stage.RETRY, Stage.PROBING, Stage.HELD)) {
      for (Priority priority : PRIORITIES) {
        for (Lane lane :
            turn.ledger.adopt(
                batch(turn.ledger.store().dueLanes(stage, priority, turn.now, BATCH)))) {
          turn.ledger.put(woken(lane));
        }
      }
    }
  }

  /**
   * Looks again at some lanes that were held before a restart, since their users may have returned
   * while nobody was listening.
   *
   * @return where to go on from, or null at the end
   */
  @Nullable String review(String after, int limit) {
    List<Lane> held = turn.ledger.adopt(turn.ledger.store().heldLanes(after, limit));
    held.forEach(lane -> turn.ledger.put(woken(lane)));
    return held.size() < limit ? null : held.get(limit - 1).recipient().uri();
  }

  private void release(Delivery delivery) {
    PushRow push = turn.ledger.push(delivery.key.push());
    if (push.expires() <= turn.now) {
      turn.settlement.expire(delivery, push);
    } else {
      queue(delivery, push);
    }
  }

  private <T> List<T> batch(List<T> rows) {
    turn.unfinished |= rows.size() == BATCH;
    return rows;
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
    wake(turn.ledger.isShared() ? news.stream().map(this::withAliases).toList() : news);
  }

  /** In a cluster, a bearer knows a user's other identities only inside a turn. */
  private Bearer.News withAliases(Bearer.News item) {
    item.users().forEach(turn.users::expect);
    List<Recipient> users =
        item.users().stream()
            .flatMap(user -> Stream.concat(Stream.of(user), turn.users.identities(user).stream()))
            .toList();
    return new Bearer.News(item.key(), users, item.reachable(), item.saved());
  }

  void wake(List<Bearer.News> news) {
    Set<Recipient> reachable = new HashSet<>();
    Set<Recipient> others = new HashSet<>();
    news.forEach(item -> (item.reachable() ? reachable : others).addAll(item.users()));
    for (Lane lane : turn.ledger.adopt(turn.ledger.store().lanesOf(others))) {
      if (lane.stage() == Stage.HELD
          || (lane.stage() == Stage.PROBING && turn.users.isAway(lane.recipient()))) {
        turn.ledger.put(asleep(lane));
      }
    }
    turn.flights()
        .filter(flight -> reachable.contains(flight.user))
        .forEach(flight -> flight.userSeen = true);
    Transaction store = turn.ledger.store();
    for (Lane lane : turn.ledger.adopt(store.lanesOf(reachable))) {
      if (lane.stage() == Stage.HELD || lane.stage() == Stage.PROBING) {
        turn.ledger.put(woken(lane));
      } else if (lane.stage() == Stage.SENDING && turn.ledger.isShared()) {
        turn.ledger.put(lane.at(Stage.SENDING, turn.now));
      }
      if (lane.waiting() > 0) {
        store.waiting(lane.recipient(), Phase.PARKED, MOST_UNPARKED).forEach(this::release);
      }
    }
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
