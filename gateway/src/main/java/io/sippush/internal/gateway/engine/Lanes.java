package io.sippush.internal.gateway.engine;

import io.sippush.internal.gateway.store.Delivery;
import io.sippush.internal.gateway.store.Lane;
import io.sippush.internal.gateway.store.Lane.Stage;
import io.sippush.internal.gateway.store.Phase;
import io.sippush.internal.gateway.store.PushRow;
import java.time.Duration;

/** Keeps each lane in step with its deliveries. */
final class Lanes {
  /** A held lane is looked at this often even without news, in case some was lost in a crash. */
  private static final long RECHECK_MILLIS = Duration.ofHours(1).toMillis();

  private final Turn turn;

  Lanes(Turn turn) {
    this.turn = turn;
  }

  /**
   * Follows a change of one delivery.
   *
   * @param userAbsent whether an attempt has just found nobody there
   */
  void follow(Delivery before, Delivery after, PushRow push, boolean userAbsent) {
    if (before.phase() == after.phase()
        || (before.phase() == Phase.NEW && after.phase() == Phase.FINISHED)) {
      return;
    }
    Lane lane = turn.ledger.lane(after.to()).plus(waiting(after) - waiting(before));
    boolean overtakes =
        after.phase() == Phase.QUEUED && after.priority().compareTo(lane.priority()) < 0;
    if (after.phase() == Phase.QUEUED) {
      lane = (overtakes ? lane.with(after.priority()) : lane).with(sponsor(lane.sponsor(), push));
    } else if (lane.sponsor().throughPush() == push.id()) {
      lane = lane.with(new Lane.Sponsor(lane.sponsor().initiator(), 0));
    }

    if (after.phase() == Phase.SENDING) {
      lane = lane.with(after.priority()).at(Stage.SENDING, 0);
    } else if (before.phase() == Phase.SENDING) {
      lane = afterAttempt(lane, after, userAbsent);
    } else if (after.phase() == Phase.QUEUED) {
      lane = lane.stage() == Stage.IDLE || (isPaused(lane) && overtakes) ? woken(lane) : lane;
    } else if (before.phase() == Phase.QUEUED
        && isPaused(lane)
        && after.priority() == lane.priority()) {
      lane =
          woken(
              lane); // The pause may have been this delivery's, and the others need not sit it out.
    }
    turn.ledger.put(lane);
  }

  private static int waiting(Delivery delivery) {
    return delivery.phase().isWaiting() ? 1 : 0;
  }

  private static boolean isPaused(Lane lane) {
    return lane.stage() == Stage.RETRY
        || lane.stage() == Stage.PROBING
        || lane.stage() == Stage.STALLED;
  }

  /** A delivery that is to be tried again holds up those behind it, but none of higher priority. */
  private Lane afterAttempt(Lane lane, Delivery delivery, boolean userAbsent) {
    if (delivery.phase() != Phase.QUEUED || lane.priority() != delivery.priority()) {
      return woken(lane);
    } else if (userAbsent) {
      return asleep(lane);
    }
    return delivery.notBefore() > turn.now
        ? lane.at(Stage.RETRY, delivery.notBefore())
        : woken(lane);
  }

  private Lane.Sponsor sponsor(Lane.Sponsor present, PushRow queued) {
    if (present.initiator().equals(queued.initiator())) {
      return new Lane.Sponsor(present.initiator(), Math.max(present.throughPush(), queued.id()));
    }
    return present.throughPush() == 0
            || busyness(queued.initiator()) <= busyness(present.initiator())
        ? Lane.Sponsor.of(queued)
        : present;
  }

  private long busyness(String initiator) {
    return turn.ledger.backlog.queuedLanes(initiator) + turn.window.places(initiator);
  }

  void wake(Lane lane) {
    turn.ledger.put(woken(lane));
  }

  private Lane woken(Lane lane) {
    return lane.waiting() > 0 && turn.users.isAway(lane.recipient())
        ? held(lane)
        : lane.at(Stage.READY, turn.now);
  }

  /** For a user who turned out to be away. */
  Lane asleep(Lane lane) {
    return turn.users.isAway(lane.recipient())
        ? held(lane)
        : lane.at(Stage.PROBING, turn.now + turn.context.backoff().afterAbsence());
  }

  /**
   * No jitter here: rising times append to the index, where random ones would dirty a page each.
   */
  Lane held(Lane lane) {
    return lane.at(Stage.HELD, turn.now + RECHECK_MILLIS);
  }
}
