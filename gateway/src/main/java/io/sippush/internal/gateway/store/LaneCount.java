package io.sippush.internal.gateway.store;

import io.sippush.internal.gateway.model.Priority;

/**
 * A running total of lanes, or a change to one.
 *
 * @param lanes those that are ready or stalled
 * @param ready the sum of {@link Lane#ready}
 */
public record LaneCount(Key key, long lanes, long ready) {
  /** Which lanes are counted together. They are also one queue. */
  public record Key(String sponsor, Lane.Stage stage, Priority priority) {}

  /** What a lane adds to the totals, or with a sign of -1 takes from them. */
  public static LaneCount of(Lane lane, int sign) {
    boolean queues = lane.stage() == Lane.Stage.READY || lane.stage() == Lane.Stage.STALLED;
    return new LaneCount(
        new Key(lane.sponsor().initiator(), lane.stage(), lane.priority()),
        queues ? sign : 0,
        (long) sign * lane.ready());
  }

  public boolean isZero() {
    return lanes == 0 && ready == 0;
  }

  public LaneCount plus(LaneCount other) {
    return new LaneCount(key, lanes + other.lanes, ready + other.ready);
  }
}
