package io.sippush.internal.sip.transport;

import io.sippush.internal.sip.message.MalformedMessageException;
import io.sippush.internal.sip.message.SipMessage;

/** Where the transports hand what they read. */
public interface MessageSink {
  void received(SipMessage message, Flow flow);

  void malformed(MalformedMessageException problem, Flow flow);
}
