package io.sippush.internal.gateway.store;

/** Where a delivery is in its life. The store keeps the ordinal, so new ones go last. */
public enum Phase {
  /** In its recipient's queue. Due when it expires. */
  QUEUED,
  /** Out of the queue, because no terminal takes it now. Due at the next try. */
  PARKED,
  /**
   * Out of the queue until it is due: at its deliver-after time, or its deadline if a receipt is
   * awaited.
   */
  SCHEDULED,
  /** Handed to the bearer, or about to be. */
  SENDING,
  /** A group, which waits for its members. */
  GROUP,
  FINISHED,
  /** Being accepted. It is never stored. */
  NEW;

  public boolean isWaiting() {
    return this == QUEUED || this == PARKED || this == SCHEDULED;
  }
}
