package io.sippush.internal.sip.transport;

/** Sees every SIP message as it is on the wire. It runs on the SIP thread and must not block. */
@FunctionalInterface
public interface WireTap {
  WireTap NONE = (sent, local, remote, bytes) -> {};

  /**
   * Reports one message. {@code local} is the listener's address, also for a connection we made.
   */
  void message(boolean sent, TransportAddress local, TransportAddress remote, byte[] bytes);
}
