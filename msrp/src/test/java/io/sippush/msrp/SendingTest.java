package io.sippush.msrp;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.io.InputStream;
import java.net.ServerSocket;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Our sender against a scripted receiver. */
class SendingTest extends EndpointFixture {
  private static final OutgoingFile HELLO = OutgoingFile.of(bytes("hello world"), "text/plain");
  private static final String PATH = "path:" + RawPeer.URI;

  private MsrpEndpoint sender;
  private FileOffer offer;
  private RawPeer peer;

  @BeforeEach
  void listen() throws IOException {
    sender = listening();
  }

  /** The peer binds before its answer arrives, as a terminal may. */
  private void offer(OutgoingFile file) throws Exception {
    offer = get(sender.offer(List.of(file)));
    peer = closing(RawPeer.connect(sender, path(offer)));
    assertThat(peer.bind()).isEqualTo(200);
  }

  private void start(OutgoingFile file) throws Exception {
    offer(file);
    offer.start(sdp(9, PATH, "setup:active", "recvonly", "accept-types:*"));
  }

  private static OutgoingFile endless() throws Exception {
    OutgoingFile.Source zeros =
        () ->
            new InputStream() {
              @Override
              public int read() {
                return 0;
              }
            };
    return OutgoingFile.of(zeros, 1L << 30, TYPE).sha1(sha1(new byte[0]));
  }

  private void useOneLongChunk() throws IOException {
    sender =
        endpoint(
            builder -> builder.listen(ANY_PORT).limits(MsrpLimits.defaults().chunkSize(1 << 30)));
  }

  @Test
  void offerFollowsRfc5547AndKeepsUsersTextOnItsLine() throws Exception {
    offer(
        OutgoingFile.of(bytes("abc"), "text/plain; charset=utf-8")
            .name("a/\"b\"\r\na=x")
            .transferId("t1")
            .resumeAt(1));
    int port = sender.localAddress().orElseThrow().getPort();

    assertThat(lines(offer).subList(2, 13))
        .containsExactly(
            "s=-",
            "c=IN IP4 127.0.0.1",
            "t=0 0",
            "m=message " + port + " TCP/MSRP *",
            "a=sendonly",
            "a=accept-types:text/plain",
            "a=file-selector:name:\"a%2F%22b%22%0D%0Aa=x\" type:text/plain;charset=\"utf-8\" size:3"
                + " hash:sha-1:A9:99:3E:36:47:06:81:6A:BA:3E:25:71:78:50:C2:6C:9C:D0:D8:9D",
            "a=file-transfer-id:t1",
            "a=file-range:2-3",
            "a=path:" + path(offer),
            "a=setup:passive");
    assertThat(path(offer)).matches("msrp://127.0.0.1:" + port + "/\\w{20};tcp");
    assertThatThrownBy(() -> OutgoingFile.of(new byte[0], "a/b\r\nX: y"))
        .hasMessageContaining("Not a media type");
    assertThatThrownBy(() -> HELLO.transferId("a b")).hasMessageContaining("not a token");
  }

  @Test
  void settingsChangeTheAdvertisedAddressAndTheConnectionModel() throws Exception {
    MsrpEndpoint natted =
        endpoint(
            builder ->
                builder
                    .listen(ANY_PORT)
                    .advertise("nat.example.test", 4000)
                    .offerActpass(true)
                    .matchSessionIdOnly(true));

    assertThat(lines(get(natted.offer(List.of(HELLO)))))
        .contains(
            "c=IN IP4 nat.example.test",
            "m=message 4000 TCP/MSRP *",
            "a=setup:actpass",
            "a=msrp-cema");
  }

