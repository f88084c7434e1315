package io.sippush.internal.sip.jain;

import gov.nist.javax.sip.SipProviderImpl;
import gov.nist.javax.sip.message.SIPRequest;
import gov.nist.javax.sip.message.SIPResponse;
import gov.nist.javax.sip.stack.SIPServerTransactionImpl;
import gov.nist.javax.sip.stack.SIPTransactionStack;
import io.sippush.internal.sip.message.SipMessage;
import io.sippush.internal.sip.message.SipRequest;
import io.sippush.internal.sip.message.SipResponse;
import io.sippush.internal.sip.transaction.ServerTransaction;
import io.sippush.internal.sip.transaction.TransactionLayer;
import io.sippush.internal.sip.transaction.Wire;
import java.io.IOException;
import java.io.UncheckedIOException;
import org.jspecify.annotations.Nullable;

/** JAIN-SIP's server transaction, with the Accepted state that RFC 6026 added to it. */
final class JainServerTransaction extends SIPServerTransactionImpl implements ServerTransaction {
  private final Wire wire;
  private byte[] lastSent = SipMessage.NO_BODY;
  private boolean accepted;

  JainServerTransaction(SIPTransactionStack stack, int t1Millis, Wire wire) {
    super(stack, new WireChannel(stack, wire));
    this.wire = wire;
    setRetransmitTimer(t1Millis);
  }

  JainServerTransaction begin(SipRequest request) {
    // The stack keys its table by branch alone, so the skeleton's branch holds the whole key.
    SIPRequest skeleton =
        Skeletons.request(request.method(), TransactionLayer.serverKey(request, request.method()));
    testAndSetTransactionTerminatedEvent(); // There is no SipProvider to tell.
    setRequestInterface((unused, source) -> {});
    setOriginalRequest(skeleton);
    processRequest(skeleton, getMessageChannel());
    sipStack.mapTransaction(this);
    return this;
  }

  boolean absorbs(SipRequest request) {
    if (request.is("ACK") && accepted) {
      return false; // RFC 2543 peers reuse the branch for the ACK of a 2xx, which is not ours.
    }
    processRequest(Skeletons.request(request.method(), getBranch()), getMessageChannel());
    return true;
  }

  @Override
  public void respond(SipResponse response) {
    lastSent = response.encode();
    accepted = isInviteTransaction() && response.isSuccess();
    try {
      sendMessage(Skeletons.response(response.status(), getMethod(), getBranch()));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    if (response.isFinal() && !isInviteTransaction()) {
      // Timer J keeps a transaction for 32 s, and only the bytes to repeat are needed.
      originalRequest = null;
      lastResponse = null;
    }
  }

  @Override
  protected void sendResponse(SIPResponse skeleton) {
    resendLastResponseAsBytes();
  }

  @Override
  public void resendLastResponseAsBytes() {
    wire.send(lastSent);
  }

  @Override
  public @Nullable SipProviderImpl getSipProvider() {
    return null;
  }

  @Override
  public @Nullable String getMergeId() {
    return null; // The user agent core finds merged requests.
  }

  @Override
  public void cleanUp() {
    if (accepted) {
      LoopTimer.of(sipStack).after(64L * getBaseTimerInterval(), super::cleanUp); // Timer L
    } else {
      super.cleanUp();
    }
  }
}
