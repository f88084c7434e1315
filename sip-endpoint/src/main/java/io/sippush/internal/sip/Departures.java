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
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;

/** Gets a request ready to leave for one address: its flow, its Via and its bytes. */
final class Departures {
  private static final String NEEDS_TCP =
      "a MESSAGE over 1300 bytes needs TCP, which the core refuses";

  private final Transports transports;
  private final Transport usual;

  Departures(Transports transports) {
    this.transports = transports;
    this.usual = transports.usable().get(0);
  }

  CompletableFuture<Departure> to(SipRequest request, Addressing addressing, TransportAddress hop) {
    return over(request, addressing, hop, hop, Optional.empty())
        .thenCompose(
            asLocated -> {
              if (hop.transport().isReliable()
                  || asLocated.bytes().length <= SipEndpoint.MAX_DATAGRAM_REQUEST) {
                return CompletableFuture.completedFuture(asLocated);
              }
              // RFC 3261 18.1.1: TCP for a large request, and UDP after all if TCP is refused. But
              // a MESSAGE that we start needs congestion control (RFC 3428 section 8).
              Optional<Departure> ifRefused =
                  request.is("MESSAGE") && request.headers().first("Via").isEmpty()
                      ? Optional.empty()
                      : Optional.of(asLocated);
              return over(request, addressing, hop, hop.over(Transport.TCP), ifRefused)
                  .exceptionally(
                      refused ->
                          ifRefused.orElseThrow(
                              () ->
                                  new CompletionException(
                                      new UnsendableException(513, NEEDS_TCP))));
            });
  }

  private CompletableFuture<Departure> over(
      SipRequest request,
      Addressing addressing,
      TransportAddress hop,
      TransportAddress peer,
      Optional<Departure> ifRefused) {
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
              SipRequest stamped =
                  withVia(
                      addressing.apply(request, flow.listener()),
                      peer.transport(),
                      flow.listener());
              return new Departure(hop, flow, stamped, stamped.encode(), ifRefused);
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
