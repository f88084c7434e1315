package io.sippush.testcore.conformance.internal;

import static io.sippush.testcore.conformance.internal.Stop.expect;
import static io.sippush.testcore.conformance.internal.Stop.present;

import java.io.IOException;
import java.net.ServerSocket;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;

/** Sessions that the runner offers to a receiver. The steps of the main one run in order. */
final class OfferedSession {
  static final String UNSUPPORTED_TYPE = "application/x-conformance-unsupported";
  private static final int SIZE = 3000;
  private static final int CHUNK = 2048;

  private final ReceiverStage stage;
  private final String content = Text.content(SIZE);
  private final String messageId = Text.unique();
  private final Mailbox<MsrpLink> links = new Mailbox<>();

  final Step<Exchange> invite;
  final Step<MsrpLink> link;
  final Step<Frame> binding;
  final Step<List<Frame>> transfer;
  final Step<Exchange> bye;

  OfferedSession(ReceiverStage stage) {
    this.stage = stage;
    String scene = "A push by INVITE and MSRP";
    invite =
        stage.step(
            scene, () -> ReceiverStage.accepted(call(offer(links, List.of(stage.settings.type)))));
    link = stage.step(scene, this::awaitConnection);
    binding = stage.step(scene, this::awaitBinding);
    transfer = stage.step(scene, this::sendContent);
    bye =
        stage.step(
            scene, () -> ReceiverStage.accepted(stage.ask(inDialog(invite.get(), "BYE", 2))));
  }

  /** An INVITE with a file of each type. */
  Sip offer(List<String> types) {
    return offer(new Mailbox<>(), types);
  }

  /**
   * a=path names another port than m= does. Both listen, to show which of them the receiver uses.
   */
  private Sip offer(Mailbox<MsrpLink> arrivals, List<String> types) {
    Sip bare = stage.push("INVITE").with("Contact", stage.contact(stage.flow()));
    int media = listen(arrivals);
    String path = Endpoint.hostPort(stage.port.host(), listen(arrivals));
    String hash =
        HexFormat.ofDelimiter(":").withUpperCase().formatHex(Text.digest("SHA-1", content));
    StringBuilder sdp = new StringBuilder(Sdp.session(stage.port.host()));
    for (String type : types) {
      String id = Text.unique();
      sdp.append(
          Sdp.section(
              media,
              List.of(
                  "sendonly",
                  "setup:passive",
                  "accept-types:" + type,
                  "path:msrp://" + path + "/" + id + ";tcp",
                  "file-selector:name:\""
                      + id
                      + "\" type:"
                      + type
                      + " size:"
                      + SIZE
                      + " hash:sha-1:"
                      + hash,
                  "file-transfer-id:" + id)));
    }
    return bare.withBody(Sdp.TYPE, sdp.toString());
  }

  private int listen(Mailbox<MsrpLink> arrivals) {
    try {
      ServerSocket server = stage.scope.own(new ServerSocket(0, 16, stage.port.host()));
      stage.scope.accept(
          server, socket -> arrivals.put(new MsrpLink(socket, stage.scope, stage.transcript)));
      return server.getLocalPort();
    } catch (IOException e) {
      throw Stop.notRun("cannot listen for MSRP: " + e.getMessage());
    }
  }

  private Exchange call(Sip offer) {
    Exchange exchange = stage.ask(offer);
    if (exchange.response().status() / 100 == 2) {
      stage.port.send(stage.flow(), stage.routed(inDialog(exchange, "ACK", 1)));
    }
    return exchange;
  }

  /** Sends a request for its answer alone: a session that comes of it is ended at once. */
  Exchange probe(Sip request) {
    if (!request.is("INVITE")) {
      return stage.ask(request);
    }
    Exchange exchange = call(request);
    if (exchange.response().status() / 100 == 2) {
      stage.port.request(
          stage.flow(), stage.routed(inDialog(exchange, "BYE", 2)), stage.settings.timeout);
    }
    return exchange;
  }

  private Sip inDialog(Exchange dialog, String method, int sequence) {
    String remote = dialog.response().value("Contact").uri();
    String uri = remote.isEmpty() || remote.contains(";gr") ? stage.contact() : remote;
    return dialog.request().follower(method, uri, sequence).with("To", dialog.response().get("To"));
  }

  String ownPath() {
    return Sdp.first(invite.get().request()).path();
  }

