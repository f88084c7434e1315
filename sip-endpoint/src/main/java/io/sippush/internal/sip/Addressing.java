package io.sippush.internal.sip;

import io.sippush.internal.sip.message.SipRequest;
import io.sippush.internal.sip.transport.Listener;

/** Adds to a request what depends on the flow that it leaves on, such as a terminal's Contact. */
@FunctionalInterface
public interface Addressing {
  Addressing NONE = (request, listener) -> request;

  SipRequest apply(SipRequest request, Listener listener);
}
