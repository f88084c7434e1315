package io.sippush.internal.sip;

import io.sippush.gruu.internal.SipUri;
import io.sippush.internal.sip.message.SipRequest;
import io.sippush.internal.sip.message.SipResponse;
import io.sippush.internal.sip.message.Tokens;
import io.sippush.internal.sip.transaction.ServerTransaction;
import io.sippush.internal.sip.transport.Listener;
import io.sippush.internal.sip.transport.TransportAddress;
import java.net.InetAddress;
import java.util.concurrent.CompletableFuture;
import java.util.function.Predicate;

/** A request from a trusted peer, and the means to answer it. Used on the SIP thread. */
public final class IncomingRequest {
  private final ReturnPath path;
  private final ServerTransaction transaction;
  private final Predicate<InetAddress> trusted;
  private final String tag = Tokens.tag();
  private final CompletableFuture<SipResponse> answered = new CompletableFuture<>();
  private SipRequest request;
  private Runnable onCancel = () -> respond(487);

  IncomingRequest(
      SipRequest request,
      ReturnPath path,
      ServerTransaction transaction,
      Predicate<InetAddress> trusted) {
    this.request = request;
    this.path = path;
    this.transaction = transaction;
    this.trusted = trusted;
  }

  public SipRequest request() {
    return request;
  }

  /** Puts the request without its Content-Encoding in place of the one that came. */
  void decoded(SipRequest plain) {
    request = plain;
  }

  /** The packet's real source, whatever Via claims. */
  public TransportAddress source() {
    return path.arrival().remote();
  }

  /** Who may have written it. The peer that sent it may only have passed it on for a terminal. */
  public RequestAuthorship authorship() {
    return RequestAuthorship.of(request, source().address(), trusted);
  }

  /** The socket that the request came in on. */
  public Listener listener() {
    return path.arrival().listener();
  }

  /** Where to send requests of our own to the peer that sent this one. */
  public SipUri previousHop() {
    return path.peer().toUri();
  }

  /** Our To tag, for a request that has none. */
  public String tag() {
    return tag;
  }

  /** Completes with the final response, once that is sent. */
  public CompletableFuture<SipResponse> answered() {
    return answered;
  }

  public void respond(int status) {
    respond(request.response(status));
  }

  public void respond(int status, String reason) {
    respond(request.response(status, reason));
  }

  /**
   * Sends a response. After a final one nothing more is sent, since CANCEL can always come first.
   */
  public void respond(SipResponse response) {
    if (!answered.isDone()) {
      SipResponse tagged = response.status() == 100 ? response : response.tagged(tag);
      transaction.respond(tagged);
      if (tagged.isFinal()) {
        answered.complete(tagged);
      }
    }
  }

  /** Sends a 2xx to an INVITE past its transaction: a repeat, or the answer of another fork. */
  public void respondAgain(SipResponse response) {
    path.send(response.encode());
  }

  /** Replaces the 487 that a CANCEL for this INVITE brings about. */
  public void onCancel(Runnable action) {
    onCancel = action;
  }

  void cancel() {
    onCancel.run();
  }
}
