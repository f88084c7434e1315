package io.sippush.internal.sip;

import io.sippush.gruu.internal.SipUri;
import io.sippush.internal.sip.message.SipResponse;
import java.util.concurrent.CompletableFuture;

/** A request of ours on its way to an answer. Used on the SIP thread. */
public interface Exchange {
  /**
   * The first final response. Fails with {@link NoAnswerException}, by the deadline at the latest.
   */
  CompletableFuture<SipResponse> response();

  /**
   * Sends CANCEL for an INVITE, as soon as RFC 3261 9.1 allows. Other requests run their course.
   */
  void cancel();

  /** Stops waiting for an answer, and tells the peer nothing. */
  void abandon(String reason);

  /** The next hop that the request went to; known once there is a response. */
  SipUri hop();
}
