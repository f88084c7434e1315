package io.sippush.msrp;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class MsrpLimitsTest extends ScriptedSender {
  @Test
  void headHasAtMost16Kibibytes() throws Exception {
    peer = closing(RawPeer.connect(listening(), ""));
    String start =
        "MSRP a001 SEND\r\nTo-Path: " + RawPeer.URI + "\r\nFrom-Path: " + RawPeer.URI + "\r\nX: ";
    String end = "\r\n-------a001$\r\n";
    String padding = "x".repeat(16_384 - start.length() - end.length());

    peer.write(start + padding + end);
    assertThat(peer.status("a001")).isEqualTo(481);
    peer.write(start + padding + "x" + end);
    assertThat(peer.isClosedByPeer()).isTrue();
  }

  @Test
  void bodyOutsideSendHasAtMost10240Bytes() throws Exception {
    start();

    peer.request("REPORT", "x".repeat(10_240), '$');
    assertThat(peer.bind()).isEqualTo(200);
    peer.request("REPORT", "x".repeat(10_241), '$');
    assertThat(peer.isClosedByPeer()).isTrue();
  }

  @ParameterizedTest
  @CsvSource({"16384,200", "16385,400"})
  void cpimHeadersHaveAtMost16Kibibytes(int size, int status) throws Exception {
    start();
    String end = "\r\n\r\nContent-Type: text/plain\r\n\r\n";
    String headers = "Subject: " + "x".repeat(size - 9 - end.length()) + end;

    peer.status(
        peer.request(
            "SEND",
            headers + TEXT,
            '$',
            "Message-ID: m001",
            "Success-Report: yes",
            "Content-Type: message/cpim"));

    assertThat(report()).contains("000 " + status);
  }

  @Test
  void atMost64MessagesArriveAtOnce() throws Exception {
    start();

    for (int n = 1; n <= 65; n++) {
      String id =
          peer.request(
              "SEND",
              "x",
              '+',
              "Message-ID: m00" + n,
              "Byte-Range: 1-1/2",
              "Content-Type: text/plain");
      assertThat(peer.status(id)).isEqualTo(n <= 64 ? 200 : 413);
    }
  }

  @Test
  void atMost1024MessagesWaitToLeave() throws Exception {
    MessageOffer offer = get(listening().offerMessages(List.of("text/*"), keep));
    OutgoingFile message = OutgoingFile.of(bytes(TEXT), "text/plain");
    List<CompletableFuture<TransferResult>> waiting =
        Stream.generate(() -> offer.send(message)).limit(1024).toList();

    assertThat(get(offer.send(message)))
        .isEqualTo(new TransferResult.Broken("1024 messages are already on their way", 0));
    assertThat(waiting).noneMatch(CompletableFuture::isDone);
  }
}
