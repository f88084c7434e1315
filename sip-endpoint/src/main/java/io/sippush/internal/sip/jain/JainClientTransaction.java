package io.sippush.internal.sip.jain;

import static java.util.Objects.requireNonNull;

import gov.nist.javax.sip.message.SIPRequest;
import gov.nist.javax.sip.message.SIPResponse;
import gov.nist.javax.sip.stack.MessageChannel;
import gov.nist.javax.sip.stack.SIPClientTransactionImpl;
import gov.nist.javax.sip.stack.SIPDialog;
import gov.nist.javax.sip.stack.SIPTransactionStack;
import gov.nist.javax.sip.stack.ServerResponseInterface;
import io.sippush.internal.sip.Timers;
import io.sippush.internal.sip.message.SipRequest;
import io.sippush.internal.sip.message.SipResponse;
import io.sippush.internal.sip.message.Via;
import io.sippush.internal.sip.transaction.ClientTransaction;
import io.sippush.internal.sip.transaction.Wire;
import java.io.IOException;
import java.io.UncheckedIOException;
import org.jspecify.annotations.Nullable;

/** JAIN-SIP's client transaction, with the Accepted state that RFC 6026 added to it. */
final class JainClientTransaction extends SIPClientTransactionImpl implements ClientTransaction {
  private final WireChannel channel;
  private final ClientTransaction.User user;
  private @Nullable SipRequest invite;
  private @Nullable SipResponse current;
  private Timers.@Nullable Timer timerF;
  private boolean accepted;

  JainClientTransaction(
      SIPTransactionStack stack,
      int t1Millis,
      SipRequest request,
      SIPRequest skeleton,
      Wire wire,
      ClientTransaction.User user) {
    this(stack, new WireChannel(stack, wire), user);
    invite = request.is("INVITE") ? request : null;
    setRetransmitTimer(t1Millis);
    setTimerT4(0); // Timer K only absorbs repeated responses, and without it they are dropped too.
    setOriginalRequest(skeleton);
    transactionId = skeleton.getTransactionId();
    setBranch(invite == null ? Via.MAGIC_COOKIE : request.topBranch());
  }

  private JainClientTransaction(
      SIPTransactionStack stack, WireChannel channel, ClientTransaction.User user) {
    super(stack, channel);
    this.channel = channel;
    this.user = user;
  }

  JainClientTransaction begin() {
    channel.carry(user::sendRequest);
    testAndSetTransactionTerminatedEvent(); // There is no SipProvider to tell.

    setResponseInterface(new Upward());
    sipStack.addTransaction(this);
    try {
      sendMessage(getOriginalRequest());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return this;
  }

  void received(SipResponse response) {
    if (accepted && !response.isSuccess()) {
      return;
    }
    if (invite != null && response.status() >= 300) {
      // The state machine now sends the ACK, and again for each repeat of the failure.
      channel.carry(invite.companion("ACK", response.headers().first("To").orElseThrow()).encode());
    }
    current = response;
    SIPResponse skeleton = Skeletons.received(response.status(), getMethod(), getBranch());

    accepted |= invite != null && response.isSuccess();
    processResponse(skeleton, channel, null);
    current = null;
    if (response.isFinal()) {
      stopTimerF();
    }
  }

  /**
   * A non-INVITE request on a connection needs Timer F alone (RFC 3261 17.1.2.2). The stack's own
   * timer ticks every T1, and would keep a finished transaction for the collector to copy until
   * then.
   */
  @Override
  public void startTransactionTimer() {
    if (invite != null || !isReliable()) {
      super.startTransactionTimer();
    } else if (timerF == null) {
      timerF = LoopTimer.of(sipStack).after(64L * getBaseTimerInterval(), this::timerFFired);
    }
  }

  private void timerFFired() {
    try {
      fireTimeoutTimer();
    } finally {
      cleanUpOnTerminated();
    }
  }

  private void stopTimerF() {
    if (timerF != null) {
      timerF.cancel();
    }
  }

  @Override
  public void raiseErrorEvent(int kind) {
    user.timeout();
    super.raiseErrorEvent(kind);
  }

  @Override
  protected void cleanUpOnTerminated() {
    if (accepted) {
      LoopTimer.of(sipStack)
          .after(64L * getBaseTimerInterval(), super::cleanUpOnTerminated); // Timer M
    } else {
      super.cleanUpOnTerminated();
    }
  }

  @Override
  public void abandon() {
    stopTimerF();
    terminate();
    sipStack.removeTransaction(this);
  }

  private final class Upward implements ServerResponseInterface {
    @Override
    public void processResponse(
        SIPResponse skeleton, MessageChannel source, @Nullable SIPDialog dialog) {
      user.response(requireNonNull(current));
    }

    @Override
    public void processResponse(SIPResponse skeleton, MessageChannel source) {
      processResponse(skeleton, source, null);
    }
  }
}
