package io.sippush.internal.sip.jain;

import gov.nist.javax.sip.SipStackImpl;
import gov.nist.javax.sip.stack.SIPStackTimerTask;
import gov.nist.javax.sip.stack.SIPTransactionStack;
import gov.nist.javax.sip.stack.timers.SipTimer;
import io.sippush.internal.sip.Timers;
import java.time.Duration;
import java.util.Properties;

/** Runs the stack's timers on the SIP thread, so that a transaction is never touched by two. */
final class LoopTimer implements SipTimer {
  private final Timers loop;

  LoopTimer(Timers loop) {
    this.loop = loop;
  }

  static LoopTimer of(SIPTransactionStack stack) {
    return (LoopTimer) stack.getTimer();
  }

  Timers.Timer after(long millis, Runnable task) {
    return loop.after(Duration.ofMillis(millis), task);
  }

  @Override
  public boolean schedule(SIPStackTimerTask task, long delay) {
    task.setSipTimerTask(after(delay, task::runTask));
    return true;
  }

  @Override
  public boolean scheduleWithFixedDelay(SIPStackTimerTask task, long delay, long period) {
    task.setSipTimerTask(
        after(
            delay,
            () -> {
              // Booked first, so that the task can cancel it.
              scheduleWithFixedDelay(task, period, period);
              task.runTask();
            }));
    return true;
  }

  @Override
  public boolean cancel(SIPStackTimerTask task) {
    task.cleanUpBeforeCancel();
    if (task.getSipTimerTask() instanceof Timers.Timer timer) {
      timer.cancel();
    }
    return true;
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
