package io.sippush.testcore.conformance.internal;

import io.sippush.testcore.conformance.Action;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.URI;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;

/** A Push Receiver Agent with a switch for each rule. */
final class ScriptedReceiver extends ScriptedPeer {
  private static final String INSTANCE = "urn:uuid:00000000-0000-4000-8000-000000000007";

  private final Sip registration = Sip.request("REGISTER", "sip:example.test", USER, USER);
  private final Map<String, CompletableFuture<MsrpLink>> links = new ConcurrentHashMap<>();
  private List<String> resources = RESOURCES;
  private int sequence;

  ScriptedReceiver(String coreUri, Flaw flaw) throws IOException {
    super(coreUri, flaw);
  }

  @Override
  synchronized void begin() {
    register("REGISTER", 3600);
    negotiate("OPTIONS");
    if (!flaw.is("omits the refresh")) {
      register("refresh", 3600);
    }
  }

  @Override
  public synchronized void perform(Action action) {
    if (action instanceof Action.Drop drop) {
      resources = resources.stream().filter(resource -> !resource.equals(drop.resource())).toList();
      register("drop", 3600);
      negotiate("second OPTIONS");
    } else {
      register("leave", 0);
    }
  }

  private void register(String place, int expires) {
    Sip request =
        registration
            .with("CSeq", ++sequence + " REGISTER")
            .with("Expires", Integer.toString(expires))
            .with("Require", "pref")
            .with("Supported", "gruu")
            .with(
                "Contact",
                "<sip:bob@"
                    + port.hostPort()
                    + ">;+sip.instance=\"<"
                    + INSTANCE
                    + ">\""
                    + Tags.parameter(resources));
    Sip response = ask(ready(place, request));
    if (response.status() == 401) {
      String nonce = response.get("WWW-Authenticate").replaceFirst(".*nonce=\"(\\w+)\".*", "$1");
      String secret =
          Registrar.md5(
              "bob", "example.test", flaw.is("has another password") ? "barley" : PASSWORD);
      String proof =
          Registrar.md5(
              secret,
              nonce,
              "00000001",
              "c",
              "auth",
              Registrar.md5("REGISTER", "sip:example.test"));
      ask(
          ready(
              place,
              request
                  .with("CSeq", ++sequence + " REGISTER")
                  .with(
                      "Authorization",
                      "Digest username=\"bob\", realm=\"example.test\", uri=\"sip:example.test\", qop=auth, nc=00000001, cnonce=\"c\", nonce=\""
                          + nonce
                          + "\", response=\""
                          + proof
                          + '"')));
    }
  }

  private void negotiate(String place) {
    if (!flaw.is("omits " + place)) {
      Sip options =
          Sip.request("OPTIONS", SENDER, USER, SENDER)
              .with("Contact", "<" + USER + ";gr=" + INSTANCE + ">" + Tags.parameter(resources))
              .with("Accept-Contact", "*" + Tags.parameter(resources))
              .with("Supported", "gruu")
              .with("Allow", Stage.METHODS)
              .with("User-Agent", "scripted/1");
      ask(
          ready(
              place,
              Reference.attach(
                  options,
                  "http://profiles.invalid/bob.rdf",
                  "application/rdf+xml",
                  "attachment")));
    }
  }

  @Override
  void answer(SipPort.Arrival arrival) throws IOException {
    Sip request = arrival.request();
    if (request.is("ACK")) {
      return;
    }
    if (request.is("BYE")) {
      port.respond(arrival, spoil("200 to BYE", request.response(200, "OK")));
      if (!flaw.is("omits the release")) {
        links.get(request.get("Call-ID")).thenAccept(link -> Scope.release(link.socket));
      }
    } else if (flaw.is("refuses everything")
        || hasNoResource(request)
        || isForbidden(arrival, SENDER)) {
      port.respond(arrival, request.response(403, "Forbidden"));
    } else if (request.is("MESSAGE")) {
      port.respond(arrival, spoil("200 to MESSAGE", request.response(200, "OK")));
      fetch(request);
    } else if (!takes(Sdp.first(request)) && !flaw.is("takes any offer")) {
      port.respond(arrival, request.response(488, "Not Acceptable Here"));
    } else {
      accept(arrival);
    }
  }

  private boolean hasNoResource(Sip request) {
    Set<String> wanted = Tags.in(request, "Accept-Contact");
    return wanted.isEmpty()
        ? !flaw.is("takes " + request.method() + " with no resource")
        : !RESOURCES.containsAll(wanted)
            && !flaw.is("takes " + request.method() + " for any resource");
  }

  private boolean takes(Sdp offer) {
    return offer.attribute("accept-types").equals(TYPE);
  }

  private void accept(SipPort.Arrival arrival) throws IOException {
    Sip invite = arrival.request();
    String path = "msrp://127.0.0.1:9/" + Text.unique() + ";tcp";
    String sdp =
        Sdp.session(port.host())
            + Sdp.media(invite).stream()
                .map(
                    offer ->
                        Sdp.section(
                            takes(offer) || flaw.is("takes every file") ? 9 : 0,
                            List.of(
                                "recvonly",
                                "setup:active",
                                "accept-types:" + TYPE,
                                "path:" + path,
                                "file-selector:" + offer.attribute("file-selector"),
                                "file-transfer-id:" + offer.attribute("file-transfer-id"))))
                .collect(Collectors.joining());
    CompletableFuture<MsrpLink> connected = new CompletableFuture<>();
    links.put(invite.get("Call-ID"), connected);
    port.respond(
        arrival,
        spoil(
            "200 to INVITE",
            invite
                .response(200, "OK")
                .with("Contact", "<sip:bob@" + port.hostPort() + ">")
                .withBody(Sdp.TYPE, sdp)));
    Sdp offer = Sdp.first(invite);
    int to =
        flaw.is("connects to a=path") ? URI.create(offer.path()).getPort() : (int) offer.port();
    MsrpLink link =
        new MsrpLink(
            scope.connect(port.host(), new InetSocketAddress(offer.host(), to), WAIT),
            scope,
            transcript);
    connected.complete(link);
    if (!flaw.is("omits the binding")) {
      link.send(spoil("binding", Frame.binding(offer.path(), path)));
    }
    for (Optional<Frame> next = link.next("SEND", WAIT);
        next.isPresent();
        next = link.next("SEND", WAIT)) {
      Frame send = next.get();
      boolean known = send.fields().get("To-Path").equals(path) || flaw.is("takes any session");
      link.send(
          send.body().isEmpty()
              ? send.response(known ? "200 OK" : "481 No Such Session", path)
              : spoil("200 to SEND", send.response("200 OK", path)));
      if (send.flag() == '$' && !send.body().isEmpty() && !flaw.is("omits the REPORT")) {
        link.send(spoil("REPORT", send.report(path, (int) send.range(2))));
      }
    }
  }
}
