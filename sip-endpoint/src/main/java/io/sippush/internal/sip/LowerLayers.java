package io.sippush.internal.sip;

import io.sippush.internal.sip.jain.JainTransactionLayer;
import io.sippush.internal.sip.transaction.TransactionLayer;
import io.sippush.internal.sip.transport.MessageSink;
import io.sippush.internal.sip.transport.SocketTransports;
import io.sippush.internal.sip.transport.Transport;
import io.sippush.internal.sip.transport.TransportSettings;
import io.sippush.internal.sip.transport.Transports;
import java.io.IOException;

/**
 * The transport and transaction layers under an endpoint: our own, or those of an embedder's stack.
 * Nothing above them knows which.
 */
public record LowerLayers(Transports transports, TransactionLayer transactions) {
  /** Makes the layers for one endpoint. */
  @FunctionalInterface
  public interface Factory {
    LowerLayers open(SipLoop loop, TransportSettings settings, MessageSink sink) throws IOException;
  }

  /** Sockets of our own, under JAIN-SIP's state machines. */
  public static LowerLayers own(SipLoop loop, TransportSettings settings, MessageSink sink)
      throws IOException {
    if (settings.tls().isEmpty()
        && settings.listen().stream().anyMatch(address -> address.transport() == Transport.TLS)) {
      throw new IllegalArgumentException("a tls:// listener needs a certificate");
    }
    return new LowerLayers(
        new SocketTransports(loop.netty(), loop.threads.handshakes, settings, sink),
        new JainTransactionLayer(loop, settings.t1()));
  }
}
