package io.sippush.internal.gateway.life;

import io.sippush.internal.gateway.bearer.Report;
import io.sippush.internal.gateway.model.Attempt;
import io.sippush.internal.gateway.model.DeliveryMethod;
import io.sippush.internal.gateway.model.Evidence;
import io.sippush.internal.gateway.model.State;
import io.sippush.internal.gateway.store.Delivery;
import io.sippush.internal.gateway.store.Fanout;
import io.sippush.internal.gateway.store.Phase;
import io.sippush.internal.gateway.store.PushRow;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Decides every change of a delivery: of an address, a group, or a group's member (PPG 5.1.2.2.5).
 */
public final class DeliveryLife {
  public static final String CANCELLED_ON_REQUEST = "Cancelled on request.";

  private static final int MAX_HISTORY = 16;
  private static final int MAX_DETAIL = 300;
  private static final Duration LONGEST_RETRY_AFTER = Duration.ofDays(1);

  /** What a transition may know besides the delivery and its push. */
  public record Context(long now, int maxAttempts, Backoff backoff) {}

  private final Delivery before;
  private final Delivery.Draft next;
  private final PushRow push;
  private final Context context;
  private final long now;

  private DeliveryLife(Delivery before, PushRow push, Context context) {
    this.before = before;
    this.push = push;
    this.context = context;
    next = before.edit();
    now = context.now();
  }

  /** The delivery after an event. One that means nothing in its phase leaves it as it is. */
  public static Delivery next(
      Delivery delivery, PushRow push, DeliveryEvent event, Context context) {
    DeliveryLife life = new DeliveryLife(delivery, push, context);
    boolean changed =
        switch (delivery.phase()) {
          case NEW, QUEUED, PARKED, SCHEDULED -> life.whileWaiting(event);
          case SENDING -> life.whileSending(event);
          case GROUP -> life.whileMembersWait(event);
          case FINISHED -> life.afterTheEnd(event);
        };
    return changed ? life.next.done() : delivery;
  }

  private boolean whileWaiting(DeliveryEvent event) {
    if (event instanceof DeliveryEvent.Admitted admitted) {
      admit(admitted.notBefore());
    } else if (event instanceof DeliveryEvent.Due due) {
      release(due.obstacle());
    } else if (event instanceof DeliveryEvent.Started started) {
      enter(Phase.SENDING, now);
      next.claim = started.claim();
      next.sendingTo = started.sendingTo();
    } else if (event instanceof DeliveryEvent.Cancelled cancelled
        && before.isAssuredlyCancellable()) {
      finish(State.CANCELLED, cancelled.detail());
    } else if (event instanceof DeliveryEvent.Barred barred) {
      finish(State.UNDELIVERABLE, barred.detail());
    } else if (event instanceof DeliveryEvent.Fetched) {
      noteFetch();
      if (before.isHandedOver()) {
        finish(State.DELIVERED, "");
      }
    } else if (event instanceof DeliveryEvent.Receipt receipt && before.isHandedOver()) {
      conclude(receipt.report());
    } else {
      return false;
    }
    return true;
  }

  private boolean whileSending(DeliveryEvent event) {
    if (event instanceof DeliveryEvent.Reported reported) {
      settle(reported);
    } else if (event instanceof DeliveryEvent.Cancelled
        && !next.mayHaveArrived
        && !next.withdrawn) {
      next.withdrawn = true;
    } else if (event instanceof DeliveryEvent.Fetched) {
      noteFetch();
    } else {
      return false;
    }
    return true;
  }

  /**
   * A group is cancelled as a whole only while no member may have the push, which the caller knows.
   */
  private boolean whileMembersWait(DeliveryEvent event) {
    if (event instanceof DeliveryEvent.Cancelled cancelled) {
      finish(State.CANCELLED, cancelled.detail());
    } else if (event instanceof DeliveryEvent.MembersFinished members) {
      sumUp(members.tally());
    } else {
      return false;
    }
    return true;
  }

  /** A final state stays. Only the evidence of a delivery can grow. */
  private boolean afterTheEnd(DeliveryEvent event) {
    if (next.state != State.DELIVERED) {
      return false;
    } else if (event instanceof DeliveryEvent.Fetched) {
      noteFetch();
    } else if (event instanceof DeliveryEvent.Receipt receipt) {
      note(receipt.report());
    } else {
      return false;
    }
    return true;
  }

  private void admit(long notBefore) {
    if (before.recipient() == null) {
      enter(Phase.GROUP, 0);
    } else if (notBefore > now) {
      enter(Phase.SCHEDULED, notBefore);
    } else {
      release(null);
    }
  }

  private void release(@Nullable String obstacle) {
    next.mayHaveArrived |= before.isHandedOver();
    next.evidence = next.evidence == Evidence.FETCHED ? Evidence.FETCHED : null;
    if (push.damaged()) {
      finish(State.UNDELIVERABLE, "Its stored record is damaged. The server's log names the row.");
    } else if (push.expires() <= now) {
      expire();
    } else if (obstacle != null) {
      next.detail = clipped(obstacle);
      park();
    } else {
      queue();
    }
  }

