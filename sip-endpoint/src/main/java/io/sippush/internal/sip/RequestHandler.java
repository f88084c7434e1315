package io.sippush.internal.sip;

import io.sippush.internal.sip.message.SipMessage;
import io.sippush.internal.sip.message.SipRequest;

/** The core of a user agent or proxy (RFC 3261 section 5). Called on the SIP thread. */
public interface RequestHandler {
  /** A new request other than ACK and CANCEL. If this throws, the request gets 500. */
  void request(IncomingRequest incoming);

  /** The ACK for a 2xx. */
  void ack(SipRequest ack);

  /** Sees each message before the transaction layer does, and may hold it back or lose it. */
  default void intercept(SipMessage message, Runnable proceed) {
    proceed.run();
  }
}
