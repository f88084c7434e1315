package io.sippush.internal.gateway.model;

import java.time.Duration;
import java.time.Instant;

/**
 * One node of a cluster, as it last reported.
 *
 * @param silence how long ago that was
 */
public record Node(
    String name,
    boolean self,
    Standing standing,
    Instant started,
    Duration silence,
    int inFlight,
    int subscriptions) {
  /** The store keeps the ordinal, so new ones go last. */
  public enum Standing {
    UP,
    STOPPED,
    /** Its lease ran out. */
    LOST
  }
}
