package io.sippush.internal.sip.transaction;

import io.sippush.internal.sip.message.SipResponse;

/** A client transaction (RFC 3261 17.1). */
public interface ClientTransaction {
  /** Gives up, and removes every trace from the stack. */
  void abandon();

  /** The transaction user. */
  interface User {
    /** Sends the request, for the first time or again. */
    void sendRequest();

    /** Hears each provisional response, the final one, and every further 2xx to an INVITE. */
    void response(SipResponse response);

    /** Timer B or F has fired. */
    void timeout();
  }
}
