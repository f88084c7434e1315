package io.sippush.internal.sip.transport;

import io.sippush.featuretags.internal.Parameters;
import io.sippush.gruu.internal.SipUri;
import java.net.Inet6Address;
import java.net.InetAddress;

/**
 * One of our listening sockets.
 *
 * @param host the host by which peers reach it, as a URI writes it
 */
public record Listener(TransportAddress bound, String host) {

  /** The sent-by of Via, and the host and port of Contact. */
  public String sentBy() {
    return host + ":" + bound.port();
  }

  /** A URI that reaches this socket. */
  public SipUri uri(String user) {
    Transport transport = bound.transport();
    Parameters parameters =
        transport.isReliable()
            ? Parameters.NONE.with("transport", transport.parameter())
            : Parameters.NONE;
    return new SipUri(false, user, host, bound.port(), parameters);
  }

  /** Whether a socket on this address can talk to the peer. */
  boolean reaches(InetAddress peer) {
    InetAddress own = bound.address();
    return own instanceof Inet6Address
        ? own.isAnyLocalAddress() || peer instanceof Inet6Address
        : !(peer instanceof Inet6Address);
  }
}