  private void settle(DeliveryEvent.Reported event) {
    Report report = event.report();
    Report.Verdict verdict = report.verdict();
    boolean attempted = report.wasAttempted();
    if (attempted) {
      next.attempts++;
      remember(report.legs(), Math.max(MAX_HISTORY, report.legs().size()));
    }
    next.detail = clipped(report.detail());
    if (verdict instanceof Report.HandedOver handedOver) {
      awaitProof(handedOver);
      return;
    }
    next.mayHaveArrived |= report.mayHaveArrived() || verdict instanceof Report.Delivered;

    if (verdict instanceof Report.Delivered delivered) {
      raise(delivered.evidence());
      next.reply =
          push.method() == DeliveryMethod.CONFIRMED_WITH_RESPONSE ? delivered.reply() : null;
      finish(State.DELIVERED, "");
    } else if (before.withdrawn() && !next.mayHaveArrived) {
      finish(State.CANCELLED, CANCELLED_ON_REQUEST);
    } else if (verdict instanceof Report.Rejected rejected) {
      finish(
          rejected.state(),
          "The push was turned down: "
              + next.detail
              + (next.mayHaveArrived ? ". An earlier attempt may have arrived." : "."));
    } else if (push.expires() <= now) {
      expire();
    } else if (attempted && push.method() == DeliveryMethod.ONESHOT) {
      finish(State.UNDELIVERABLE, "Its one attempt failed: " + next.detail + ".");
    } else if (verdict instanceof Report.Retry retry) {
      retry(retry.atLeast(), attempted && !event.coreAway());
    } else if (event.userSeen() || event.foundUserAbsent()) {
      queue();
    } else {
      park();
    }
  }

  /** Out of the queue, so that the recipient's later pushes need not wait with it. */
  private void awaitProof(Report.HandedOver handedOver) {
    Duration patience = handedOver.patience();
    raise(handedOver.evidence());
    if (next.evidence == Evidence.FETCHED) {
      finish(State.DELIVERED, "");
    } else if (patience == null || push.method() == DeliveryMethod.ONESHOT) {
      enter(Phase.SCHEDULED, push.expires());
    } else {
      enter(Phase.PARKED, Math.min(now + patience.toMillis(), push.expires()));
    }
  }

  private void conclude(Report receipt) {
    note(receipt);
    next.mayHaveArrived |= receipt.mayHaveArrived();
    if (receipt.verdict() instanceof Report.Rejected rejected) {
      finish(rejected.state(), "The network gave it up: " + clipped(receipt.detail()) + ".");
    } else {
      finish(State.DELIVERED, "");
    }
  }

  private void note(Report receipt) {
    if (receipt.verdict() instanceof Report.Delivered delivered) {
      raise(delivered.evidence());
    }
    remember(receipt.legs(), Integer.MAX_VALUE);
  }

  private void retry(Duration atLeast, boolean counts) {
    if (counts && ++next.failures >= context.maxAttempts()) {
      finish(
          State.UNDELIVERABLE,
          "The last of " + next.failures + " attempts failed: " + next.detail + ".");
      return;
    }
    // The back-off comes on top, so that those who were given one Retry-After do not return as one.
    long asked = Collections.min(List.of(atLeast, LONGEST_RETRY_AFTER)).toMillis();
    next.notBefore =
        now
            + asked
            + (counts
                ? context.backoff().after(next.failures)
                : context.backoff().afterNothingSent(now));
    queue();
  }

  private void sumUp(Fanout tally) {
    next.mayHaveArrived = tally.exposed > 0;
    State state = State.UNDELIVERABLE;
    if (tally.delivered > 0) {
      state = State.DELIVERED;
    } else if (tally.exposed == 0
        && (tally.cancelled || isEveryone(tally.membersCancelled, tally))) {
      state = State.CANCELLED;
    } else if (tally.expired > 0) {
      state = State.EXPIRED;
    } else if (tally.exposed == 0 && isEveryone(tally.membersAborted, tally)) {
      state = State.ABORTED;
    }
    String doubt = tally.delivered == 0 && next.mayHaveArrived ? " It may have arrived." : "";
    finish(
        state, "Delivered to " + tally.delivered + " of " + tally.members() + " members." + doubt);
  }

  private static boolean isEveryone(int members, Fanout tally) {
    return members > 0 && members == tally.members();
  }

  private void queue() {
    enter(Phase.QUEUED, push.expires());
  }

  private void park() {
    enter(Phase.PARKED, Math.min(now + context.backoff().afterAbsence(), push.expires()));
  }

  private void expire() {
    finish(
        State.EXPIRED,
        "Its deadline passed"
            + (next.detail.isEmpty() ? "" : "; the last we saw was: " + next.detail)
            + (next.mayHaveArrived ? ". It may have arrived." : "."));
  }

  private void finish(State reached, String detail) {
    // "Undeliverable" says that no terminal has it, which a last refusal alone does not show.
    next.state = reached == State.UNDELIVERABLE && next.mayHaveArrived ? State.TIMEOUT : reached;
    next.detail = detail;
    next.evidence = reached == State.DELIVERED ? next.evidence : null;
    enter(Phase.FINISHED, now);
  }

  private void enter(Phase phase, long due) {
    next.phase = phase;
    next.due = due;
    next.claim = 0;
    next.withdrawn = false;
    next.sendingTo = null;
  }

  private void noteFetch() {
    next.mayHaveArrived = true;
    raise(Evidence.FETCHED);
  }

  private void raise(Evidence fresh) {
    next.evidence =
        next.evidence != null && next.evidence.compareTo(fresh) > 0 ? next.evidence : fresh;
  }

  private void remember(List<Report.Leg> legs, int keep) {
    List<Attempt> history = new ArrayList<>(next.history);
    for (Report.Leg leg : legs) {
      history.add(
          new Attempt(
              next.attempts,
              Instant.ofEpochMilli(now),
              leg.bearer(),
              leg.target(),
              leg.mode(),
              leg.callId(),
              leg.outcome(),
              clipped(leg.detail()),
              leg.chargingId()));
    }
    next.history = List.copyOf(history.subList(Math.max(0, history.size() - keep), history.size()));
  }

  private static String clipped(String detail) {
    return detail.length() <= MAX_DETAIL ? detail : detail.substring(0, MAX_DETAIL);
  }
}
