package io.sippush.internal.sip.jain;

import gov.nist.core.CommonLogger;
import gov.nist.javax.sip.EventWrapper;
import gov.nist.javax.sip.SipStackImpl;
import gov.nist.javax.sip.stack.timers.SipTimer;
import javax.sip.IOExceptionEvent;

/**
 * A JAIN-SIP stack that leaves other stacks in the JVM alone. The usual constructor writes its
 * settings into static fields, and stopping a stack ends a pool that all share, so this one does
 * neither.
 */
final class UnconfiguredStack extends SipStackImpl {
  static {
    // All stacks log through this field, and need Log4j while it is empty. The embedder's stack
    // fills it with a logger of its own, whether that stack came before ours or comes later.
    if (CommonLogger.legacyLogger == null) {
      CommonLogger.legacyLogger = new StackLog();
    }
  }

  UnconfiguredStack(SipTimer timer) {
    setTimer(timer);
    // Stopping a stack leaves its event thread blocked for good, and the JVM with it. No event of
    // ours passes through it, so it is told to stop now, and woken to notice.
    getEventScanner().forceStop();
    getEventScanner().addEvent(new EventWrapper(new IOExceptionEvent(this, "", 0, ""), null));
  }

  @Override
  public boolean isReEntrantListener() {
    return true;
  }

  @Override
  public int getConnectionLingerTimer() {
    return 0;
  }

  @Override
  public void stopStack() {
    // Only the finalizer calls this, and the stack owns no thread or socket.
  }
}
