package io.sippush.sender;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.sippush.internal.sip.testing.Raw;
import io.sippush.internal.sip.testing.RawPeer;
import io.sippush.sender.internal.SenderInternals;
import java.io.IOException;
import java.net.Socket;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Scanner;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;

/** Session mode against a terminal played by hand, in SIP and in MSRP. */
class SessionTest extends SenderFixture {
  private static final String OWN_PATH = "msrp://127.0.0.1:9/terminal;tcp";

  private Raw answered(Raw invite, int mediaPort) {
    String mirrored =
        invite
            .body()
            .lines()
            .filter(line -> line.startsWith("a=file-"))
            .map(line -> line + "\r\n")
            .collect(Collectors.joining());
    String sdp =
        "v=0\r\no=- 1 1 IN IP4 127.0.0.1\r\ns=-\r\nc=IN IP4 127.0.0.1\r\nt=0 0\r\nm=message "
            + mediaPort
            + " TCP/MSRP *\r\na=setup:active\r\na=recvonly\r\na=accept-types:*\r\na=path:"
            + OWN_PATH
            + "\r\n"
            + mirrored;
    invite.respondWith(
        "200 OK", "peer", sdp, "Contact: <" + PHONE + ">", "Content-Type: application/sdp");
    core.take("ACK " + PHONE);
    return invite;
  }

  /** The terminal's MSRP connection. */
  private static final class Media implements AutoCloseable {
    final Socket socket;
    final Scanner frames;
    final String paths;
    String messageId;

    Media(Raw invite) throws IOException {
      socket =
          new Socket(
              invite.find("c=IN IP4 (\\S+)"), Integer.parseInt(invite.find("m=message (\\d+)")));
      frames = new Scanner(socket.getInputStream(), ISO_8859_1);
      paths = "To-Path: " + invite.find("a=path:(\\S+)") + "\r\nFrom-Path: " + OWN_PATH + "\r\n";
      RawPeer.write(
          socket,
          "MSRP bind0001 SEND\r\n"
              + paths
              + "Message-ID: bind\r\nByte-Range: 1-0/0\r\n-------bind0001$\r\n");
      assertThat(next()).startsWith("MSRP bind0001 200");
    }

    String next() {
      return frames.findWithinHorizon("(?s)MSRP (\\S+) .*?\r\n-------\\1[$+#]\r\n", 0);
    }

    /** Reads a chunk, and answers it with 200. */
    Raw chunk() {
      Raw send = new Raw(next(), "MSRP", text -> {});
      String id = send.find("MSRP (\\S+)");
      messageId = send.header("Message-ID");
      RawPeer.write(socket, "MSRP " + id + " 200 OK\r\n" + paths + "-------" + id + "$\r\n");
      return send;
    }

    void report(String range, String status) {
      RawPeer.write(
          socket,
          "MSRP report01 REPORT\r\n"
              + paths
              + "Message-ID: "
              + messageId
              + "\r\nByte-Range: "
              + range
              + "\r\nStatus: 000 "
              + status
              + "\r\n-------report01$\r\n");
    }

    @Override
    public void close() throws IOException {
      socket.close();
    }
  }

  private static Push.Builder abc() {
    return Push.to(PHONE)
        .app("mms.ua")
        .body("text/plain", "abc".getBytes(UTF_8))
        .mode(Mode.SESSION);
  }

  @Test
  void withdrawingEndsASessionThatHasNoConnectionYetButNotATransfer() throws IOException {
    Delivery unbound = sender.send(abc().build());
    answered(core.take("INVITE"), 9);
    SenderInternals.get().withdraw(sender, unbound);
    core.take("BYE").respond("200 OK");
    assertThat(unbound.result().join().outcome()).isEqualTo(new Outcome.Cancelled(false));

    Delivery begun = sender.send(abc().build());
    try (Media media = new Media(answered(core.take("INVITE"), 9))) {
      media.chunk();
      SenderInternals.get().withdraw(sender, begun);
      core.sync(port);
      media.report("1-3/3", "200 OK");
      assertThat(begun.result().join().outcome()).isInstanceOf(Outcome.Delivered.class);
    }
  }

  @Test
  void theFlowOfAppendixB4EndsConfirmed() throws IOException {
    AtomicLong progress = new AtomicLong();
    Delivery delivery =
        sender.send(
            abc()
                .id("p-1")
                .name("a.txt")
                .header("Content-Language", "en")
                .onProgress(progress::set)
                .build());
    Raw invite = core.take("INVITE " + PHONE + " SIP/2.0");
    try (Media media = new Media(invite)) { // Before the 200, as a quick terminal's would be.
      answered(invite, 9);
      assertThat(media.chunk().text())
          .contains(
              "Success-Report: yes",
              "Content-Language: en\r\nContent-Type: text/plain\r\n\r\nabc\r\n");
      core.sync(port);
      assertThat(delivery.result()).as("a 200 speaks for the next hop only").isNotDone();
      media.report("1-3/3", "200 OK");
      core.take("BYE " + PHONE).respond("200 OK");
      assertThat(media.next()).as("the connection is closed").isNull();
    }
    assertThat(invite.text())
        .contains(
            "Accept-Contact: *;+g.oma.pusheventapp=\"mms.ua\"",
            "P-Asserted-Identity: <sip:psa@example.test>",
            "Push-ID: p-1",
            "Session-Expires: 1800",
            "a=sendonly",
            "a=setup:passive",
            "a=file-transfer-id:",
            "name:\"a.txt\"",
            "type:text/plain",
            "size:3",
            "hash:sha-1:A9:99:3E:36");
    assertThat(delivery.result().join().outcome())
        .isEqualTo(new Outcome.Delivered(Outcome.Evidence.CONFIRMED, Optional.empty()));
    assertThat(progress).hasValue(3);
  }

