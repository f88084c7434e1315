package io.sippush.testcore.conformance.internal;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.sippush.testcore.conformance.Action;
import java.io.IOException;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** A Push Sender Agent with a switch for each rule. */
final class ScriptedSender extends ScriptedPeer {
  private static final int CHUNK = 2048;

  private final Web web = new Web(port.host(), scope, transcript);
  private final Map<String, Sip> invites = new ConcurrentHashMap<>();
  private volatile String target = USER;
  private volatile boolean away;

  ScriptedSender(String coreUri, Flaw flaw) throws IOException {
    super(coreUri, flaw);
  }

  @Override
  void answer(SipPort.Arrival arrival) throws IOException {
    Sip request = arrival.request();
    if (request.is("REGISTER")) {
      away = request.get("Expires").equals("0") && !flaw.is("pushes to the absent");
      port.respond(arrival, request.response(200, "OK"));
    } else if (isForbidden(arrival, USER)) {
      port.respond(arrival, request.response(403, "Forbidden"));
    } else {
      target = flaw.is("forgets the GRUU") ? USER : request.value("Contact").uri();
      List<String> agreed =
          Tags.in(request, "Contact").stream().filter(RESOURCES::contains).toList();
      port.respond(
          arrival,
          spoil(
              "200 to OPTIONS",
              request
                  .response(200, "OK")
                  .with("Contact", "<" + SENDER + ">" + Tags.parameter(agreed))
                  .with("Allow", "OPTIONS, REGISTER, BYE")
                  .with("Accept", Reference.TYPE + ", application/rdf+xml")));
      fetch(request);
    }
  }

  @Override
  public void perform(Action action) throws IOException {
    if (action instanceof Action.Cancel cancel
        && invites.containsKey(cancel.id())
        && !flaw.is("omits CANCEL")) {
      Sip invite = invites.get(cancel.id());
      ask(
          spoil(
              "CANCEL", invite.follower("CANCEL", invite.uri(), 1).with("Via", invite.get("Via"))));
    } else if (action instanceof Action.Send send && !away) {
      String content = Files.readString(send.files().get(0), ISO_8859_1);
      Sip request =
          Sip.request(send.session() ? "INVITE" : "MESSAGE", target, SENDER, send.to())
              .with("Accept-Contact", "*" + Tags.parameter(List.of(send.resource())));
      if (send.session()) {
        invite(send, request, content);
      } else if (content.length() < (flaw.is("measures the body alone") ? 1300 : 500)) {
        ask(ready("MESSAGE", request.withBody(send.type(), content)));
        // The runner answers before it files the request; a second exchange shows that it has.
        ask(ready("ping", Sip.request("OPTIONS", USER, SENDER, USER)));
      } else {
        ask(
            ready(
                "reference",
                Reference.attach(
                    request,
                    web.publish(send.type(), flaw.is("serves other content") ? "other" : content),
                    send.type(),
                    "render")));
      }
    }
  }

  private void invite(Action.Send send, Sip bare, String content) throws IOException {
    ServerSocket server = scope.own(new ServerSocket(0, 1, port.host()));
    String path = "msrp://127.0.0.1:" + server.getLocalPort() + "/" + Text.unique() + ";tcp";
    String hash =
        HexFormat.ofDelimiter(":").withUpperCase().formatHex(Text.digest("SHA-1", content));
    List<String> attributes =
        new ArrayList<>(List.of("sendonly", "setup:passive", "accept-types:*", "path:" + path));
    if (!flaw.is("sends other content")) {
      attributes.addAll(
          List.of(
              "file-selector:name:\"a b\" size:" + content.length() + " hash:sha-1:" + hash,
              "file-transfer-id:" + send.id()));
    }
    String sdp =
        Sdp.session(port.host())
            + Sdp.section(server.getLocalPort(), attributes)
                .repeat(flaw.is("offers one line for all") ? 1 : send.files().size());
    Sip invite =
        ready(
            "INVITE",
            bare.with("Contact", "<sip:psa@" + port.hostPort() + ">").withBody(Sdp.TYPE, sdp));
    invites.put(send.id(), invite);
    Sip ok = ask(invite);
    if (ok.status() == 200) {
      port.send(flow(), ready("ACK", ok.follower("ACK", ok.value("Contact").uri(), 1)));
      transfer(
          new MsrpLink(scope.own(server.accept()), scope, transcript),
          path,
          flaw.is("sends other content") ? Text.content(content.length()) : content);
      if (!flaw.is("omits BYE")) {
        ask(ready("BYE", ok.follower("BYE", ok.value("Contact").uri(), 2)));
      }
    }
  }

  private void transfer(MsrpLink link, String path, String content) {
    Frame binding = link.next("SEND", WAIT).orElseThrow();
    link.send(spoil("200 to SEND", binding.response("200 OK", path)));
    String id = Text.unique();
    for (int first = 0; first < content.length(); first += CHUNK) {
      link.request(
          spoil(
              "SEND",
              Frame.chunk(
                  binding.fields().get("From-Path"),
                  path,
                  id,
                  TYPE,
                  content,
                  first,
                  Math.min(content.length(), first + CHUNK))),
          WAIT);
    }
  }
}
