package io.sippush.internal.sip.jain;

import gov.nist.javax.sip.EventWrapper;
import gov.nist.javax.sip.SipStackImpl;
import gov.nist.javax.sip.message.SIPRequest;
import gov.nist.javax.sip.stack.SIPTransaction;
import io.sippush.internal.sip.message.SipRequest;
import io.sippush.internal.sip.message.SipResponse;
import java.time.Duration;
import java.util.Properties;
import java.util.concurrent.ScheduledExecutorService;
import javax.sip.IOExceptionEvent;
import javax.sip.PeerUnavailableException;
import org.jspecify.annotations.Nullable;

/**
 * The transaction layer of RFC 3261 section 17: a JAIN-SIP stack with its parser, sockets, timer
 * and dialogs left out. All calls come on the SIP thread, and so do all callbacks.
 */
public final class TransactionLayer {
  private final SipStackImpl stack;
  private final int t1Millis;

  /** Shared, since tens of thousands of MESSAGEs may wait for slow terminals. */
  private final Skeletons.NonInvite message = new Skeletons.NonInvite("MESSAGE");

  /** Makes a layer whose timers run on {@code loop}. */
  public TransactionLayer(ScheduledExecutorService loop, Duration t1) {
    this.stack = newStack();
    this.t1Millis = Math.toIntExact(t1.toMillis());
    stack.setTimer(new LoopTimer(loop));
    // Stopping the stack leaves its event thread blocked for good, and the JVM with it. No event
    // of ours passes through it, so it is told to stop now, and woken to notice.
    stack.getEventScanner().forceStop();
    stack
        .getEventScanner()
        .addEvent(new EventWrapper(new IOExceptionEvent(stack, "", 0, ""), null));
  }

  /** Synchronized because the constructor of a stack writes static fields. */
  private static synchronized SipStackImpl newStack() {
    Properties properties = new Properties();
    properties.setProperty("javax.sip.STACK_NAME", "sip-push");
    properties.setProperty("javax.sip.AUTOMATIC_DIALOG_SUPPORT", "off");
    properties.setProperty("gov.nist.javax.sip.REENTRANT_LISTENER", "true");
    properties.setProperty("gov.nist.javax.sip.LINGER_TIMER", "0");
    properties.setProperty("gov.nist.javax.sip.STACK_LOGGER", StackLog.class.getName());
    properties.setProperty("gov.nist.javax.sip.TIMER_CLASS_NAME", LoopTimer.class.getName());
    try {
      return new SipStackImpl(properties);
    } catch (PeerUnavailableException e) {
      throw new IllegalStateException("JAIN-SIP did not start", e);
    }
  }

  /** Sends a request that already has its Via, and retransmits it as the transport needs. */
  public ClientTransaction send(SipRequest request, Wire path, ClientTransaction.User user) {
    SIPRequest skeleton =
        request.is("INVITE")
            ? Skeletons.request("INVITE", request.topBranch())
            : (request.is("MESSAGE") ? message : new Skeletons.NonInvite(request.method()))
                .withBranch(request.topBranch());
    return new JainClientTransaction(stack, t1Millis, request, skeleton, path, user).begin();
  }

  /** Hands a response to its transaction. One that has none is dropped (RFC 6026 8.9). */
  public void received(SipResponse response) {
    String branch = response.topBranch();
    String method = response.cseq().method();
    if (stack.findTransaction(Skeletons.key(branch, method), false)
            instanceof JainClientTransaction transaction
        && transaction.getMethod().equals(method)) {
      transaction.received(response);
    }
  }

  /** Whether the request is a retransmission, or the ACK of a failure, and so is dealt with. */
  public boolean absorbs(SipRequest request) {
    return find(request, request.method()) instanceof JainServerTransaction transaction
        && transaction.absorbs(request);
  }

  /** Whether the INVITE that a CANCEL names is known. */
  public boolean knowsInviteOf(SipRequest cancel) {
    return find(cancel, "INVITE") != null;
  }

  /** Begins the transaction for a new request. */
  public ServerTransaction receive(SipRequest request, Wire path) {
    return new JainServerTransaction(stack, t1Millis, path).begin(request);
  }

  private @Nullable SIPTransaction find(SipRequest request, String method) {
    return stack.findTransaction(
        Skeletons.key(Skeletons.serverBranch(request, method), method), true);
  }

  /** What a CANCEL and its INVITE have in common, and no other request has. */
  public static String inviteKey(SipRequest inviteOrCancel) {
    return Skeletons.serverBranch(inviteOrCancel, "INVITE");
  }

  public int clientTransactions() {
    return stack.getClientTransactionTableSize();
  }

  public int serverTransactions() {
    return stack.getServerTransactionTableSize();
  }
}
