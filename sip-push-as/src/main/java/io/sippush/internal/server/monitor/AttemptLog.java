package io.sippush.internal.server.monitor;

import io.sippush.internal.gateway.model.Attempt;
import io.sippush.internal.server.text.Words;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.event.Level;

/** A line for each attempt that failed, and at debug level for every one. */
final class AttemptLog {
  /** A core that is down fails thousands of attempts a second. */
  private static final int MAX_PER_SECOND = 20;

  private static final Logger LOG = LoggerFactory.getLogger(AttemptLog.class);

  private long second;
  private int written;
  private long skipped;

  void write(String id, Attempt attempt, boolean success) {
    if (LOG.isDebugEnabled() || (!success && hasRoom(attempt.at().getEpochSecond()))) {
      LOG.atLevel(success ? Level.DEBUG : Level.INFO)
          .addKeyValue("push", id)
          .addKeyValue("call-id", attempt.callId())
          .addKeyValue("bearer", attempt.bearer())
          .log(
              "Attempt {}: {}{}",
              attempt.number(),
              attempt.outcome(),
              attempt.detail().isEmpty() ? "" : " (" + Words.printable(attempt.detail()) + ")");
    }
  }

  private synchronized boolean hasRoom(long now) {
    if (now != second) {
      if (skipped > 0) {
        LOG.info("{} more attempts failed. Each push's status has its own.", skipped);
      }
      second = now;
      written = 0;
      skipped = 0;
    }
    if (++written > MAX_PER_SECOND) {
      skipped++;
    }
    return written <= MAX_PER_SECOND;
  }
}
