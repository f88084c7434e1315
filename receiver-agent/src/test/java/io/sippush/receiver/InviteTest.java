package io.sippush.receiver;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.sippush.internal.sip.testing.Raw;
import io.sippush.internal.sip.testing.RawPeer;
import io.sippush.msrp.MsrpLimits;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.time.Duration;
import java.util.List;
import java.util.Scanner;
import java.util.concurrent.CompletableFuture;
import java.util.zip.DeflaterOutputStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** SIP Push 8.2.1, with the sender's SDP and MSRP written by hand. */
class InviteTest extends ReceiverFixture {
  private static final String SDP = "Content-Type: application/sdp";

  private ServerSocket media;

  @BeforeEach
  void listen() throws IOException {
    media = new ServerSocket(0, 5, InetAddress.getLoopbackAddress());
    media.setSoTimeout(20_000);
  }

  @AfterEach
  void stopListening() throws IOException {
    media.close();
  }

  /** The path names another port than the m= line, which is the one that counts (8.2.3.2). */
  private String offer(String type) {
    return """
        v=0
        o=- 1 1 IN IP4 127.0.0.1
        s=-
        c=IN IP4 127.0.0.1
        t=0 0
        m=message %d TCP/MSRP *
        a=sendonly
        a=setup:passive
        a=accept-types:%s
        a=path:%s
        """
        .formatted(media.getLocalPort(), type, path())
        .replace("\n", "\r\n");
  }

  private String path() {
    return "msrp://127.0.0.1:" + core.port() + "/sender;tcp";
  }

  private Raw invite(String body, String... headers) {
    return core.ask(port, request("INVITE", body, headers));
  }

  private String inDialog(String method, int sequence, Raw ok) {
    return core.request(
        method,
        GRUU,
        "",
        "To: " + ok.header("To"),
        "Call-ID: " + ok.header("Call-ID"),
        "CSeq: " + sequence + " " + method);
  }

  @Test
  void refusalsComeInTheOrderOfTheSpecification() throws Exception {
    startRegistered(builder -> {});
    assertThat(status(invite(offer("image/png"), SDP, "P-Asserted-Identity"))).isEqualTo(488);
    assertThat(status(invite(offer("text/plain"), SDP, "Accept-Contact"))).isEqualTo(403);
    assertThat(status(invite(offer("text/plain"), SDP, "P-Asserted-Identity"))).isEqualTo(403);
    assertThat(status(invite(offer("text/plain"), SDP, "Contact"))).isEqualTo(400);
    assertThat(status(invite(""))).isEqualTo(488);
    assertThat(status(invite("nonsense", SDP))).isEqualTo(488);
    Raw text = invite("hello", TEXT);
    assertThat(status(text)).isEqualTo(415);
    assertThat(text.header("Accept")).isEqualTo("application/sdp");
  }

  @Test
  void typeThatOnlyAnotherApplicationTakesGets488() throws Exception {
    startRegistered(builder -> builder.on("wml.ua", push -> {}));
    assertThat(status(invite(offer("image/png"), SDP))).isEqualTo(488);
  }

  @Test
  void receiverConnectsTakesEachMessageAndHangsUpAfterBye() throws Exception {
    startRegistered(builder -> {});
    Raw ok = invite(offer("text/plain"), SDP, "Record-Route: <" + core.uri() + ";lr>");
    core.send(port, inDialog("ACK", 1, ok));
    assertThat(ok.body()).contains("\na=recvonly\r", "\na=setup:active\r");
    assertThat(ok.header("Contact")).startsWith("<" + GRUU + ">");
    assertThat(ok.header("Record-Route")).isEqualTo("<" + core.uri() + ";lr>");

    try (Socket connection = media.accept()) {
      connection.setSoTimeout(20_000);
      for (String word : List.of("first", "other")) {
        RawPeer.write(
            connection,
            "MSRP t-%s SEND\r\nTo-Path: %s\r\nFrom-Path: %s\r\nMessage-ID: %1$s\r\nByte-Range: 1-5/5\r\nSuccess-Report: yes\r\n%s\r\n\r\n%1$s\r\n-------t-%1$s$\r\n"
                .formatted(word, ok.find("a=path:(\\S+)"), path(), TEXT));
        assertThat(next()).isEqualTo(word);
      }
      assertThat(status(core.ask(port, inDialog("BYE", 2, ok)))).isEqualTo(200);
      assertThat(new String(connection.getInputStream().readAllBytes(), UTF_8))
          .contains("MSRP t-first 200", " REPORT\r\n", "Status: 000 200");
    }
    assertThat(status(core.ask(port, inDialog("BYE", 3, ok)))).isEqualTo(481);
    nothingMoreIsHeard();
  }

  @Test
  void applicationThatThrowsWhenAskedGets500() throws Exception {
    startRegistered(
        builder ->
            builder.on(
                "mms.ua",
                new Reader() {
                  @Override
                  public boolean wants(PushOffer offer) {
                    throw new IllegalStateException("meant to throw");
                  }
                }));
    assertThat(invite(offer("text/plain"), SDP).startLine())
        .isEqualTo("SIP/2.0 500 Server Internal Error");
  }