  @Test
  void partialReportsAddUpInAnyOrder() throws Exception {
    start(HELLO);
    RawPeer.Seen send = peer.readMessage().get(0);
    assertThat(send.headers())
        .containsExactly(
            "To-Path: " + RawPeer.URI,
            "From-Path: " + path(offer),
            "Message-ID: " + send.header("Message-ID"),
            "Byte-Range: 1-11/11",
            "Success-Report: yes",
            "Content-Type: text/plain");
    assertThat(send.body()).isEqualTo("hello world");

    peer.report(send, "7-11/11", "200 OK");
    peer.report(send, "1-5/11", "200 OK");
    assertThat(peer.bind()).as("the next frame answers this SEND, not a REPORT").isEqualTo(200);
    assertThat(offer.results().get(0)).isNotDone();
    peer.report(send, "4-8/11", "200 OK");
    assertThat(result(offer)).isEqualTo(CONFIRMED);
  }

  @ParameterizedTest
  @CsvSource({
    "true,YES,Confirmed",
    "true,PARTIAL,Confirmed",
    "true,NO,Confirmed",
    "false,YES,Accepted",
    "false,PARTIAL,Sent",
    "false,NO,Sent"
  })
  void resultClaimsNoMoreThanWasAskedFor(
      boolean success, OutgoingFile.FailureReport failure, String expected) throws Exception {
    start(HELLO.successReport(success).failureReport(failure));
    RawPeer.Seen send = peer.read();
    boolean responses = failure == OutgoingFile.FailureReport.YES;
    assertThat(send.header("Success-Report")).isEqualTo(success ? "yes" : "");
    assertThat(send.header("Failure-Report"))
        .isEqualTo(responses ? "" : failure.name().toLowerCase(Locale.ROOT));
    if (responses) {
      assertThat(offer.results().get(0)).isNotDone();
      peer.respond(send, "200 OK");
    }
    if (success) {
      peer.report(send, "1-11/11", "200 OK");
    }
    assertThat(result(offer).getClass().getSimpleName()).isEqualTo(expected);
  }

  @Test
  void failureReportAfterA200FailsTheFile() throws Exception {
    start(HELLO);
    peer.report(peer.readMessage().get(0), "1-11/11", "413 413");
    assertThat(result(offer)).isEqualTo(new TransferResult.Failed(413, "413"));
  }

  @ParameterizedTest
  @ValueSource(ints = {400, 403, 413, 415, 481, 501, 506})
  void errorResponseFailsTheFile(int status) throws Exception {
    start(HELLO);
    peer.respond(peer.read(), status + " No");
    assertThat(result(offer)).isEqualTo(new TransferResult.Failed(status, "No"));
  }

  @Test
  void relayTimeoutIsABreakThatCanBeResumed() throws Exception {
    start(HELLO);
    RawPeer.Seen send = peer.readMessage().get(0);
    peer.report(send, "1-4/11", "200 OK");
    peer.report(send, "5-11/11", "408 Timeout");
    assertThat(result(offer)).isEqualTo(new TransferResult.Broken("The path gave up (408)", 4));
  }

  @Test
  void lostConnectionTellsHowMuchOfTheFileWasConfirmed() throws Exception {
    offer(HELLO.resumeAt(6));
    offer.start(sdp(9, PATH, "setup:active", "accept-types:*", "file-range:7-11"));
    RawPeer.Seen send = peer.readMessage().get(0);
    assertThat(send.header("Byte-Range") + " " + send.body()).isEqualTo("1-5/5 world");
    peer.report(send, "1-2/5", "200 OK");
    peer.close();
    assertThat(result(offer)).isEqualTo(new TransferResult.Broken("The connection was closed", 8));
  }

  @Test
  void answerThatIgnoresTheFileRangeDeclinesTheFile() throws Exception {
    start(HELLO.resumeAt(6));
    assertThat(result(offer)).isEqualTo(new TransferResult.Declined());
  }

  @Test
  void missingResponseTimesOut() throws Exception {
    start(HELLO);
    peer.read();
    peer.bind();
    advance(Duration.ofSeconds(30));
    assertThat(result(offer))
        .isEqualTo(new TransferResult.Broken("A SEND got no response in time", 0));
  }

