package io.sippush.sender.internal;

import io.sippush.gruu.Identity;
import io.sippush.gruu.internal.SipUri;
import io.sippush.internal.sip.Addressing;
import io.sippush.internal.sip.Cores;
import io.sippush.internal.sip.IncomingRequest;
import io.sippush.internal.sip.RequestAuthorship;
import io.sippush.internal.sip.Route;
import io.sippush.internal.sip.SipEndpoint;
import io.sippush.internal.sip.SipLoop;
import io.sippush.internal.sip.message.SipRequest;
import io.sippush.internal.sip.transport.Listener;
import io.sippush.internal.sip.transport.Transport;
import io.sippush.internal.sip.transport.TransportAddress;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** Who we are in the requests that we start, and the way that they leave. */
public final class Origin {
  private final SipEndpoint endpoint;
  private final Identity identity;
  private final Cores cores;
  private final List<SipUri> coreUris;
  private final Isc isc;
  private final Duration deadline;
  private final String contact;
  private final int overhead;
  private final Route usual;

  public Origin(
      SipEndpoint endpoint, Identity identity, Cores.Settings cores, Isc isc, Duration deadline) {
    this.endpoint = endpoint;
    this.identity = identity;
    this.cores = new Cores(endpoint, cores);
    this.coreUris = cores.uris();
    this.isc = isc;
    this.deadline = deadline;
    this.contact = contact(endpoint.listenerFor(coreUris.get(0)));
    this.overhead = coreUris.stream().mapToInt(this::overhead).max().orElseThrow();
    this.usual = route(Optional.empty(), Optional.empty());
  }

  /** A push's request, asserted as ours (RFC 3325) and marked for the IMS service. */
  public SipRequest push(String method, String uri, String to) {
    return isc.forService(
        charged(asserted(SipRequest.initial(method, uri, identity.requestUri(), to))));
  }

  /** A MESSAGE that is not of the push service. */
  public SipRequest plainMessage(String uri, String to, String callId) {
    SipRequest request = SipRequest.initial("MESSAGE", uri, identity.requestUri(), to);
    return charged(asserted(request.with(request.headers().set("Call-ID", callId))));
  }

  SipRequest asserted(SipRequest request) {
    return request.with("P-Asserted-Identity", "<" + identity.requestUri() + ">");
  }

  SipRequest charged(SipRequest request) {
    return isc.charged(request);
  }

  /** The ICSI and IARI as feature parameters. */
  public String serviceTags() {
    return isc.tags();
  }

  /** The way for a request about this user. */
  public Route route(Optional<PresenceView> presence) {
    return routeTo(scscf(presence));
  }

  /** The way for a request about a user whom this S-CSCF serves, if that is known. */
  Route routeTo(Optional<String> scscf) {
    return preferred(scscf).isEmpty() ? usual : route(preferred(scscf), Optional.empty());
  }

  /** The way for a request that may begin a session. */
  public Route route(Optional<PresenceView> presence, Cores.Session session) {
    return route(preferred(scscf(presence)), Optional.of(session));
  }

  private Route route(Optional<SipUri> preferred, Optional<Cores.Session> session) {
    return cores.route(new Cores.Routing(preferred, this::preloaded, Addressing.NONE, session));
  }

  private static Optional<String> scscf(Optional<PresenceView> presence) {
    return presence.flatMap(view -> view.selection().user().scscf());
  }

  private Optional<SipUri> preferred(Optional<String> scscf) {
    return isc.toServingCscf() ? scscf.map(SipUri::parse) : Optional.empty();
  }

  /**
   * Whether the core is shown to be the author of a request, and not only its last hop. On a core's
   * own host, where a terminal may run too, only the ports of cores and of the user's S-CSCF count.
   */
  boolean isWrittenByCore(IncomingRequest incoming, Optional<String> scscf) {
    List<Integer> ports =
        cores.status().stream()
            .map(Cores.Status::address)
            .filter(core -> core.address().equals(incoming.source().address()))
            .map(TransportAddress::port)
            .toList();
    Set<Integer> from =
        new HashSet<>(List.of(incoming.previousHop().port(), incoming.request().topVia().port()));
    return incoming.authorship() == RequestAuthorship.TRUSTED_PEER
        && (ports.isEmpty()
            || ports.stream().anyMatch(from::contains)
            || scscf
                .map(SipUri::parse)
                .filter(uri -> uri.port() < 0 || from.contains(uri.port()))
                .isPresent());
  }

  private SipRequest preloaded(SipRequest request, SipUri core) {
    List<String> route = isc.route(core, !coreUris.contains(core), !request.is("SUBSCRIBE"));
    return route.isEmpty() ? request : request.with(request.headers().addEach("Route", route));
  }

  /** The most bytes that a push to this user gains on its way out. */
  public int overhead(Optional<PresenceView> presence) {
    return Math.max(overhead, preferred(scscf(presence)).map(this::overhead).orElse(0));
  }

  /** About how many more bytes a request gains if a core challenges it. */
  public int credentialsSize(SipRequest request) {
    return endpoint.credentialsSize(request);
  }

  private int overhead(SipUri core) {
    return endpoint.viaSize(core)
        + isc.route(core, !coreUris.contains(core), true).stream()
            .mapToInt(value -> ("Route: " + value + "\r\n").length())
            .sum();
  }

  public Cores cores() {
    return cores;
  }

  public String contact() {
    return contact;
  }

  /** RFC 3261 8.1.1.8: a request for a sips: URI has a sips: Contact. */
  public String contactFor(SipRequest request) {
    return !request.needsTls()
        ? contact
        : endpoint.listeners().stream()
            .filter(listener -> listener.bound().transport() == Transport.TLS)
            .findFirst()
            .map(
                listener ->
                    contact(listener).replace("<sip:", "<sips:").replace(";transport=tls", ""))
            .orElse(contact);
  }

  private String contact(Listener listener) {
    return "<"
        + listener.uri(
            SipUri.isSip(identity.toString()) ? SipUri.parse(identity.toString()).user() : "")
        + ">";
  }

  public String domain() {
    return SipUri.isSip(identity.toString()) ? SipUri.parse(identity.toString()).host() : "invalid";
  }

  public Duration deadline() {
    return deadline;
  }

  public SipLoop loop() {
    return endpoint.loop();
  }

  Identity identity() {
    return identity;
  }

  SipEndpoint endpoint() {
    return endpoint;
  }
}
