package io.sippush.internal.sip.jain;

import static java.util.Objects.requireNonNull;

import gov.nist.javax.sip.SipStackImpl;
import gov.nist.javax.sip.stack.SIPStackTimerTask;
import gov.nist.javax.sip.stack.SIPTransactionStack;
import gov.nist.javax.sip.stack.timers.SipTimer;
import java.util.Properties;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Runs the stack's timers on the SIP thread, so that a transaction is never touched by two. */
public final class LoopTimer implements SipTimer {
  private static final Logger LOG = LoggerFactory.getLogger(LoopTimer.class);
  private final @Nullable ScheduledExecutorService loop;

  /** For the stack's constructor, which would otherwise start a timer thread. Never schedules. */
  public LoopTimer() {
    this.loop = null;
  }

  LoopTimer(ScheduledExecutorService loop) {
    this.loop = loop;
  }

  static LoopTimer of(SIPTransactionStack stack) {
    return (LoopTimer) stack.getTimer();
  }

  Future<?> after(long millis, Runnable task) {
    return requireNonNull(loop).schedule(() -> run(task), millis, TimeUnit.MILLISECONDS);
  }

  /** An executor keeps a task's failure in a future that nobody reads. */
  public static void run(Runnable task) {
    try {
      task.run();
    } catch (RuntimeException e) {
      LOG.error("A SIP timer failed", e);
    }
  }

  @Override
  public boolean schedule(SIPStackTimerTask task, long delay) {
    task.setSipTimerTask(after(delay, task::runTask));
    return true;
  }

  @Override
  public boolean scheduleWithFixedDelay(SIPStackTimerTask task, long delay, long period) {
    task.setSipTimerTask(
        requireNonNull(loop)
            .scheduleWithFixedDelay(
                () -> run(task::runTask), delay, period, TimeUnit.MILLISECONDS));
    return true;
  }

  @Override
  public boolean cancel(SIPStackTimerTask task) {
    task.cleanUpBeforeCancel();
    return task.getSipTimerTask() instanceof Future<?> scheduled && scheduled.cancel(false);
  }

  @Override
  public void start(SipStackImpl stack, Properties properties) {
    // The loop is already running.
  }

  @Override
  public void stop() {
    // The loop's owner stops it.
  }

  @Override
  public boolean isStarted() {
    return true;
  }
}
