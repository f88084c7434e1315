package io.sippush.internal.sip.jain;

import gov.nist.javax.sip.SipStackImpl;
import gov.nist.javax.sip.message.SIPRequest;
import gov.nist.javax.sip.stack.SIPTransaction;
import io.sippush.internal.sip.Timers;
import io.sippush.internal.sip.message.SipRequest;
import io.sippush.internal.sip.message.SipResponse;
import io.sippush.internal.sip.transaction.ClientTransaction;
import io.sippush.internal.sip.transaction.ServerTransaction;
import io.sippush.internal.sip.transaction.TransactionLayer;
import io.sippush.internal.sip.transaction.Wire;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * The transaction layer of RFC 3261 section 17: a JAIN-SIP stack with its parser, sockets, timer
 * and dialogs left out. All calls come on the SIP thread, and so do all callbacks.
 */
public final class JainTransactionLayer implements TransactionLayer {
  private final SipStackImpl stack;
  private final int t1Millis;

  /** Shared, since tens of thousands of MESSAGEs may wait for slow terminals. */
  private final Skeletons.NonInvite message = new Skeletons.NonInvite("MESSAGE");

  /** Makes a layer whose timers run on {@code loop}. */
  public JainTransactionLayer(Timers loop, Duration t1) {
    this.stack = new UnconfiguredStack(new LoopTimer(loop));
    this.t1Millis = Math.toIntExact(t1.toMillis());
  }

  @Override
  public ClientTransaction send(SipRequest request, Wire path, ClientTransaction.User user) {
    SIPRequest skeleton =
        request.is("INVITE")
            ? Skeletons.request("INVITE", request.topBranch())
            : (request.is("MESSAGE") ? message : new Skeletons.NonInvite(request.method()))
                .withBranch(request.topBranch());
    return new JainClientTransaction(stack, t1Millis, request, skeleton, path, user).begin();
  }

  @Override
  public void received(SipResponse response) {
    String branch = response.topBranch();
    String method = response.cseq().method();
    if (stack.findTransaction(Skeletons.key(branch, method), false)
            instanceof JainClientTransaction transaction
        && transaction.getMethod().equals(method)) {
      transaction.received(response);
    }
  }

  @Override
  public boolean absorbs(SipRequest request) {
    return find(request, request.method()) instanceof JainServerTransaction transaction
        && transaction.absorbs(request);
  }

  @Override
  public boolean knowsInviteOf(SipRequest cancel) {
    return find(cancel, "INVITE") != null;
  }

  @Override
  public ServerTransaction receive(SipRequest request, Wire path) {
    return new JainServerTransaction(stack, t1Millis, path).begin(request);
  }

  private @Nullable SIPTransaction find(SipRequest request, String method) {
    return stack.findTransaction(
        Skeletons.key(TransactionLayer.serverKey(request, method), method), true);
  }

  @Override
  public int clientTransactions() {
    return stack.getClientTransactionTableSize();
  }

  @Override
  public int serverTransactions() {
    return stack.getServerTransactionTableSize();
  }
}