  @Test
  void missingReportTimesOut() throws Exception {
    start(HELLO);
    peer.readMessage();
    peer.bind();
    advance(Duration.ofMinutes(2));
    assertThat(result(offer))
        .isEqualTo(new TransferResult.Broken("No REPORT confirmed the content in time", 0));
  }

  @Test
  void peerThatStopsReadingTimesOut() throws Exception {
    start(endless().failureReport(OutgoingFile.FailureReport.NO));
    advanceUntil(Duration.ofSeconds(20), offer.finished()::isDone);
    assertThat(result(offer))
        .isEqualTo(new TransferResult.Broken("The transfer made no progress", 0));
  }

  @Test
  void peerThatNeverConnectsTimesOut() throws Exception {
    offer = get(sender.offer(List.of(HELLO)));
    offer.start(sdp(9, PATH, "setup:active"));
    advance(Duration.ofSeconds(30));
    assertThat(result(offer))
        .isEqualTo(new TransferResult.Broken("No connection was bound to the session in time", 0));
  }

  @ParameterizedTest
  @CsvSource({
    "accept-types:image/* message/cpim,accept-types does not allow text/plain",
    "max-size:10,max-size is 10 bytes"
  })
  void answerCanRuleTheFileOut(String attribute, String reason) throws Exception {
    offer(HELLO);
    offer.start(sdp(9, PATH, "setup:active", attribute));
    assertThat(((TransferResult.Refused) result(offer)).reason()).startsWith(reason);
    assertThat(peer.bind()).as("no SEND came first").isEqualTo(200);
  }

  @Test
  void contentIsWrappedForAPeerThatTakesOnlyCpim() throws Exception {
    offer(HELLO);
    offer.start(
        sdp(9, PATH, "setup:active", "accept-types:message/CPIM", "accept-wrapped-types:text/*"));
    RawPeer.Seen send = peer.read();
    assertThat(send.header("Content-Type")).isEqualTo("message/cpim");
    assertThat(send.body())
        .startsWith("From: ")
        .endsWith(">\r\n\r\nContent-Type: text/plain\r\n\r\nhello world");
    assertThat(send.header("Byte-Range")).endsWith("/" + send.body().length());
  }

  @Test
  void chunksArePipelinedAndOnlyTheLastEndsInADollar() throws Exception {
    start(OutgoingFile.of(bytes("x".repeat((2 << 20) + 5)), TYPE));
    assertThat(List.of(peer.read(), peer.read(), peer.read()))
        .extracting(send -> send.header("Byte-Range") + send.flag())
        .containsExactly("1-*/2097157+", "1048577-*/2097157+", "2097153-2097157/2097157$");
  }

