package io.sippush.sender;

import java.net.InetSocketAddress;

/**
 * A SIP message or MSRP frame that we sent or received, without its content.
 *
 * @param transport {@code udp}, {@code tcp}, {@code tls} or {@code msrp}
 * @param head the start line and header fields, one to a line
 * @param sdp the offer or answer of an INVITE transaction, which ties MSRP frames to it; else empty
 */
public record WireEvent(
    boolean sent,
    String transport,
    InetSocketAddress local,
    InetSocketAddress remote,
    String head,
    long bodySize,
    String sdp) {

  /** An event with no SDP. */
  public WireEvent(
      boolean sent,
      String transport,
      InetSocketAddress local,
      InetSocketAddress remote,
      String head,
      long bodySize) {
    this(sent, transport, local, remote, head, bodySize, "");
  }
}
