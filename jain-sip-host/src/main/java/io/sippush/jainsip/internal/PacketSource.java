package io.sippush.jainsip.internal;

import gov.nist.javax.sip.RequestEventExt;
import gov.nist.javax.sip.ResponseEventExt;
import io.sippush.internal.sip.transport.TransportAddress;
import java.net.InetSocketAddress;
import java.util.Optional;
import javax.sip.RequestEvent;
import javax.sip.ResponseEvent;
import org.jspecify.annotations.Nullable;

/**
 * The address that a message really came from, on which trust rests. The standard API does not tell
 * it, and a peer can write anything in Via. So this one class uses types of the reference
 * implementation, and on another stack every request is a stranger's.
 */
final class PacketSource {
  private static final InetSocketAddress UNKNOWN = new InetSocketAddress(0);

  private PacketSource() {}

  static InetSocketAddress of(RequestEvent event) {
    return event instanceof RequestEventExt known
        ? at(known.getRemoteIpAddress(), known.getRemotePort())
        : UNKNOWN;
  }

  static InetSocketAddress of(ResponseEvent event) {
    return event instanceof ResponseEventExt known
        ? at(known.getRemoteIpAddress(), known.getRemotePort())
        : UNKNOWN;
  }

  /** Over UDP, the port that the stack gives for a request is the one in its Via. */
  private static InetSocketAddress at(@Nullable String address, int port) {
    return Optional.ofNullable(address)
        .flatMap(TransportAddress::literal)
        .map(literal -> new InetSocketAddress(literal, port < 0 || port > 65_535 ? 0 : port))
        .orElse(UNKNOWN);
  }
}
