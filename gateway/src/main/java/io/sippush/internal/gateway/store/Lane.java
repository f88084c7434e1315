package io.sippush.internal.gateway.store;

import io.sippush.internal.gateway.model.Priority;
import io.sippush.internal.gateway.model.Recipient;

/**
 * A recipient's queue as a whole. The scheduler looks at lanes, not at deliveries, so a long queue
 * costs no more than a short one. A lane in which nothing waits is not stored, unless it is sending
 * in a cluster.
 *
 * @param waiting deliveries that are queued, parked or scheduled
 * @param priority no lower than that of any queued delivery
 * @param due when a ready lane became so, or a sleeping one is to be woken; while it is sending,
 *     when its user was heard of, or 0
 */
public record Lane(Recipient recipient, Stage stage, int waiting, Priority priority, long due) {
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
    PROBING
  }

  /** One recipient with a long queue is not overload: it drains one push at a time anyway. */
  public static final int MOST_READY = 100;

  public static Lane idle(Recipient recipient) {
    return new Lane(recipient, Stage.IDLE, 0, Priority.LOW, 0);
  }

  public Lane at(Stage next, long when) {
    return new Lane(recipient, next, waiting, next == Stage.IDLE ? Priority.LOW : priority, when);
  }

  /** What it adds to the deliveries that wait only for their turn. */
  public int ready() {
    return stage == Stage.READY || stage == Stage.SENDING ? Math.min(waiting, MOST_READY) : 0;
  }

  /** Whether another node has heard of the user since the attempt began. */
  public boolean hasSeenUser() {
    return stage == Stage.SENDING && due > 0;
  }

  public Lane plus(int deliveries) {
    return new Lane(recipient, stage, waiting + deliveries, priority, due);
  }

  public Lane with(Priority head) {
    return new Lane(recipient, stage, waiting, head, due);
  }
}
