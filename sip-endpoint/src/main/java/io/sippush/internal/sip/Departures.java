package io.sippush.internal.sip;

import io.sippush.gruu.internal.SipUri;
import io.sippush.internal.sip.message.SipRequest;
import io.sippush.internal.sip.message.Tokens;
import io.sippush.internal.sip.message.Via;
import io.sippush.internal.sip.transport.Listener;
import io.sippush.internal.sip.transport.Transport;
import io.sippush.internal.sip.transport.TransportAddress;
import io.sippush.internal.sip.transport.Transports;
import java.io.IOException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;

/** Gets a request ready to leave for one address: its flow, its Via and its bytes. */
final class Departures {
  static final String NEEDS_TCP = "a MESSAGE over 1300 bytes needs TCP, which the core refuses";

  private final Transports transports;
  private final Transport usual;

  Departures(Transports transports, Transport usual) {
    this.transports = transports;
    this.usual = usual;
  }

  CompletableFuture<Departure> to(SipRequest request, TransportAddress hop) {
    return over(request, hop, hop)
        .thenCompose(
            asLocated -> {
              if (hop.transport().isReliable()
                  || asLocated.bytes().length <= SipEndpoint.MAX_DATAGRAM_REQUEST) {
                return CompletableFuture.completedFuture(asLocated);
              }
              // RFC 3261 18.1.1: TCP for a large request, and UDP after all if TCP is refused. But
              // a MESSAGE that we start needs congestion control (RFC 3428 section 8).
              return over(request, hop, hop.over(Transport.TCP))
                  .exceptionallyCompose(
                      refused ->
                          request.is("MESSAGE") && request.headers().first("Via").isEmpty()
                              ? CompletableFuture.failedFuture(new IOException(NEEDS_TCP))
                              : CompletableFuture.completedFuture(asLocated));
            });
  }

  private CompletableFuture<Departure> over(
      SipRequest request, TransportAddress hop, TransportAddress peer) {
    return transports
        .to(peer)
        .handle(
            (flow, failure) -> {
              if (failure != null) {
                String cause =
                    String.valueOf(Threads.cause(failure).getMessage())
                        .replaceFirst(": \\S*/.*", "");
                throw new CompletionException(
                    new IOException(peer + " cannot be reached: " + cause));
              }
              SipRequest stamped = withVia(request, peer.transport(), flow.listener());
              return new Departure(hop, flow, stamped, stamped.encode());
            });
  }

  /** The listener that a request to this next hop will name, as far as its URI tells. */
  Listener listenerFor(SipUri hop) {
    return transports
        .listenerFor(Transport.namedBy(hop).orElse(usual), TransportAddress.literal(hop.host()))
        .orElseGet(() -> transports.listeners().get(0));
  }

  /** The bytes that a request will gain on its way to this next hop. */
  int viaSize(SipUri hop) {
    return ("Via: " + via(usual, listenerFor(hop)) + "\r\n").length();
  }

  private static SipRequest withVia(SipRequest request, Transport transport, Listener listener) {
    return request.with(request.headers().push("Via", via(transport, listener)));
  }

  private static String via(Transport transport, Listener listener) {
    return "SIP/2.0/"
        + transport
        + " "
        + listener.sentBy()
        + ";branch="
        + Via.MAGIC_COOKIE
        + Tokens.unique()
        + ";rport";
  }
}
