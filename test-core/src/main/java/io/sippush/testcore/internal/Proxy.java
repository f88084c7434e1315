package io.sippush.testcore.internal;

import io.sippush.featuretags.internal.CallerPreferences;
import io.sippush.gruu.Gruu;
import io.sippush.gruu.Identity;
import io.sippush.gruu.internal.SipUri;
import io.sippush.internal.sip.Dialog;
import io.sippush.internal.sip.IncomingRequest;
import io.sippush.internal.sip.NextHop;
import io.sippush.internal.sip.SipEndpoint;
import io.sippush.internal.sip.message.Headers;
import io.sippush.internal.sip.message.NameAddress;
import io.sippush.internal.sip.message.SipRequest;
import io.sippush.internal.sip.transport.Listener;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** A stateful, record-routing proxy (RFC 3261 section 16) that asserts identities (RFC 3325). */
final class Proxy {
  private final SipEndpoint endpoint;
  private final CoreSettings settings;
  private final Location location;
  private final Map<Identity, SipUri> servers;

  /** A Request-URI, and the next hop toward it. */
  private record Target(String uri, SipUri hop) {}

  Proxy(
      SipEndpoint endpoint,
      CoreSettings settings,
      Location location,
      Map<Identity, SipUri> servers) {
    this.endpoint = endpoint;
    this.settings = settings;
    this.location = location;
    this.servers = servers;
  }

  void forward(IncomingRequest incoming) {
    SipRequest received = incoming.request();
    if (maxForwards(received) == 0) {
      incoming.respond(483);
      return;
    }
    if (!received.headers().list("Proxy-Require").isEmpty()) {
      incoming.respond(
          received
              .response(420)
              .with("Unsupported", String.join(", ", received.headers().list("Proxy-Require"))));
      return;
    }
    SipRequest request = asserted(passedThrough(received), incoming.previousHop());
    List<Target> targets = targets(request);
    if (targets.isEmpty()) {
      boolean known =
          address(request.uri())
              .flatMap(NameAddress::identity)
              .filter(settings::serves)
              .isPresent();
      incoming.respond(known ? 480 : 404);
      return;
    }
    new ResponseContext(incoming)
        .fork(
            targets.stream()
                .<ResponseContext.Branch>map(
                    target ->
                        observer ->
                            endpoint
                                .via(NextHop.of(target.hop()))
                                .send(
                                    copyFor(request, target, incoming.listener()),
                                    request.is("INVITE")
                                        ? Duration.ofMinutes(3)
                                        : endpoint.transactionTimeout(),
                                    observer))
                .toList());
  }

  void forwardAck(SipRequest received) {
    if (maxForwards(received) > 0) {
      SipRequest ack = passedThrough(received);
      targets(ack)
          .forEach(
              target ->
                  endpoint.sendAck(
                      new SipRequest("ACK", target.uri(), ack.headers(), ack.body()),
                      NextHop.of(target.hop())));
    }
  }

  private static long maxForwards(SipRequest request) {
    return request.seconds("Max-Forwards").map(Duration::toSeconds).orElse(70L);
  }

  private SipRequest passedThrough(SipRequest request) {
    Headers headers =
        request.headers().set("Max-Forwards", Long.toString(maxForwards(request) - 1));
    while (Dialog.firstOf(headers.list("Route")).filter(this::isOwnAddress).isPresent()) {
      headers = headers.pop("Route");
    }
    return request.with(headers);
  }

  /** A terminal gets the identity that it registered, whatever it claims (RFC 3325 section 5). */
  private SipRequest asserted(SipRequest request, SipUri previousHop) {
    Optional<Identity> claimed =
        request.headers().addresses("P-Preferred-Identity").stream()
            .findFirst()
            .orElse(request.from())
            .identity();
    return location
        .userAt(previousHop, claimed)
        .map(
            user ->
                request.with(
                    request
                        .headers()
                        .remove("P-Preferred-Identity")
                        .set("P-Asserted-Identity", "<" + user + ">")))
        .orElse(request);
  }

  private List<Target> targets(SipRequest request) {
    Optional<SipUri> route = Dialog.firstOf(request.headers().list("Route"));
    Optional<NameAddress> address = address(request.uri());
    Optional<Identity> identity = address.flatMap(NameAddress::identity);
    if (route.isPresent() || identity.isEmpty()) {
      return route.map(hop -> new Target(request.uri(), hop)).stream().toList();
    }
    SipUri server = servers.get(identity.get());
    if (server != null) {
      return List.of(new Target(request.uri(), server));
    }
    if (!settings.serves(identity.get())) {
      // Only a dialog's remote target is followed out of our domain.
      return request.to().tag().isPresent() && SipUri.isSip(request.uri())
          ? List.of(new Target(request.uri(), SipUri.parse(request.uri())))
          : List.of();
    }
    CallerPreferences preferences = request.preferences();
    return Gruu.parse(request.uri())
        .map(location::of)
        .orElseGet(() -> location.of(identity.get()))
        .stream()
        .filter(known -> preferences.score(known.binding().features()).isPresent())
        .sorted(
            Comparator.comparingDouble(
                known -> -preferences.score(known.binding().features()).orElseThrow()))
        .map(known -> new Target(known.contact().uri(), SipUri.parse(known.contact().uri())))
        .toList();
  }

  private SipRequest copyFor(SipRequest request, Target target, Listener arrival) {
    Headers headers = request.headers();
    if (request.to().tag().isEmpty() && !target.uri().equals(request.uri())) {
      headers = headers.set("P-Called-Party-ID", "<" + request.uri() + ">");
    }
    if (request.to().tag().isEmpty() && request.is("INVITE")) {
      // RFC 5658: one entry for each side where the two differ.
      for (Listener side :
          Stream.of(arrival, endpoint.listenerFor(target.hop())).distinct().toList()) {
        headers = headers.push("Record-Route", "<" + side.uri("") + ";lr>");
      }
    }
    return new SipRequest(request.method(), target.uri(), headers, request.body());
  }

  /** Whether a Request-URI names the core itself. */
  boolean isOurs(String uri) {
    return Dialog.firstOf(List.of("<" + uri + ">"))
        .filter(
            sip ->
                sip.user().isEmpty()
                    && (isOwnAddress(sip) || sip.host().equalsIgnoreCase(settings.domain())))
        .isPresent();
  }

  private boolean isOwnAddress(SipUri uri) {
    return endpoint.listeners().stream()
        .anyMatch(
            listener ->
                listener.sentBy().equals(uri.host() + ":" + (uri.port() < 0 ? 5060 : uri.port())));
  }

  private static Optional<NameAddress> address(String uri) {
    return NameAddress.parse("<" + uri + ">");
  }
}
