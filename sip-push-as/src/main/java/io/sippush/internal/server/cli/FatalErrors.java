package io.sippush.internal.server.cli;

import io.sippush.internal.gateway.engine.Workers;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Ends a server that has lost a thread which it cannot do without, so that its supervisor starts
 * another.
 */
final class FatalErrors implements Thread.UncaughtExceptionHandler {
  private static final Logger LOG = LoggerFactory.getLogger(FatalErrors.class);

  private final Runnable halt;

  FatalErrors(Runnable halt) {
    this.halt = halt;
  }

  /** It halts, since an orderly stop would wait for the thread that is gone. */
  static void install() {
    Thread.setDefaultUncaughtExceptionHandler(
        new FatalErrors(() -> Runtime.getRuntime().halt(Exit.FAILED)));
  }

  @Override
  public void uncaughtException(Thread thread, Throwable cause) {
    if (!Workers.isOne(thread) && !(cause instanceof Error)) {
      LOG.error("The thread {} has ended with an error", thread.getName(), cause);
      return;
    }
    try {
      LOG.error(
          "The thread {} has died, so the server exits. What was accepted is safe; start the server again.",
          thread.getName(),
          cause);
    } finally {
      halt.run();
    }
  }
}
