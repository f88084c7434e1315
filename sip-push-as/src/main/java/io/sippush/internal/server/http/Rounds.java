package io.sippush.internal.server.http;

/**
 * Sheds load at the door. When the processors cannot keep up, requests wait in the sockets, where
 * no queue of ours shows them; what shows is that each round of the network thread finds a crowd.
 */
final class Rounds {
  /** Submissions that one round takes while it is swamped. */
  static final int SHARE = 512;

  /** A burst is served whole; only so many crowded rounds are overload. */
  static final int PATIENCE = 4;

  private int submissions;
  private int crowded;

  synchronized void next() {
    crowded = submissions > SHARE ? Math.min(crowded + 1, 2 * PATIENCE) : Math.max(crowded - 1, 0);
    submissions = 0;
  }

  /** Counts a submission, and says whether there is room for it. */
  synchronized boolean admits() {
    return ++submissions <= SHARE || crowded < PATIENCE;
  }
}
