package io.sippush.msrp;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.file.Files;
import java.time.Duration;
import java.util.Base64;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class BadInputTest extends ScriptedSender {
  @ParameterizedTest
  @CsvSource({
    "012345678X,The hash differs from the offer",
    "01234,The size differs from the offer"
  })
  void contentThatIsNotWhatWasOfferedIsNeverDelivered(String body, String comment)
      throws Exception {
    start(selector());
    assertThat(peer.chunk("1-*/*", body, '$')).isEqualTo(200);
    assertThat(report()).endsWith("000 400 " + comment);
    assertFailed(400, comment);
  }

  @ParameterizedTest
  @CsvSource({
    "1-*/999999999999 x +,413,Message too large",
    "999999999999-*/* x +,413,Message too large",
    "1-*/* 0123456789012345678901 +,413,Message too large",
    "1-*/2 xyz +,400,Content beyond Byte-Range",
    "1-*/9 x +;2-*/8 x +,400,Chunks disagree on the size",
    "1-*/9 x $,400,Chunks disagree on the size",
    "2-2/* x +;4-4/* x +;6-6/* x +,413,Too many gaps",
    "1-1/* x +;1-1/* x +;1-1/* x +;1-1/* x +;1-1/* x +,413,Too many chunks"
  })
  void messagePastALimitIsRefusedAndTheSessionGoesOn(String script, int status, String comment)
      throws Exception {
    limits(MsrpLimits.defaults().maxSize(20).maxGaps(2).maxChunks(4));
    start();
    int last = 200;
    for (String chunk : script.split(";")) {
      assertThat(last).isEqualTo(200);
      String[] fields = chunk.split(" ");
      last = peer.chunk(fields[0], fields[1], fields[2].charAt(0));
    }
    assertThat(last).isEqualTo(status);
    assertFailed(status, comment);
    assertThat(peer.bind()).isEqualTo(200);
  }

  @ParameterizedTest
  @ValueSource(strings = {"0-9/10", "5-2/10", "1-11/10", "one-two", "1-99999999999999999999/*"})
  void badByteRangeGets400(String range) throws Exception {
    start(selector());
    assertThat(peer.chunk(range, TEXT, '$')).isEqualTo(400);
    peer.chunk("1-10/10", TEXT, '$');
    assertDelivered();
  }

  @ParameterizedTest
  @CsvSource({
    "'From: a||Content-Type: image/png||x',415",
    "'From: a',400",
    "'From: a||Content-Type: text/plain|Content-Transfer-Encoding: base64||a?b=',400"
  })
  void wrappedContentIsCheckedToo(String body, int status) throws Exception {
    start();
    peer.status(
        peer.request(
            "SEND",
            body.replace("|", "\r\n"),
            '$',
            "Message-ID: m001",
            "Content-Type: message/cpim"));
    assertThat(report()).contains("000 " + status);
    assertThat(deliveries).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({"1,0", "2,76", "200000,64", "200001,0"})
  void base64InsideCpimIsDecoded(int size, int lineLength) throws Exception {
    start("file-selector:size:" + size + " hash:sha-1:" + sha1(random(size)));
    String encoded = Base64.getMimeEncoder(lineLength, bytes("\r\n")).encodeToString(random(size));

    peer.status(
        peer.request(
            "SEND",
            "From: a\r\n\r\nContent-Type: text/plain\r\ncontent-transfer-encoding: BASE64\r\n\r\n"
                + encoded
                + "\r\n",
            '$',
            "Message-ID: m001",
            "Success-Report: yes",
            "Content-Type: message/cpim"));

    assertThat(report()).contains("000 200");
    assertThat(delivery().content()).isEqualTo(random(size));
  }

  @Test
  void requestsThatCannotBeServedGetTheirStatus() throws Exception {
    start();
    assertThat(peer.status(peer.request("NICKNAME", null, '$'))).isEqualTo(501);
    assertThat(peer.status(peer.request("SEND", "x", '$', "Message-ID: m001"))).isEqualTo(400);
    assertThat(closing(RawPeer.connect(receiver, path(transfer))).bind()).isEqualTo(506);
    peer.toPath = path(transfer).replace(";tcp", "x;tcp");
    assertThat(peer.bind()).isEqualTo(481);
    peer.toPath = "http://example.test/";
    assertThat(peer.bind()).isEqualTo(400);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "GET / HTTP/1.1|",
        "MSRP a001 SEND|X: LONG",
        "MSRP a001 SEND|-------a001$|",
        "MSRP a001 SEND|To-Path: x|-------b002$|",
        "MSRP a001 REPORT||LONG"
      })
  void connectionThatCannotBeFramedIsClosedAndOthersAreUnharmed(String garbage) throws Exception {
    start(selector());
    peer.chunk("1-5/10", "01234", '+');
    RawPeer stranger = closing(RawPeer.connect(receiver, ""));
    stranger.write(garbage.replace("|", "\r\n").replace("LONG", "x".repeat(17_000)));

    assertThat(stranger.isClosedByPeer()).isTrue();
    peer.chunk("6-10/10", "56789", '$');
    assertDelivered();
  }

  @Test
  void connectionThatNeverBindsIsClosed() throws Exception {
    receiver = listening();
    RawPeer stranger = closing(RawPeer.connect(receiver, "msrp://127.0.0.1:1/guess;tcp"));
    assertThat(stranger.bind()).isEqualTo(481);
    advance(Duration.ofSeconds(30));
    assertThat(stranger.isClosedByPeer()).isTrue();
  }

  @Test
  void connectionPastTheLimitIsTurnedAway() throws Exception {
    limits(MsrpLimits.defaults().maxConnections(1));
    start();
    peer.bind();
    assertThat(closing(RawPeer.connect(receiver, "")).isClosedByPeer()).isTrue();
    assertThat(peer.bind()).isEqualTo(200);
  }

  @Test
  void senderThatFallsSilentLosesItsSessionAndConnection() throws Exception {
    start();
    peer.chunk("1-5/10", "01234", '+');
    advance(Duration.ofMinutes(1));
    assertThat(result(transfer))
        .isEqualTo(new TransferResult.Broken("The transfer made no progress", 5));
    assertThat(spooled()).isEmpty();
    advanceUntil(
        Duration.ofSeconds(20), () -> receiver.sessionCount() + receiver.connectionCount() == 0);
    assertThat(peer.isClosedByPeer()).isTrue();
  }

  @Test
  void spoolFolderThatIsGoneFailsTheFile() throws Exception {
    start(selector());
    Files.delete(folder.resolve("spool"));
    peer.chunk("1-10/10", TEXT, '$');
    assertThat(report()).contains("000 413");
    assertFailed(413, "Cannot store the content");
  }

  @Test
  void fileOverTheSizeLimitIsDeclinedBeforeAnyByteMoves() throws Exception {
    limits(MsrpLimits.defaults().maxSize(9));
    assertThat(lines(answer(receiver, offerWith(selector()), keep)))
        .contains("m=message 0 TCP/MSRP *");
  }

  @ParameterizedTest
  @CsvSource({
    "file-selector:size:-1,The file size is not a number",
    "file-selector:hash:sha-1:AB,Not a SHA-1 hash",
    "file-selector:type:text,Not a media type",
    "file-range:0-5,Bad file-range",
    "max-size:big,max-size is not a number"
  })
  void faultInAnOfferIsNamed(String attribute, String fault) throws Exception {
    MsrpEndpoint endpoint = connecting();
    assertThatThrownBy(() -> endpoint.readOffer(offerWith(attribute), List.of("*")))
        .isInstanceOf(SdpException.class)
        .hasMessageStartingWith(fault);
  }
}