  @Test
  void longChunkIsInterruptedForAResponse() throws Exception {
    useOneLongChunk();
    start(endless());
    RawPeer.Seen head = peer.readHead();
    String keepAlive = peer.request("SEND", null, '$', "Message-ID: ping");
    RawPeer.Seen cut = peer.readBody(head);

    assertThat(cut.flag()).isEqualTo('+');
    assertThat(peer.status(keepAlive)).isEqualTo(200);
    assertThat(peer.readHead().header("Byte-Range"))
        .isEqualTo((cut.body().length() + 1) + "-*/1073741824");
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void cancellationOrA413AbortsTheChunk(boolean cancel) throws Exception {
    useOneLongChunk();
    start(endless());
    RawPeer.Seen head = peer.readHead();
    if (cancel) {
      offer.cancel();
    } else {
      peer.respond(head, "413 Stop");
    }
    assertThat(result(offer))
        .isEqualTo(
            cancel ? new TransferResult.Cancelled() : new TransferResult.Failed(413, "Stop"));
    assertThat(peer.readBody(head).flag()).isEqualTo('#');
  }

  @Test
  void senderWaitsForResponsesPast256ChunksAndCanCancelBetweenChunks() throws Exception {
    offer(endless());
    offer.start(sdp(9, "path:msrp://relay.example.test/r;tcp " + RawPeer.URI, "setup:active"));
    for (int chunk = 0; chunk < 256; chunk++) {
      assertThat(peer.read().body()).hasSize(2048);
    }
    offer.cancel();
    RawPeer.Seen abort = peer.read();
    assertThat(abort.header("Byte-Range") + abort.flag()).isEqualTo("1-0/1073741824#");
  }

  @Test
  void contentThatHoldsItsOwnEndLineMovesToAnotherTransaction() throws Exception {
    CompletableFuture<String> id = new CompletableFuture<>();
    int block = 256 * 1024;
    InputStream echo =
        new InputStream() {
          private int position;

          @Override
          public int read() {
            String trap = position < block ? "" : "\r\n-------" + id.join() + "$\r\n";
            int at = position++ - block;
            return at >= 0 && at < trap.length() ? trap.charAt(at) : 'x';
          }
        };
    start(OutgoingFile.of(() -> echo, block + 100, TYPE).sha1(sha1(new byte[0])));
    RawPeer.Seen head = peer.readHead();
    id.complete(head.id());

    assertThat(peer.readBody(head).flag()).isEqualTo('+');
    assertThat(peer.read().body()).hasSize(100).contains(head.id());
  }

  @Test
  void smallFileIsNotStarvedByALargeOneOnTheSameConnection() throws Exception {
    useOneLongChunk();
    try (ServerSocket server = RawPeer.listen()) {
      offer = get(sender.offer(List.of(endless(), HELLO)));
      String first = new String(sdp(server.getLocalPort(), PATH), UTF_8);
      offer.start(bytes(first + first.substring(first.indexOf("m=")).replace("peer1", "peer2")));
      peer = closing(new RawPeer(server.accept()));
    }
    long before = 0;
    for (RawPeer.Seen send = peer.read(); !send.body().equals("hello world"); send = peer.read()) {
      before += send.body().length();
      assertThat(before).isLessThan(64 << 20);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"setup:passive", "recvonly"})
  void weConnectIfTheAnswerIsPassiveOrHasNoSetup(String attribute) throws Exception {
    try (ServerSocket server = RawPeer.listen()) {
      offer = get(sender.offer(List.of(HELLO)));
      offer.start(sdp(server.getLocalPort(), PATH, attribute));
      peer = closing(new RawPeer(server.accept()));
    }
    assertThat(peer.read().header("Byte-Range")).isEqualTo("1-0/0");
    assertThat(peer.read().body()).isEqualTo("hello world");
  }

  @Test
  void forkThatBoundFirstLosesToTheOneWhoseAnswerWasTaken() throws Exception {
    offer(HELLO);
    RawPeer winner = closing(RawPeer.connect(sender, path(offer)));
    winner.fromPath = "msrp://other.example.test:9/other;tcp";
    offer.start(sdp(9, "path:" + winner.fromPath, "setup:active"));

    assertThat(peer.bind()).isEqualTo(481);
    assertThat(winner.bind()).isEqualTo(200);
    assertThat(winner.read().body()).isEqualTo("hello world");
    assertThat(peer.bind()).isEqualTo(506);
  }

  @Test
  void contentSentToASenderIsForbidden() throws Exception {
    offer(HELLO);
    assertThat(peer.chunk("1-1/1", "x", '$')).isEqualTo(403);
  }

  @Test
  void unusableAnswerIsNamedAndEndsTheOffer() throws Exception {
    offer(HELLO);
    assertThatThrownBy(() -> offer.start(sdp(9, "setup:active")))
        .isInstanceOf(SdpException.class)
        .hasMessageContaining("no a=path");
    assertThat(result(offer)).isInstanceOf(TransferResult.Broken.class);
    assertThat(sender.sessionCount()).isZero();
  }
}