  @Test
  void cancelWhileTheApplicationDecidesEndsIn487AndTellsIt() throws Exception {
    CompletableFuture<Boolean> decision = new CompletableFuture<>();
    startRegistered(
        builder ->
            builder.on(
                "mms.ua",
                new Reader() {
                  @Override
                  public boolean wants(PushOffer offer) {
                    return decision.join();
                  }
                }));
    Raw invite =
        new Raw(
            request(
                "INVITE",
                offer("text/plain") + "a=file-selector:size:5\r\na=file-transfer-id:f1\r\n",
                SDP),
            "UDP",
            text -> {});
    core.send(port, invite.text());
    core.take("SIP/2.0 100");

    Raw answer =
        core.ask(
            port,
            core.request(
                "CANCEL",
                GRUU,
                "",
                "Via: " + invite.header("Via"),
                "Call-ID: " + invite.header("Call-ID")));
    decision.complete(true);

    assertThat(status(answer)).isEqualTo(200);
    assertThat(core.take("SIP/2.0 487").header("CSeq")).isEqualTo("1 INVITE");
    assertThat(next()).startsWith("failed: ");
  }

  @Test
  void challengesToARefreshAndToByeAreAnsweredButAWrongPasswordOnlyOnce() throws Exception {
    startRegistered(builder -> builder.credentials("bob", "pw"));
    Raw ok = invite(offer("text/plain"), SDP, "Session-Expires: 90");
    core.send(port, inDialog("ACK", 1, ok));
    String challenge = "Proxy-Authenticate: Digest realm=\"r\", nonce=\"n\"";

    advance(45);
    core.take("INVITE").respond("407 Who", challenge);
    Raw refresh = core.take("INVITE");
    refresh.respond("200 OK", "Session-Expires: 90;refresher=uas");
    Raw ack = core.take(raw -> "2 ACK".equals(raw.header("CSeq")));
    advance(60);
    core.take("BYE").respond("407 Who", challenge);
    Raw bye = core.take("BYE");
    bye.respond("407 Who", challenge);
    core.sync(port);

    assertThat(List.of(refresh.header("CSeq"), bye.header("CSeq")))
        .containsExactly("2 INVITE", "4 BYE");
    for (Raw request : List.of(refresh, bye)) {
      String methodAndUri = request.find("^(\\S+ \\S+)").replace(' ', ':');
      assertThat(request.header("Proxy-Authorization"))
          .contains(hex("MD5", hex("MD5", "bob:r:pw") + ":n:" + hex("MD5", methodAndUri)));
    }
    assertThat(ack.header("Proxy-Authorization")).isEqualTo(refresh.header("Proxy-Authorization"));
    assertThat(core.waiting("BYE")).isEmpty();
  }

  @Test
  void aDeflatedOfferIsRead() throws Exception {
    startRegistered(builder -> {});
    ByteArrayOutputStream packed = new ByteArrayOutputStream();
    try (OutputStream out = new DeflaterOutputStream(packed)) {
      out.write(offer("text/plain").getBytes(UTF_8));
    }

    Raw ok = invite(packed.toString(ISO_8859_1), SDP, "Content-Encoding: deflate");

    assertThat(status(ok)).isEqualTo(200);
    core.send(port, inDialog("ACK", 1, ok));
  }

  @Test
  void aByeGoesToTheCoreWhenRecordRouteNamesAGuardedAddress() throws Exception {
    startRegistered(builder -> {});
    try (RawPeer guarded = new RawPeer("127.0.0.2")) {
      Raw ok = invite(offer("text/plain"), SDP, "Record-Route: <" + guarded.uri() + ";lr>");
      core.send(port, inDialog("ACK", 1, ok));
      core.sync(port);

      close();

      assertThat(core.seen("BYE")).isNotEmpty();
      assertThat(guarded.seen("")).isEmpty();
    }
  }

  /** Sends a push in a session of its own, and reads up to the status of its REPORT. */
  private String report(String id) throws IOException {
    Raw ok = invite(offer("text/plain"), SDP, "Push-ID: " + id);
    core.send(port, inDialog("ACK", 1, ok));
    try (Socket connection = media.accept()) {
      connection.setSoTimeout(20_000);
      RawPeer.write(
          connection,
          "MSRP t-%s SEND\r\nTo-Path: %s\r\nFrom-Path: %s\r\nMessage-ID: %1$s\r\nByte-Range: 1-5/5\r\nSuccess-Report: yes\r\n%s\r\n\r\n%1$s\r\n-------t-%1$s$\r\n"
              .formatted(id, ok.find("a=path:(\\S+)"), path(), TEXT));
      return new Scanner(connection.getInputStream(), UTF_8)
          .findWithinHorizon("Status: 000 \\d{3}", 0);
    }
  }

  @Test
  void aPushThatOutwaitsTheReportTimeOutIsNeitherLostNorHandedOverWithoutItsFile()
      throws Exception {
    CompletableFuture<Boolean> released = new CompletableFuture<>();
    PushHandler slow =
        push -> {
          released.join();
          heard.add(new String(push.bytes(), UTF_8));
        };
    startRegistered(
        builder ->
            builder
                .on("mms.ua", slow)
                .msrp(
                    msrp ->
                        msrp.limits(MsrpLimits.defaults().reportTimeout(Duration.ofSeconds(1)))));

    assertThat(report("begun")).endsWith("408");
    assertThat(report("waits")).endsWith("408");
    await().untilAsserted(() -> assertThat(spool.toFile().list()).as("the one in hand").hasSize(1));
    released.complete(true);
    assertThat(next()).isEqualTo("begun");

    assertThat(report("begun")).endsWith("200");
    assertThat(report("waits")).endsWith("200");
    assertThat(next()).isEqualTo("waits");
    nothingMoreIsHeard();
  }
}
