package io.sippush.internal.sip.transaction;

import io.sippush.internal.sip.message.SipRequest;
import io.sippush.internal.sip.message.SipResponse;
import io.sippush.internal.sip.message.Via;

/** The transaction layer of RFC 3261 section 17. All calls and callbacks are on the SIP thread. */
public interface TransactionLayer {
  /** Sends a request that already has its Via, and retransmits it as the transport needs. */
  ClientTransaction send(SipRequest request, Wire path, ClientTransaction.User user);

  /** Hands a response to its transaction. One that has none is dropped (RFC 6026 8.9). */
  void received(SipResponse response);

  /** Whether the request is a retransmission, or the ACK of a failure, and so is dealt with. */
  boolean absorbs(SipRequest request);

  /** Whether the INVITE that a CANCEL names is known. */
  boolean knowsInviteOf(SipRequest cancel);

  /** Begins the transaction for a new request. */
  ServerTransaction receive(SipRequest request, Wire path);

  int clientTransactions();

  int serverTransactions();

  /** All that RFC 3261 17.2.3 matches a request on, were its method this one. */
  static String serverKey(SipRequest request, String method) {
    Via via = request.topVia();
    String branch =
        via.branch().startsWith(Via.MAGIC_COOKIE)
            ? via.branch()
            : String.join(
                " ",
                Via.MAGIC_COOKIE,
                via.branch(),
                request.callId(),
                request.from().tag().orElse(""),
                Long.toString(request.cseq().number()));
    return branch + " " + via.sentBy() + " " + (method.equals("ACK") ? "INVITE" : method);
  }
}
