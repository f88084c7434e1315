package io.sippush.internal.sip;

import io.sippush.gruu.internal.SipUri;
import io.sippush.internal.sip.message.SipRequest;
import io.sippush.internal.sip.message.SipResponse;
import io.sippush.internal.sip.transport.Flow;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** A request of ours on its way to an answer. Used on the SIP thread. */
public interface Exchange {
  /**
   * The last final response, or one of our own making if no next hop may be sent the request. Fails
   * with {@link NoAnswerException}, by the deadline at the latest.
   */
  CompletableFuture<SipResponse> response();

  /** How it has ended at each next hop that it was sent to, in order. */
  List<Leg> legs();

  /** The fate over all the legs that have ended. */
  default Fate fate() {
    return legs().stream().map(Leg::fate).reduce(Fate.NOT_SENT, Fate::and);
  }

  /**
   * Keeps the request from leaving, if it has yet to, and from being sent again. An INVITE that has
   * left gets CANCEL, as soon as RFC 3261 9.1 allows; any other request runs its course.
   */
  void cancel();

  /** The request as last sent: meeting a challenge adds credentials and raises the CSeq. */
  SipRequest request();

  /** The next hop that the request last went to; known once there is a response. */
  SipUri hop();

  /** The flow that the request last left on; known once a next hop has answered. */
  Flow flow();
}
