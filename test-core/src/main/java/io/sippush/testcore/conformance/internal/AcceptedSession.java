package io.sippush.testcore.conformance.internal;

import static io.sippush.testcore.conformance.internal.Stop.expect;
import static io.sippush.testcore.conformance.internal.Stop.present;

import io.sippush.testcore.conformance.Action;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;

/** Sessions that a sender offers to the runner. The steps of the main one run in order. */
final class AcceptedSession {
  private static final int SIZE = 5000;
  private static final int MAX_CHUNKS = SIZE + 16;

  private final SenderStage stage;

  final String ownPath;
  final Step<SenderStage.Pushed> invite;
  final Step<Sip> ok;
  final Step<MsrpLink> link;
  final Step<List<Frame>> chunks;

  AcceptedSession(SenderStage stage) {
    this.stage = stage;
    ownPath = "msrp://" + Endpoint.hostPort(stage.port.host(), 9) + "/" + Text.unique() + ";tcp";
    String scene = "A push by INVITE and MSRP";
    invite = stage.step(scene, () -> stage.push(true, SIZE));
    ok = stage.step(scene, this::accept);
    link = stage.step(scene, this::connect);
    chunks = stage.step(scene, this::receive);
  }

  Sip request() {
    return invite.get().request();
  }

  Sdp offer() {
    return Sdp.first(request());
  }

  String content() {
    return invite.get().contents().get(0);
  }

  private Sip accept() {
    List<String> attributes =
        new ArrayList<>(List.of("recvonly", "setup:active", "accept-types:*", "path:" + ownPath));
    offer().lines().stream()
        .filter(line -> line.matches("a=file-(selector|transfer-id):.*"))
        .forEach(line -> attributes.add(line.substring(2)));
    String sdp =
        Sdp.session(stage.port.host())
            + Sdp.section(9, attributes)
            + Sdp.section(0, List.of()).repeat(Sdp.media(request()).size() - 1);
    Sip response =
        request()
            .response(200, "OK")
            .with("Contact", stage.contact(invite.get().arrival().flow()))
            .with("Allow", Stage.METHODS)
            .withBody(Sdp.TYPE, sdp);
    stage.port.respond(invite.get().arrival(), response);
    return response;
  }

  /** The sender's next request of this method in the session. */
  Sip await(String method, Wire cause) {
    String call = request().get("Call-ID");
    return present(
            stage.await(
                request -> request.is(method) && request.get("Call-ID").equals(call),
                stage.settings.timeout),
            method,
            cause)
        .request();
  }

  private MsrpLink connect() {
    ok.get();
    if (offer().lines().get(0).contains("/TLS/")) {
      throw Stop.notRun("the runner does not speak MSRP over TLS");
    }
    expect(offer().port() > 0 && offer().port() <= 65_535, "a port in m=", request());
    InetSocketAddress address =
        new InetSocketAddress(stage.permitted(offer().host()), (int) offer().port());
    MsrpLink made;
    try {
      made =
          new MsrpLink(
              stage.scope.connect(stage.port.host(), address, stage.settings.timeout),
              stage.scope,
              stage.transcript);
    } catch (IOException e) {
      throw Stop.broken(
          "a listener at the address in c= and m=, but: " + e.getMessage(), request());
    }
    Frame binding = Frame.binding(offer().path(), ownPath);
    Frame response =
        present(made.request(binding, stage.settings.timeout), "an MSRP response", binding);
    expect(response.is("200"), "200 for the SEND that binds the connection", response);
    return made;
  }

  private List<Frame> receive() {
    MsrpLink connection = link.get();
    List<Frame> received = new ArrayList<>();
    Wire last = ok.get();
    int size = 0;
    for (int count = 0; count < MAX_CHUNKS && size < 4 * SIZE; count++) {
      Frame chunk =
          present(
              connection.next("SEND", stage.settings.timeout),
              "a SEND, up to one that ends in $",
              last);
      expect(!chunk.isMalformed(), "a start line and an end-line as in RFC 4975 9", chunk);
      if (!chunk.fields().get("Failure-Report").matches("(?i)no|partial")) {
        connection.send(chunk.response("200 OK", ownPath));
      }
      last = chunk;
      size += chunk.body().length();
      if (size > 0) {
        received.add(chunk);
        if (chunk.flag() != '+') {
          if (chunk.fields().get("Success-Report").equalsIgnoreCase("yes")) {
            connection.send(chunk.report(ownPath, size));
          }
          return received;
        }
      }
    }
    throw Stop.broken("a message of about " + SIZE + " bytes to end", last);
  }

  /** RFC 4975 7.1.1. */
  void isChunkedWell() {
    List<Frame> all = chunks.demand();
    int size = all.stream().mapToInt(chunk -> chunk.body().length()).sum();
    long next = 1;
    for (Frame chunk : all) {
      chunk.wellFormed(ownPath, offer().path());
      long end = next + chunk.body().length() - 1;
      expect(
          chunk.range(0) == next
              && (chunk.range(1) < 0 || chunk.range(1) == end)
              && (chunk.range(2) < 0 || chunk.range(2) == size),
          "Byte-Range: " + next + "-" + end + "/" + size + ", or stars for the last two",
          chunk);
      expect(
          chunk.fields().get("Message-ID").equals(all.get(0).fields().get("Message-ID")),
          "one Message-ID for all chunks",
          chunk);
      next = end + 1;
    }
  }

  String received() {
    return chunks.get().stream().map(Frame::body).collect(Collectors.joining());
  }

  Frame lastChunk() {
    return chunks.get().get(chunks.get().size() - 1);
  }

  /** RFC 3261 9.1. The INVITE gets a 180 first, since CANCEL must wait for one. */
  Sip cancel() {
    SenderStage.Pushed pushed = stage.push(true, SIZE);
    Sip first = pushed.request();
    stage.port.respond(
        pushed.arrival(),
        first.response(180, "Ringing").with("Contact", "<" + stage.coreUri() + ">"));
    Optional<SipPort.Arrival> arrival = Optional.empty();
    try {
      arrival =
          stage.provoke(new Action.Cancel(pushed.id()), "CANCEL", request -> request.is("CANCEL"));
    } finally {
      stage.port.respond(
          pushed.arrival(),
          arrival.isPresent()
              ? first.response(487, "Request Terminated")
              : first.response(403, "Forbidden"));
    }
    Sip cancel = present(arrival, "a CANCEL", first).request();
    Grammar.initial(cancel);
    expect(
        cancel.uri().equals(first.uri())
            && cancel.get("Call-ID").equals(first.get("Call-ID"))
            && cancel.tag("From").equals(first.tag("From"))
            && cancel.sequence() == first.sequence()
            && cancel.value("Via").raw("branch").equals(first.value("Via").raw("branch")),
        "the INVITE's Request-URI, Call-ID, From, CSeq number and Via branch (RFC 3261 9.1)",
        cancel);
    return cancel;
  }
}
