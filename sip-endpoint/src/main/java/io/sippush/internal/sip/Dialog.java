package io.sippush.internal.sip;

import io.sippush.featuretags.internal.Parameters;
import io.sippush.gruu.Gruu;
import io.sippush.gruu.internal.SipUri;
import io.sippush.internal.sip.message.Headers;
import io.sippush.internal.sip.message.NameAddress;
import io.sippush.internal.sip.message.SipMessage;
import io.sippush.internal.sip.message.SipRequest;
import io.sippush.internal.sip.message.SipResponse;
import java.util.Collections;
import java.util.List;
import java.util.Optional;

/** The state of RFC 3261 section 12. Used on the SIP thread. */
public final class Dialog {
  private final String callId;
  private final NameAddress local;
  private final NameAddress remote;
  private final List<String> routeSet;
  private final SipUri setUpThrough;
  private String remoteTarget;
  private long localSequence;
  private long remoteSequence;

  private Dialog(
      SipMessage fromPeer,
      NameAddress local,
      NameAddress remote,
      List<String> routeSet,
      SipUri hop) {
    this.callId = fromPeer.callId();
    this.local = local;
    this.remote = remote;
    this.routeSet = List.copyOf(routeSet);
    this.setUpThrough = hop;
    this.remoteTarget = targetOf(fromPeer).orElse(remote.uri());
  }

  /** The dialog that a 2xx to our request makes (12.1.2). */
  public static Dialog answeredBy(SipRequest request, SipResponse response, SipUri hop) {
    List<String> routeSet = response.headers().list("Record-Route");
    Collections.reverse(routeSet);
    // Only the tag is taken from the response: some peers rewrite the URIs.
    NameAddress remote = new NameAddress(request.to().uri(), response.to().parameters());
    Dialog dialog = new Dialog(response, request.from(), remote, routeSet, hop);
    dialog.localSequence = response.cseq().number();
    dialog.remoteSequence = -1;
    return dialog;
  }

  /** The dialog that our 2xx to this request makes (12.1.1). */
  public static Dialog accepting(IncomingRequest incoming) {
    SipRequest request = incoming.request();
    NameAddress local =
        new NameAddress(request.to().uri(), Parameters.NONE.with("tag", incoming.tag()));
    Dialog dialog =
        new Dialog(
            request,
            local,
            request.from(),
            request.headers().list("Record-Route"),
            incoming.previousHop());
    dialog.remoteSequence = request.cseq().number();
    return dialog;
  }

  /** What identifies the dialog that a request from the peer belongs to. */
  public static String idOf(SipRequest fromPeer) {
    return id(fromPeer.callId(), fromPeer.to(), fromPeer.from());
  }

  public String id() {
    return id(callId, local, remote);
  }

  private static String id(String callId, NameAddress local, NameAddress remote) {
    return callId + " " + local.tag().orElse("") + " " + remote.tag().orElse("");
  }

  /** The next request in the dialog (12.2.1.1). */
  public SipRequest request(String method) {
    return build(method, ++localSequence);
  }

  /** Takes note of a request that was sent again with credentials, and so with a higher CSeq. */
  void sent(SipRequest request) {
    localSequence = Math.max(localSequence, request.cseq().number());
  }

  /** The ACK for a 2xx to this INVITE, whose credentials it repeats (13.2.2.4). */
  SipRequest ack(SipRequest invite) {
    SipRequest ack = build("ACK", invite.cseq().number());
    for (String field : List.of("Authorization", "Proxy-Authorization")) {
      ack = ack.with(ack.headers().addEach(field, invite.headers().each(field)));
    }
    return ack;
  }

  private SipRequest build(String method, long sequence) {
    return routed(
        SipRequest.of(method, remoteTarget, local.toString(), remote.toString(), callId, sequence),
        routeSet);
  }

  /** Puts a route set on a request whose Request-URI is the remote target (12.2.1.1). */
  public static SipRequest routed(SipRequest request, List<String> routeSet) {
    Optional<SipUri> strict = firstOf(routeSet).filter(uri -> !uri.parameters().has("lr"));
    if (strict.isEmpty()) {
      return request.with(request.headers().addEach("Route", routeSet));
    }
    Headers headers =
        request
            .headers()
            .addEach("Route", routeSet.subList(1, routeSet.size()))
            .add("Route", "<" + request.uri() + ">");
    return new SipRequest(request.method(), strict.get().toString(), headers, request.body());
  }

  /**
   * Where the dialog's requests go. With no route set, that is the hop that set it up, as an
   * outbound proxy: the remote target may be a GRUU, which only the core can resolve.
   */
  public NextHop nextHop() {
    return new NextHop(firstOf(routeSet), setUpThrough);
  }

  /** The first URI of a route set, if it has a usable one. */
  public static Optional<SipUri> firstOf(List<String> routeSet) {
    return routeSet.stream()
        .findFirst()
        .flatMap(NameAddress::parse)
        .flatMap(address -> sipUri(address.uri()));
  }

  /** The remote target that a message's Contact gives, if it has a usable one. */
  public static Optional<String> targetOf(SipMessage fromPeer) {
    return fromPeer
        .contact()
        .flatMap(contact -> sipUri(contact.gruu().map(Gruu::toString).orElse(contact.uri())))
        .map(SipUri::toString);
  }

  private static Optional<SipUri> sipUri(String text) {
    try {
      return Optional.of(SipUri.parse(text));
    } catch (IllegalArgumentException unusable) {
      return Optional.empty();
    }
  }

  /** Notes a request from the peer; false if it is out of order (12.2.2). */
  public boolean receive(SipRequest request) {
    long sequence = request.cseq().number();
    if (sequence < remoteSequence) {
      return false;
    }
    remoteSequence = sequence;
    return true;
  }

  /** Takes the new remote target from a target refresh request, or from its 2xx. */
  public void refreshTarget(SipMessage fromPeer) {
    remoteTarget = targetOf(fromPeer).orElse(remoteTarget);
  }
}
