package io.sippush.msrp.internal;

/**
 * What the sender agent needs of a file offer, beyond its API, to be sure that no content has left.
 */
public interface OutgoingTransfers {
  /** Cancels the files whose transfer has yet to start, as it has while no connection is bound. */
  void cancelUnstarted();

  /**
   * Whether any of this file, counted from 0, may have left. It is final once the file has its
   * result.
   */
  boolean hasStarted(int file);
}
