package io.sippush.internal.gateway.engine;

import io.sippush.internal.gateway.bearer.Report;
import io.sippush.internal.gateway.model.Attempt;
import io.sippush.internal.gateway.model.DeliveryMethod;
import io.sippush.internal.gateway.model.Evidence;
import io.sippush.internal.gateway.model.Notify;
import io.sippush.internal.gateway.model.State;
import io.sippush.internal.gateway.store.Delivery;
import io.sippush.internal.gateway.store.DeliveryKey;
import io.sippush.internal.gateway.store.JournalEntry;
import io.sippush.internal.gateway.store.Lane;
import io.sippush.internal.gateway.store.Notification;
import io.sippush.internal.gateway.store.Phase;
import io.sippush.internal.gateway.store.PushRow;
import java.net.URI;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Turns the report of an attempt into a final state or another wait (PPG 5.1.2.2.5). */
final class Settlement {
  private static final int MAX_HISTORY = 16;
  private static final int MAX_DETAIL = 300;
  private static final Duration LONGEST_RETRY_AFTER = Duration.ofDays(1);

  private final Turn turn;

  private Map<DeliveryKey, Delivery> stored = Map.of();

  Settlement(Turn turn) {
    this.turn = turn;
  }

  /** Takes the rows of attempts that have ended, which in a cluster others may have changed. */
  void prepare(Map<DeliveryKey, Delivery> attempts) {
    stored = attempts;
  }

  void settle(Flight flight, Report report) {
    turn.ended.add(flight);
    turn.ledger.backlog.addInFlight(-1);
    Delivery delivery =
        turn.ledger.isShared() ? stored.get(flight.delivery.key) : flight.delivery.copy();
    if (delivery == null || !flight.holds(delivery)) {
      return; // The lease ran out, and what has been stored since is newer than this report.
    }
    if (flight.fetched) {
      delivery.evidence = Evidence.FETCHED;
    }
    if (flight.withdrawn) {
      delivery.setWithdrawn(true);
    }
    settle(
        delivery,
        flight.push,
        report,
        flight.userSeen || turn.ledger.lane(delivery.to()).hasSeenUser());
    if (flight.receipt != null) {
      receipt(delivery.key, flight.receipt);
    }
  }

  /** Settles some attempts that the last run left under way. They may or may not have been sent. */
  void recover() {
    List<Delivery> orphans =
        turn.ledger.store().due(Phase.SENDING, Long.MAX_VALUE, Scheduler.BATCH);
    abandon(orphans, "the server stopped during an attempt");
    turn.unfinished = !orphans.isEmpty();
  }

  /** Settles attempts whose report will never come. */
  void abandon(List<Delivery> orphans, String why) {
    turn.ledger.loadPushes(orphans);
    turn.ledger.loadLanes(orphans.stream().map(Delivery::to).toList());
    Report report = new Report(new Report.Unavailable(false), why, true, List.of());
    orphans.forEach(
        delivery -> settle(delivery, turn.ledger.push(delivery.key.push()), report, true));
  }

  private void settle(Delivery delivery, PushRow push, Report report, boolean userSeen) {
    boolean attempted = report.mayHaveArrived() || !report.legs().isEmpty();
    boolean withdrawn = delivery.isWithdrawn();
    delivery.setWithdrawn(false);
    if (attempted) {
      remember(delivery, push, report);
    }
    delivery.detail = clipped(report.detail());
    delivery.mayHaveArrived |=
        report.mayHaveArrived()
            || report.verdict() instanceof Report.Delivered
            || delivery.evidence != null;
    if (delivery.key.isMember() && !delivery.mayHaveArrived) {
      turn.ledger.edit(delivery.key).exposed--;
    }
    turn.ledger.put(turn.scheduler.woken(turn.ledger.lane(delivery.to())));

    if (report.verdict() instanceof Report.Delivered delivered) {
      delivery.evidence = stronger(delivery.evidence, delivered.evidence());
      delivery.reply =
          push.method() == DeliveryMethod.CONFIRMED_WITH_RESPONSE ? delivered.reply() : null;
      finish(delivery, push, State.DELIVERED, "");
    } else if (withdrawn && !delivery.mayHaveArrived) {
      finish(delivery, push, State.CANCELLED, Cancelling.BY_INITIATOR);
    } else if (report.verdict() instanceof Report.Rejected rejected) {
      finish(
          delivery,
          push,
          rejected.state(),
          "The push was turned down: "
              + delivery.detail
              + (delivery.mayHaveArrived ? ". An earlier attempt may have arrived." : "."));
    } else if (push.expires() <= turn.now) {
      expire(delivery, push);
    } else if (attempted && push.method() == DeliveryMethod.ONESHOT) {
      giveUp(delivery, push, "Its one attempt failed: ");
    } else if (report.verdict() instanceof Report.Retry retry) {
      retry(delivery, push, retry.atLeast(), attempted);
    } else if (report.verdict() instanceof Report.Unavailable away
        && away.registered()
        && !userSeen) {
      turn.scheduler.setAside(
          delivery, Phase.PARKED, Math.min(turn.scheduler.nextProbe(), push.expires()));
    } else {
      Lane lane = requeue(delivery, push);
      turn.ledger.put(userSeen ? lane : turn.scheduler.asleep(lane));
    }
  }

