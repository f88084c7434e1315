package io.sippush.internal.sip;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.sippush.internal.sip.testing.Raw;
import io.sippush.internal.sip.testing.RawPeer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class IncomingRequestTest extends EndpointFixture {
  private static final String US = "sip:psa@example.test";

  private String answer(String request) {
    peer.send(port, request);
    return peer.take("SIP/2.0").startLine().substring(8);
  }

  @Test
  void whatAUserAgentCannotServeGetsTheAnswerOfRfc3261() {
    Raw notAllowed = peer.ask(port, peer.request("PUBLISH", US, ""));
    Raw badExtension = peer.ask(port, peer.request("MESSAGE", US, "", "Require: timer, 100rel"));

    assertThat(notAllowed.startLine()).contains("405");
    assertThat(notAllowed.header("Allow"))
        .isEqualTo("INVITE, ACK, CANCEL, BYE, UPDATE, OPTIONS, MESSAGE");
    assertThat(notAllowed.header("To")).contains(";tag=");
    assertThat(badExtension.startLine()).contains("420");
    assertThat(badExtension.header("Unsupported")).isEqualTo("100rel");
    assertThat(answer(peer.request("FROB", US, ""))).startsWith("501");
    assertThat(answer(peer.request("MESSAGE", "mailto:a@b", ""))).startsWith("416");
    assertThat(answer(peer.request("BYE", US, "", "To: <" + US + ">;tag=1"))).startsWith("481");
    assertThat(answer(peer.request("CANCEL", US, ""))).startsWith("481");
    assertThat(incoming).isEmpty();
  }

  @Test
  void aMalformedRequestIsToldWhatIsWrong() {
    assertThat(answer(peer.request("MESSAGE", US, "").replaceFirst("Call-ID.*\r\n", "")))
        .isEqualTo("400 Missing Call-ID");
    assertThat(answer(peer.request("MESSAGE", US, "", "CSeq: 1 INVITE")))
        .isEqualTo("400 CSeq Names Another Method");
    assertThat(answer(peer.request("MESSAGE", US, "", "CSeq: one MESSAGE")))
        .isEqualTo("400 Malformed CSeq");
    assertThat(answer(peer.request("MESSAGE", US, "ab").replace("Length: 2", "Length: 9")))
        .isEqualTo("400 Body Shorter Than Content-Length");
    assertThat(answer(peer.request("MESSAGE", US, "").replace("Length: 0", "Length: -1")))
        .isEqualTo("400 Malformed Content-Length");
    assertThat(answer(peer.request("MESSAGE", US, "").replaceFirst("SIP/2.0", "SIP/3.0")))
        .startsWith("505");
    assertThat(answer(peer.request("MESSAGE", US, "", "X: y\r\n".repeat(300) + "X: y")))
        .isEqualTo("513 Too Many Header Fields");
    assertThat(onLoop(endpoint::transactionCount)).isZero();
  }

  @Test
  void trustGoesByTheSourceAddressAndNeverByVia() throws IOException {
    try (RawPeer stranger = new RawPeer("127.0.0.2")) {
      Raw refusal =
          stranger.ask(
              port,
              stranger.request(
                  "MESSAGE",
                  US,
                  "",
                  "Via: SIP/2.0/UDP 127.0.0.1:"
                      + stranger.port()
                      + ";branch=z9hG4bKx;received=127.0.0.1"));

      assertThat(refusal.startLine()).isEqualTo("SIP/2.0 403 Forbidden");
      assertThat(refusal.header("Via")).endsWith(";received=127.0.0.2");
      assertThat(incoming).isEmpty();
      assertThat(onLoop(endpoint::transactionCount)).isZero();
    }
  }

  @Test
  void rportSendsTheResponseToWhereTheRequestCameFrom() {
    Raw ok =
        peer.ask(
            port,
            peer.request(
                "OPTIONS",
                US,
                "",
                "Via: SIP/2.0/UDP nat.test:9;rport;branch=z9hG4bKy, SIP/2.0/TCP far.test"));
    assertThat(ok.headers("Via"))
        .containsExactly(
            "SIP/2.0/UDP nat.test:9;rport=" + peer.port() + ";branch=z9hG4bKy;received=127.0.0.1",
            "SIP/2.0/TCP far.test");
  }

  @ParameterizedTest
  @ValueSource(strings = {";branch=z9hG4bKz", ""})
  void aRetransmissionGetsTheSameAnswerAndReachesTheHandlerOnce(String branch)
      throws InterruptedException {
    String message =
        peer.request("MESSAGE", US, "", "Via: SIP/2.0/UDP " + peer.hostPort() + branch);
    peer.send(port, message);
    peer.send(port, message);
    IncomingRequest first = incoming.take();
    endpoint.loop().post(() -> first.respond(202));
    Raw accepted = peer.take("SIP/2.0 202");
    peer.send(port, message);

    await().until(() -> peer.seen(accepted.text()).size() >= 2);
    assertThat(incoming).isEmpty();
  }

  @Test
  void aRequestThatComesByTwoPathsIsMerged() {
    peer.send(port, peer.request("MESSAGE", US, "", "Call-ID: same"));
    assertThat(answer(peer.request("MESSAGE", US, "", "Call-ID: same"))).startsWith("482");
  }

  @Test
  void cancelEndsAnInviteWith487UntilItsAck() throws IOException {
    reopen(settings -> settings.t1(Duration.ofMillis(50)));
    String invite = peer.request("INVITE", US, "");
    peer.send(port, invite);
    peer.take("SIP/2.0 100");
    Raw cancelled = peer.ask(port, invite.replace("INVITE", "CANCEL"));
    Raw terminated = peer.take("SIP/2.0 487");
    await().until(() -> peer.seen("SIP/2.0 487").size() > 1);
    peer.send(port, invite.replace("INVITE", "ACK"));

    assertThat(cancelled.startLine()).contains("200");
    assertThat(cancelled.header("To")).isEqualTo(terminated.header("To"));
    assertTablesDrain();
  }

  @Test
  void aRequestThatNobodyAnswersOrThatBreaksItsHandlerGets500() throws IOException {
    reopen(settings -> settings.t1(QUICK_T1));
    agent.on("INFO", info -> info.request().headers().first("Absent").orElseThrow());

    assertThat(answer(peer.request("INFO", US, ""))).startsWith("500");
    assertThat(answer(peer.request("MESSAGE", US, ""))).startsWith("500");
    assertTablesDrain();
  }

  @Test
  void underOverloadRequestsGet503AndKeepAlivesStill200() throws IOException {
    reopen(settings -> settings.maxServerTransactions(1));
    peer.send(port, peer.request("MESSAGE", US, ""));
    Raw refused = peer.ask(port, peer.request("MESSAGE", US, ""));

    assertThat(refused.startLine()).contains("503");
    assertThat(refused.header("Retry-After")).isEqualTo("5");
    assertThat(answer(peer.request("OPTIONS", US, ""))).startsWith("200");
  }

  @Test
  void aStreamIsFramedWhereverItIsCut() throws Exception {
    Socket connection = peer.connect(port);
    connection.setTcpNoDelay(true);
    String body = "\0\377\r\n\r\nBYE";
    for (char c : ("\r\n" + peer.request("MESSAGE", US, body)).toCharArray()) {
      RawPeer.write(connection, String.valueOf(c));
    }
    RawPeer.write(
        connection,
        peer.request("MESSAGE", US, "two") + peer.request("OPTIONS", US, "").replace("\r\n", "\n"));

    assertThat(incoming.take().request().body()).isEqualTo(body.getBytes(ISO_8859_1));
    assertThat(incoming.take().request().body()).asString().isEqualTo("two");
    assertThat(peer.take("SIP/2.0 200").transport()).isEqualTo("TCP");
  }

  @Test
  void aDoubleLineEndIsAnsweredWithASingleOne() throws IOException {
    try (Socket socket = new Socket("127.0.0.1", port)) {
      RawPeer.write(socket, "\r\n\r\n");
      assertThat(socket.getInputStream().readNBytes(2)).asString().isEqualTo("\r\n");
    }
  }

  @Test
  void aStreamThatCannotBeFramedIsClosedAndTheNextIsServed() throws IOException {
    reopen(settings -> settings.t1(QUICK_T1));
    String message = peer.request("MESSAGE", US, "");
    Map<String, String> answers =
        Map.of(
            message.replace("Length: 0", "Length: 99999999999"),
            "SIP/2.0 513",
            message.replace("Content-Length: 0\r\n", ""),
            "SIP/2.0 400 Missing Content-Length",
            (message.strip() + "\r\nX: " + "y".repeat(70_000)).substring(0, 65_536),
            "SIP/2.0 513",
            message.replace("Length: 0", "Length: 10"),
            "",
            "GET / HTTP/1.1\r\n\r\n",
            "");
    for (Map.Entry<String, String> each : answers.entrySet()) {
      try (Socket socket = new Socket("127.0.0.1", port)) {
        RawPeer.write(socket, each.getKey());
        assertThat(socket.getInputStream().readAllBytes()).asString().startsWith(each.getValue());
      }
    }
    assertThat(answer(peer.request("OPTIONS", US, ""))).startsWith("200");
  }

  @Test
  void deepNestingAndNoiseDoNotStopTheStack() {
    peer.send(port, "\0\377\r\n");
    peer.send(
        port,
        peer.request(
            "OPTIONS",
            US,
            "",
            "User-Agent: " + "(".repeat(30_000),
            "Contact: " + "<".repeat(30_000)));
    assertThat(peer.take("SIP/2.0").startLine()).contains("200");
  }

  @Test
  void aFloodOfIdleStrangersPushesOutOnlyStrangers() throws IOException {
    Socket core = peer.connect(port);
    List<Socket> flood = new ArrayList<>();
    try {
      for (int i = 0; i < 65; i++) {
        flood.add(
            new Socket(
                InetAddress.getLoopbackAddress(), port, InetAddress.getByName("127.0.0.2"), 0));
      }
      assertThat(flood.get(0).getInputStream().read()).isEqualTo(-1);
      RawPeer.write(core, peer.request("OPTIONS", US, ""));
      assertThat(peer.take("SIP/2.0").startLine()).contains("200");
    } finally {
      for (Socket socket : flood) {
        socket.close();
      }
    }
  }
}