  @Test
  void aReplyComesInTheAnswerToBye() throws IOException {
    Delivery delivery = sender.send(abc().requestReply().build());
    Raw invite = answered(core.take("INVITE"), 9);
    try (Media media = new Media(invite)) {
      media.chunk();
      media.report("1-3/3", "200 OK");
      core.take("BYE").respondWith("200 OK", "", "done", "Content-Type: text/plain");
    }
    assertThat(invite.header("Push-Reply")).isEqualTo("requested");
    assertThat(
            ((Outcome.Delivered) delivery.result().join().outcome()).reply().orElseThrow().open())
        .hasContent("done");
  }

  @Test
  void aFailureReportAfterThe200FailsThePush() throws IOException {
    Delivery delivery = sender.send(abc().build());
    try (Media media = new Media(answered(core.take("INVITE"), 9))) {
      media.chunk();
      media.report("1-3/3", "413 Too large");
      core.take("BYE").respond("200 OK");
    }
    assertThat(delivery.result().join().outcome())
        .isEqualTo(new Outcome.Refused(413, "MSRP 413 Too large"));
  }

  @Test
  void aBrokenTransferResumesFromTheLastConfirmedByteOrStartsOver() throws IOException {
    Delivery delivery = sender.send(abc().build());
    try (Media media = new Media(answered(core.take("INVITE"), 9))) {
      media.chunk();
      media.report("1-2/3", "200 OK");
    }
    core.take("BYE").respond("200 OK");
    Raw resumed = answered(core.take("INVITE"), 0);
    core.take("BYE").respond("200 OK");
    Raw anew = answered(core.take("INVITE"), 0);
    core.take("BYE").respond("200 OK");

    assertThat(resumed.body()).contains("a=file-range:3-3");
    assertThat(anew.body()).doesNotContain("file-range");
    assertThat(anew.header("Push-ID")).isEqualTo(resumed.header("Push-ID"));
    assertThat(delivery.result().join().outcome()).isEqualTo(new Outcome.Declined());
  }

  @Test
  void aByeInMidTransferBreaksItAndFreesTheConnection() throws IOException {
    Delivery delivery = sender.send(abc().build());
    Raw invite = answered(core.take("INVITE"), 9);
    try (Media media = new Media(invite)) {
      media.chunk();
      Raw ok =
          core.ask(
              port,
              core.request(
                  "BYE",
                  "sip:psa@127.0.0.1",
                  "",
                  "To: " + invite.header("From"),
                  "Call-ID: " + invite.header("Call-ID")));
      assertThat(ok.startLine()).contains("200");
      assertThat(media.next()).isNull();
    }
    assertThat(delivery.result().join().outcome()).isInstanceOf(Outcome.Failed.class);
    assertThat(core.seen("BYE")).isEmpty();
  }

  @Test
  void cancellingBeforeTheAnswerSendsCancel() {
    Delivery delivery = sender.send(abc().build());
    Raw invite = core.take("INVITE");
    invite.respond("180 Ringing");
    delivery.cancel();
    core.take("CANCEL").respond("200 OK");
    invite.respond("487 Request Terminated");

    assertThat(delivery.result().join().outcome()).isEqualTo(new Outcome.Cancelled(false));
    core.take("ACK");
  }

  @Test
  void aRefusalOrAnUnusableAnswerIsFinal() {
    Delivery refused = sender.send(abc().build());
    core.take("INVITE").respond("488 Not Acceptable Here");
    assertThat(refused.result().join().outcome())
        .isEqualTo(new Outcome.Refused(488, "Not Acceptable Here"));

    Delivery unusable = sender.send(abc().build());
    core.take("INVITE").respond("200 OK", "Contact: <" + PHONE + ">");
    core.take("BYE").respond("200 OK");
    assertThat(unusable.result().join().outcome()).asString().contains("Refused", "SDP answer");
  }

  @Test
  void autoTakesASessionOnlyAbove64KibAndOnlyToATerminalKnownToTakeOne() {
    List<String> methods = new ArrayList<>();
    for (String allow : List.of("MESSAGE", "MESSAGE, INVITE")) {
      negotiate(PHONE, "mms.ua", "Allow: " + allow);
      for (int size : new int[] {65_536, 65_537}) {
        Delivery delivery = sender.send(push(BOB, size).build());
        Raw request = core.take(raw -> raw.header("Push-ID") != null);
        request.respond("403 No");
        delivery.result().join();
        methods.add(request.find("^(\\w+)"));
      }
    }
    assertThat(methods).containsExactly("MESSAGE", "MESSAGE", "MESSAGE", "INVITE");
  }

  @Test
  void filesSentTogetherHaveAMediaLineEach() {
    List<Delivery> deliveries =
        sender.sendTogether(List.of(abc().id("a").build(), abc().id("b").build()));
    Raw invite = core.take("INVITE");
    invite.respond("486 Busy Here");

    assertThat(invite.body().lines().filter(line -> line.startsWith("m=message"))).hasSize(2);
    assertThat(invite.header("Push-ID")).isEqualTo("a, b");
    assertThat(deliveries)
        .allMatch(delivery -> delivery.result().join().outcome() instanceof Outcome.Deferred);
  }
}
