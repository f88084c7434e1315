package io.sippush.jainsip.internal;

import static java.util.Objects.requireNonNull;

import io.sippush.internal.sip.Timers;
import io.sippush.internal.sip.message.SipRequest;
import io.sippush.internal.sip.message.SipResponse;
import io.sippush.internal.sip.transaction.ClientTransaction;
import io.sippush.internal.sip.transaction.ServerTransaction;
import io.sippush.internal.sip.transaction.TransactionLayer;
import io.sippush.internal.sip.transaction.Wire;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;

/**
 * The transaction layer of a hosted sender. The stack's own transactions retransmit, absorb repeats
 * and acknowledge failures, so all that is left is to match responses with who waits for them.
 */
final class ProviderTransactions implements TransactionLayer {
  final OwnCalls calls;
  private final ProviderTransports stack;
  private final Timers timers;
  private final Duration timerM;
  private final Map<String, SentRequest> waiting = new HashMap<>();
  private int unanswered;

  ProviderTransactions(ProviderTransports stack, Timers timers, Duration t1) {
    this.stack = stack;
    this.timers = timers;
    this.timerM = t1.multipliedBy(64);
    this.calls = new OwnCalls(timers, timerM);
  }

  @Override
  public ClientTransaction send(SipRequest request, Wire path, ClientTransaction.User user) {
    SentRequest sent = new SentRequest(stack, request, calls.transactionBegan(request), user);
    waiting.put(key(sent.branch, sent.method), sent);
    if (request.is("INVITE")) {
      sent.call.orElseThrow().invite = sent;
    }
    user.sendRequest();
    return () -> {
      end(sent);
      sent.abandon();
    };
  }

  /** The transaction that {@link #send} has begun for a request. */
  SentRequest of(SipRequest request) {
    return requireNonNull(waiting.get(key(request.topBranch(), request.method())));
  }

  @Override
  public void received(SipResponse response) {
    SentRequest sent = waiting.get(key(response.topBranch(), response.cseq().method()));
    if (sent == null || (sent.accepted && !response.isSuccess())) {
      return;
    }
    if (response.isSuccess()) {
      sent.call.ifPresent(call -> calls.accepted(call, response));
    }
    if (response.isSuccess() && sent.method.equals("INVITE")) {
      if (!sent.accepted) {
        // RFC 6026 7.2: more 2xx may follow, though the stack's transaction has ended.
        sent.accepted = true;
        timers.after(timerM, () -> end(sent));
      }
    } else if (response.isFinal()) {
      end(sent);
    }
    sent.user.response(response);
  }

  void timedOut(SentRequest sent) {
    if (end(sent)) {
      sent.user.timeout();
    }
  }

  private boolean end(SentRequest sent) {
    boolean waited = waiting.remove(key(sent.branch, sent.method), sent);
    if (waited) {
      sent.call.ifPresent(call -> calls.transactionEnded(sent.callId, call));
    }
    return waited;
  }

  private static String key(String branch, String method) {
    return branch + " " + method;
  }

  @Override
  public boolean absorbs(SipRequest request) {
    return false;
  }

  @Override
  public boolean knowsInviteOf(SipRequest cancel) {
    return calls.find(cancel.callId()).isPresent();
  }

  @Override
  public ServerTransaction receive(SipRequest request, Wire path) {
    unanswered++;
    return response -> {
      unanswered -= response.isFinal() ? 1 : 0;
      if (response.isSuccess()) {
        calls.agreedTo(request);
      }
      path.send(response.encode());
    };
  }

  @Override
  public int clientTransactions() {
    return waiting.size();
  }

  @Override
  public int serverTransactions() {
    return unanswered;
  }
}