  private void retry(Delivery delivery, PushRow push, Duration atLeast, boolean attempted) {
    if (attempted && ++delivery.failures >= turn.settings.maxAttempts()) {
      giveUp(delivery, push, "The last of " + delivery.failures + " attempts failed: ");
      return;
    }
    // The back-off comes on top, so that those who were given one Retry-After do not return as one.
    long asked = Collections.min(List.of(atLeast, LONGEST_RETRY_AFTER)).toMillis();
    delivery.notBefore =
        turn.now
            + asked
            + (attempted
                ? turn.backoff.after(delivery.failures)
                : turn.backoff.afterNothingSent(turn.ledger.backlog.load().pending()));
    Lane lane = requeue(delivery, push);
    boolean overtaken = lane.priority() != delivery.priority;
    turn.ledger.put(overtaken ? lane : lane.at(Lane.Stage.RETRY, delivery.notBefore));
  }

  private Lane requeue(Delivery delivery, PushRow push) {
    Lane lane = turn.ledger.lane(delivery.to()).plus(1);
    turn.ledger.put(lane.stage() == Lane.Stage.IDLE ? lane.at(Lane.Stage.READY, turn.now) : lane);
    turn.scheduler.queue(delivery, push);
    return turn.ledger.lane(delivery.to());
  }

  private void giveUp(Delivery delivery, PushRow push, String why) {
    finish(delivery, push, State.UNDELIVERABLE, why + delivery.detail + ".");
  }

  void expire(Delivery delivery, PushRow push) {
    finish(
        delivery,
        push,
        State.EXPIRED,
        "Its deadline passed"
            + (delivery.detail.isEmpty() ? "" : "; the last we saw was: " + delivery.detail)
            + (delivery.mayHaveArrived ? ". It may have arrived." : "."));
  }

  /** The one place where a delivery gets its final state, its record and its notification. */
  void finish(Delivery delivery, PushRow push, State reached, String detail) {
    // "Undeliverable" says that no terminal has it, which a last refusal alone does not show.
    State state =
        reached == State.UNDELIVERABLE && delivery.mayHaveArrived ? State.TIMEOUT : reached;
    if (delivery.phase.isWaiting()) {
      turn.scheduler.withdraw(delivery);
    }
    delivery.phase = Phase.FINISHED;
    delivery.due = turn.now;
    delivery.state = state;
    delivery.detail = detail;
    delivery.evidence = state == State.DELIVERED ? delivery.evidence : null;
    turn.ledger.update(delivery);
    turn.ledger.addPending(push, -1);
    String id = push.publicId();
    turn.ledger.append(new JournalEntry(0, turn.now, delivery.key, charge(delivery, push, id)));
    if (delivery.recipient != null) {
      Duration took = Duration.ofMillis(turn.now - push.received());
      turn.effects.add(() -> turn.listener.finished(push.initiator(), id, state, took));
    }
    Notify notifyTo = push.options().notifyTo();
    if (delivery.key.isMember()) {
      turn.fanouts.memberFinished(delivery, push);
    } else if (notifyTo != null) {
      URI url = notifyTo.url();
      String server = (url.getHost() + ":" + url.getPort()).toLowerCase(Locale.ROOT);
      turn.ledger.owe(new Notification(delivery.key, push.initiator() + " " + server, turn.now, 0));
      turn.owesNotifications = true;
    }
  }

