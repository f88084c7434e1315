package io.sippush.internal.sip.transport;

import java.net.InetAddress;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/**
 * The transport layer of RFC 3261 section 18. It is started and closed from any other thread, and
 * used on the SIP thread.
 */
public interface Transports {
  /** Begins to hand what is read to the sink. */
  void start();

  List<Listener> listeners();

  /** The transports that can be used, the usual one first. */
  List<Transport> usable();

  /** A flow to the peer. */
  CompletableFuture<? extends Flow> to(TransportAddress peer);

  /** Closes the retired connections to a peer that are still silent. */
  default void closeRetired(TransportAddress peer) {}

  void close();

  /** The listener that speaks for us to a peer: of its transport if we have one, and its family. */
  default Optional<Listener> listenerFor(Transport transport, Optional<InetAddress> peer) {
    Listener other = null;
    for (Listener listener : listeners()) {
      if (peer.isEmpty() || listener.reaches(peer.get())) {
        if (listener.bound().transport() == transport) {
          return Optional.of(listener);
        }
        other = other == null ? listener : other;
      }
    }
    // A connection can be opened without a listener; a datagram needs its socket.
    return transport.isReliable() ? Optional.ofNullable(other) : Optional.empty();
  }
}