  String targetPath() {
    return Sdp.first(invite.get().response()).path();
  }

  private MsrpLink awaitConnection() {
    Sip ok = invite.get().response();
    return present(
        links.take(any -> true, stage.settings.timeout), "a TCP connection for MSRP", ok);
  }

  private Frame awaitBinding() {
    Frame first =
        present(
            link.get().next("SEND", stage.settings.timeout),
            "a SEND on the new connection (RFC 4975 5.4)",
            invite.get().response());
    if (!first.isMalformed() && !first.fields().get("Failure-Report").matches("(?i)no|partial")) {
      link.get().send(first.response("200 OK", ownPath()));
    }
    return first;
  }

  private List<Frame> sendContent() {
    binding.get();
    List<Frame> responses = new ArrayList<>();
    for (int first = 0; first < SIZE; first += CHUNK) {
      Frame chunk =
          Frame.chunk(
              targetPath(),
              ownPath(),
              messageId,
              stage.settings.type,
              content,
              first,
              Math.min(SIZE, first + CHUNK));
      Frame response =
          present(link.get().request(chunk, stage.settings.timeout), "an MSRP response", chunk);
      expect(response.is("200"), "200 in answer to each chunk", response);
      responses.add(response);
    }
    return responses;
  }

  /** RFC 4975 7.1.3: one report or several, which together cover the message. */
  void reportsSuccess() {
    Frame last = transfer.get().get(transfer.get().size() - 1);
    long deadline = System.nanoTime() + stage.settings.timeout.toNanos();
    for (long covered = 0; covered < SIZE; ) {
      Frame report =
          present(
              link.get().next("REPORT", Duration.ofNanos(deadline - System.nanoTime())),
              "a success REPORT up to byte " + SIZE,
              last);
      report.wellFormed(ownPath(), targetPath());
      expect(
          report.fields().get("Message-ID").equals(messageId)
              && report.fields().get("Status").matches("000 200( .*)?"),
          "Message-ID: " + messageId + " and Status: 000 200",
          report);
      covered = report.range(0) <= covered + 1 ? Math.max(covered, report.range(1)) : covered;
      last = report;
    }
  }

  /** RFC 4975 7.3. It is tried on a session of its own, since the receiver may hang up. */
  void refusesUnknownSession() {
    binding.get();
    stage.play(
        "A SEND for an unknown session",
        () -> {
          Mailbox<MsrpLink> arrivals = new Mailbox<>();
          Exchange dialog = call(offer(arrivals, List.of(stage.settings.type)));
          try {
            MsrpLink other =
                arrivals
                    .take(any -> true, stage.settings.timeout)
                    .orElseThrow(() -> Stop.notRun("a second session was not set up"));
            String own = Sdp.first(dialog.request()).path();
            other
                .next("SEND", stage.settings.timeout)
                .ifPresent(first -> other.send(first.response("200 OK", own)));
            Frame stray =
                Frame.binding(
                    Sdp.first(dialog.response())
                        .path()
                        .replaceFirst("/[^/;]*;(?!.* )", "/" + Text.unique() + ";"),
                    own);
            Frame response =
                present(other.request(stray, stage.settings.timeout), "an MSRP 481", stray);
            expect(response.is("481"), "481 for a session that does not exist", response);
            return response;
          } finally {
            stage.port.request(
                stage.flow(), stage.routed(inDialog(dialog, "BYE", 2)), stage.settings.timeout);
          }
        });
  }

  /** The connection is closed, or kept for other sessions while this one is unknown on it. */
  void isReleased() {
    binding.get();
    Sip ok = bye.get().response();
    MsrpLink old = link.get();
    long deadline = System.nanoTime() + stage.settings.timeout.toNanos();
    Wire evidence = ok;
    while (deadline - System.nanoTime() > 0) {
      old.frames.take(
          none -> false,
          Collections.min(List.of(stage.settings.silence, stage.settings.timeout.dividedBy(2))));
      Optional<Frame> response =
          old.frames.isClosed()
              ? Optional.empty()
              : old.request(Frame.binding(targetPath(), ownPath()), stage.settings.timeout);
      if (old.frames.isClosed() || response.filter(frame -> frame.is("481")).isPresent()) {
        return;
      }
      evidence = response.isPresent() ? response.get() : ok;
    }
    throw Stop.broken("the MSRP connection to close after BYE, or 481 for its session", evidence);
  }
}