  /** Ends a new delivery that never joined a lane. */
  void turnAway(Delivery delivery, PushRow push, State state, String detail) {
    delivery.phase = Phase.FINISHED;
    finish(delivery, push, state, detail);
  }

  /** A terminal has fetched hosted content, before its answer or after. */
  void fetched(DeliveryKey key) {
    Delivery delivery = read(key);
    if (delivery == null
        || (delivery.state != State.PENDING && delivery.state != State.DELIVERED)) {
      return;
    }
    if (delivery.phase == Phase.SENDING) {
      turn.flightsTo(delivery.to())
          .filter(flight -> flight.delivery.key.equals(key))
          .forEach(flight -> flight.fetched = true);
    } else if (delivery.phase.isWaiting() && key.isMember() && !delivery.mayHaveArrived) {
      turn.ledger.edit(key).exposed++;
    }
    delivery.mayHaveArrived = true;
    delivery.evidence = stronger(delivery.evidence, Evidence.FETCHED);
    turn.ledger.update(delivery);
  }

  /** The network has said what became of a push that it took over. */
  void receipt(DeliveryKey key, Report.Leg leg) {
    Delivery delivery = read(key);
    if (delivery != null && delivery.phase == Phase.SENDING) {
      turn.flightsTo(delivery.to())
          .filter(flight -> flight.delivery.key.equals(key))
          .forEach(flight -> flight.receipt = leg);
    } else if (delivery != null && delivery.state == State.DELIVERED) {
      if (leg.outcome().equals("delivered")) {
        delivery.evidence = stronger(delivery.evidence, Evidence.TERMINAL);
      }
      delivery.history =
          Stream.concat(delivery.history.stream(), Stream.of(attempt(delivery, leg))).toList();
      turn.ledger.update(delivery);
    }
  }

  private @Nullable Delivery read(DeliveryKey key) {
    return turn.ledger.own(turn.ledger.store().delivery(key).stream().toList()).stream()
        .findFirst()
        .orElse(null);
  }

  private Attempt attempt(Delivery delivery, Report.Leg leg) {
    return new Attempt(
        delivery.attempts,
        Instant.ofEpochMilli(turn.now),
        leg.bearer(),
        leg.target(),
        leg.mode(),
        leg.callId(),
        leg.outcome(),
        clipped(leg.detail()),
        leg.chargingId());
  }

  private void remember(Delivery delivery, PushRow push, Report report) {
    delivery.attempts++;
    List<Attempt> history = new ArrayList<>(delivery.history);
    for (Report.Leg leg : report.legs()) {
      Attempt attempt = attempt(delivery, leg);
      history.add(attempt);
      turn.effects.add(() -> turn.listener.attempted(push.publicId(), attempt));
    }
    int keep = Math.max(MAX_HISTORY, report.legs().size());
    delivery.history = history.subList(Math.max(0, history.size() - keep), history.size());
  }

  private static JournalEntry.@Nullable Charge charge(Delivery delivery, PushRow push, String id) {
    if (delivery.recipient == null) {
      return null;
    }
    Attempt last = null;
    for (Attempt attempt : delivery.history) {
      last = last != null && last.outcome().equals("delivered") ? last : attempt;
    }
    return new JournalEntry.Charge(
        id,
        push.initiator(),
        delivery.address,
        delivery.recipient.uri(),
        push.resource().toString(),
        push.content().size(),
        delivery.state,
        delivery.evidence,
        delivery.attempts,
        last == null ? "" : last.bearer(),
        last == null ? "" : last.chargingId());
  }

  private static Evidence stronger(@Nullable Evidence known, Evidence fresh) {
    return known != null && known.compareTo(fresh) > 0 ? known : fresh;
  }

  private static String clipped(String detail) {
    return detail.length() <= MAX_DETAIL ? detail : detail.substring(0, MAX_DETAIL);
  }
}
