package io.sippush.internal.server.http;

import java.time.Duration;
import java.util.function.LongSupplier;

/**
 * Tells when a listener is swamped. Requests that the processors cannot keep up with wait in the
 * sockets, where no queue of ours shows them; what shows is that each round of the network thread
 * finds a crowd.
 */
final class Rounds {
  /** More submissions than this in one round are a crowd. */
  private static final int CROWD = 512;

  /** A burst is served whole; only crowds that go on for this long are overload. */
  private static final long PATIENCE = Duration.ofSeconds(1).toNanos();

  private final LongSupplier nanoTime;
  private int submissions;
  private boolean crowded;
  private long firstCrowd;
  private long lastCrowd;

  Rounds(LongSupplier nanoTime) {
    this.nanoTime = nanoTime;
  }

  synchronized void next() {
    submissions = 0;
  }

  /** Counts a submission, and says whether the listener is swamped. */
  synchronized boolean isSwampedWithOneMore() {
    if (++submissions <= CROWD && !crowded) {
      return false;
    }
    long now = nanoTime.getAsLong();
    crowded &= now - lastCrowd < PATIENCE;
    if (submissions > CROWD) {
      firstCrowd = crowded ? firstCrowd : now;
      lastCrowd = now;
      crowded = true;
    }
    return crowded && lastCrowd - firstCrowd >= PATIENCE;
  }
}
