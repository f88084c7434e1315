package io.sippush.internal.sip.transaction;

import io.sippush.internal.sip.message.SipResponse;

/** A server transaction (RFC 3261 17.2). */
public interface ServerTransaction {
  /** Sends a response, and sends it again whenever the state machine calls for that. */
  void respond(SipResponse response);
}
