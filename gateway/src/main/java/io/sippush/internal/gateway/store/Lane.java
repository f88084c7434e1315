package io.sippush.internal.gateway.store;

import io.sippush.internal.gateway.model.Priority;
import io.sippush.internal.gateway.model.Recipient;

/**
 * A recipient's queue as a whole. The scheduler looks at lanes, not at deliveries, so a long queue
 * costs no more than a short one.
 *
 * @param waiting deliveries that are queued, parked or scheduled
 * @param priority no lower than that of any queued delivery
 * @param due when a ready or stalled lane became so, or a sleeping one is to be woken; while it is
 *     sending, when its user was heard of, or 0
 */
public record Lane(
    Recipient recipient, Stage stage, int waiting, Priority priority, long due, Sponsor sponsor) {
  /** The store keeps the ordinal, so new ones go last. */
  public enum Stage {
    /** Nothing is queued. */
    IDLE,
    /** Waits for room in the window. */
    READY,
    /** An attempt is under way. */
    SENDING,
    /** Pauses after a failure. */
    RETRY,
    /** The user is away, and we will hear of the return. */
    HELD,
    /** The user is away, and only trying will tell. */
    PROBING,
    /**
     * Waits for a core that is down or has asked for less, or as a retry, for new pushes to leave
     * room.
     */
    STALLED
  }

  /**
   * The initiator in whose share the lane has its turns. Of those with a push in it, that is the
   * least busy: its push cannot go before those ahead of it have.
   *
   * @param throughPush the last push for which it does so
   */
  public record Sponsor(String initiator, long throughPush) {
    public static final Sponsor UNKNOWN = new Sponsor("", 0);

    public static Sponsor of(PushRow push) {
      return new Sponsor(push.initiator(), push.id());
    }
  }

  /** A lane as the store has it, and as it is to be. */
  public record Change(Lane before, Lane after) {}

  /** One recipient with a long queue is not overload: it drains one push at a time anyway. */
  public static final int MOST_READY = 100;

  public static Lane idle(Recipient recipient) {
    return new Lane(recipient, Stage.IDLE, 0, Priority.LOW, 0, Sponsor.UNKNOWN);
  }

  /** Whether there is nothing to remember of it. */
  public boolean isEmpty() {
    return waiting <= 0 && stage != Stage.SENDING;
  }

  /** What it adds to the deliveries that wait only for their turn. */
  public int ready() {
    return stage == Stage.READY || stage == Stage.SENDING ? Math.min(waiting, MOST_READY) : 0;
  }

  /** Whether the user was heard of since the attempt began, which makes an "unavailable" stale. */
  public boolean hasSeenUser() {
    return stage == Stage.SENDING && due > 0;
  }

  public Lane at(Stage next, long when) {
    return new Lane(
        recipient, next, waiting, next == Stage.IDLE ? Priority.LOW : priority, when, sponsor);
  }

  public Lane plus(int deliveries) {
    return new Lane(recipient, stage, waiting + deliveries, priority, due, sponsor);
  }

  public Lane with(Priority head) {
    return new Lane(recipient, stage, waiting, head, due, sponsor);
  }

  public Lane with(Sponsor next) {
    return new Lane(recipient, stage, waiting, priority, due, next);
  }
}
