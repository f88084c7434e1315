package io.sippush.sender.internal;

import io.sippush.gruu.Identity;
import io.sippush.gruu.internal.SipUri;
import io.sippush.internal.sip.Route;
import io.sippush.internal.sip.SipEndpoint;
import io.sippush.internal.sip.SipLoop;
import io.sippush.internal.sip.message.SipRequest;
import io.sippush.internal.sip.transport.Listener;
import java.time.Duration;
import java.util.List;
import java.util.Optional;

/** Who we are in the requests that we start, and the way that they leave. */
public final class Origin {
  private final SipEndpoint endpoint;
  private final Identity identity;
  private final Route cores;
  private final Duration deadline;
  private final String contact;
  private final int overhead;

  public Origin(SipEndpoint endpoint, Identity identity, List<SipUri> cores, Duration deadline) {
    this.endpoint = endpoint;
    this.identity = identity;
    this.cores = endpoint.via(List.copyOf(cores));
    this.deadline = deadline;
    this.contact = contact(endpoint.listenerFor(cores.get(0)));
    this.overhead = cores.stream().mapToInt(endpoint::viaSize).max().orElseThrow();
  }

  /** A request outside a dialog, asserted as ours (RFC 3325). */
  public SipRequest request(String method, String uri, String to) {
    return asserted(SipRequest.initial(method, uri, identity.toString(), to));
  }

  SipRequest asserted(SipRequest request) {
    return request.with("P-Asserted-Identity", "<" + identity + ">");
  }

  /** Marks a push as belonging to the IMS service, if there is one. */
  public SipRequest asService(SipRequest request) {
    return request;
  }

  SipRequest charged(SipRequest request) {
    return request;
  }

  /** The ICSI and IARI as feature parameters. */
  public String serviceTags() {
    return "";
  }

  /** The way for a request about this user. */
  public Route route(Optional<PresenceView> presence) {
    return cores;
  }

  /** The most bytes that a request gains on its way out. */
  public int overhead() {
    return overhead;
  }

  public String contact() {
    return contact;
  }

  String contact(Listener listener) {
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
