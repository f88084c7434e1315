package io.sippush.jainsip.internal;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.sippush.internal.sip.message.SipRequest;
import io.sippush.internal.sip.transaction.ClientTransaction.User;
import java.util.Optional;
import javax.sip.ClientTransaction;
import javax.sip.Dialog;
import javax.sip.ObjectInUseException;
import javax.sip.SipException;
import javax.sip.SipProvider;
import javax.sip.header.Header;
import javax.sip.message.Request;
import org.jspecify.annotations.Nullable;

/** One request of ours in a client transaction of the stack, whose application data it is. */
final class SentRequest {
  final ProviderTransports owner;
  final String branch;
  final String method;
  final String callId;
  final Optional<OwnCalls.Call> call;
  final User user;

  /** Whether it is an INVITE that has had a 2xx. Used on the SIP thread. */
  boolean accepted;

  private volatile @Nullable ClientTransaction transaction;
  private volatile boolean abandoned;
  private Runnable onAbandoned = () -> {};

  SentRequest(
      ProviderTransports owner, SipRequest request, Optional<OwnCalls.Call> call, User user) {
    this.owner = owner;
    this.branch = request.topBranch();
    this.method = request.method();
    this.callId = request.callId();
    this.call = call;
    this.user = user;
  }

  /** Blocks while the stack connects or writes. */
  void send(SipProvider provider, Request request, Header routeToHop) throws SipException {
    if (abandoned) {
      return;
    }
    // The stack chooses the next hop as it makes the transaction, and can be told only by Route.
    // We have chosen and checked one already, so a Route names it for that moment alone.
    request.addFirst(routeToHop);
    ClientTransaction made = provider.getNewClientTransaction(request);
    made.getRequest().removeFirst(routeToHop.getName());
    made.setApplicationData(this);
    transaction = made;
    Dialog dialog = made.getDialog();
    call.ifPresent(
        own ->
            own.adopt(dialog == null ? "" : requireNonNullElse(dialog.getRemoteTag(), ""), dialog));
    made.sendRequest();
  }

  /** The stack may have put a branch of its own in place of ours, so it must write the CANCEL. */
  Request createCancel() throws SipException {
    return requireNonNull(transaction).createCancel();
  }

  boolean leftWith(String wireBranch) {
    ClientTransaction made = transaction;
    return made != null && wireBranch.equalsIgnoreCase(made.getBranchId());
  }

  /** Keeps it from leaving, if it has yet to. */
  void abandon() {
    abandoned = true;
    onAbandoned.run();
  }

  void onAbandoned(Runnable action) {
    onAbandoned = action;
  }

  /** Stops the retransmissions. */
  void terminate() throws ObjectInUseException {
    ClientTransaction made = transaction;
    if (made != null) {
      made.terminate();
    }
  }
}
