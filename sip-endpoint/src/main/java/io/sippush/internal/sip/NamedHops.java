package io.sippush.internal.sip;

import io.sippush.gruu.internal.SipUri;
import io.sippush.internal.sip.message.SipRequest;
import io.sippush.internal.sip.transport.TransportAddress;
import java.net.InetAddress;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Predicate;

/**
 * Sends the requests that bring their own next hop, as those of a dialog do. A terminal can write
 * Record-Route, so a hop from there is used only if it is a core's or is not a guarded address.
 */
final class NamedHops {
  private final SipEndpoint endpoint;
  private final Cores hops;
  private final Predicate<InetAddress> trusted;
  private final Predicate<InetAddress> unguarded;

  NamedHops(SipEndpoint endpoint, EndpointSettings settings) {
    this.endpoint = endpoint;
    this.hops =
        new Cores(endpoint, Cores.Settings.inOrder(List.of(), "sip:anonymous@anonymous.invalid"));
    this.trusted = settings.trusted;
    this.unguarded = settings.unguarded;
  }

  Route route(NextHop hop) {
    return (request, deadline, observer) ->
        new FailoverExchange(
                hops,
                Cores.Routing.PLAIN,
                request,
                deadline,
                observer,
                () -> candidates(hop, request))
            .begin();
  }

  /**
   * Completes when the ACK has left, or cannot. The repeat of its 2xx then tries another address.
   */
  CompletableFuture<?> sendAck(SipRequest ack, NextHop hop) {
    return candidates(hop, ack)
        .thenApply(found -> hops.eligible(Cores.fitFor(ack.needsTls(), found)).get(0).core())
        .thenCompose(
            core ->
                endpoint
                    .departures()
                    .to(ack, Addressing.NONE, core.address)
                    .whenComplete(
                        (way, failure) -> {
                          if (failure == null) {
                            send(way);
                          } else {
                            hops.probes.failed(core, NoAnswerException.reasonOf(failure));
                          }
                        }))
        .handle((way, failure) -> true);
  }

  private static void send(Departure way) {
    way.flow().send(way.bytes(), lost -> way.ifRefused().ifPresent(NamedHops::send));
  }

  private CompletableFuture<List<Cores.Candidate>> candidates(NextHop hop, SipRequest request) {
    SipUri named = hop.named().orElse(null);
    if (named == null) {
      return candidates(hop.known());
    }
    return endpoint
        .locator()
        .locate(named)
        .exceptionally(unknown -> List.of())
        .thenApply(located -> located.stream().filter(each -> isPermitted(each.address())).toList())
        .thenApply(
            permitted -> Cores.fitFor(request.needsTls(), hops.candidates(named, permitted, 0)))
        .thenCompose(
            found ->
                found.isEmpty()
                    ? candidates(hop.known())
                    : CompletableFuture.completedFuture(found));
  }

  private CompletableFuture<List<Cores.Candidate>> candidates(SipUri uri) {
    return endpoint.locator().locate(uri).thenApply(located -> hops.candidates(uri, located, 0));
  }

  /** A core's host runs other services too, so there only the ports of SIP will do. */
  private boolean isPermitted(TransportAddress hop) {
    CoreAddresses cores = endpoint.coreAddresses();
    return unguarded.test(hop.address())
        || cores.hasSocket(hop.socket())
        || (trusted.test(hop.address())
            && (!cores.hasHost(hop.address()) || hop.port() == hop.transport().defaultPort()));
  }
}
