package io.sippush.msrp;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.ServerSocket;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ReceivingTest extends ScriptedSender {
  @Test
  void receiverConnectsToTheMediaLineRatherThanThePathAndBinds() throws Exception {
    try (ServerSocket server = RawPeer.listen()) {
      byte[] offer =
          sdp(
              server.getLocalPort(),
              "setup: passive",
              "sendonly",
              "accept-types: text/plain",
              "path: " + RawPeer.URI,
              "file-transfer-id: t1",
              "file-disposition:attachment",
              selector().replace(" size", "\r\nsize"));
      transfer =
          answer(
              connecting(), bytes(new String(offer, UTF_8) + "m=audio 4000 RTP/AVP 0 8\n"), keep);
      peer = closing(new RawPeer(server.accept()));
    }
    assertThat(lines(transfer).subList(5, lines(transfer).size()))
        .containsExactly(
            "m=message 9 TCP/MSRP *",
            "a=recvonly",
            "a=accept-types:text/plain",
            "a=max-size:4294967296",
            "a=" + selector(),
            "a=file-transfer-id:t1",
            "a=path:" + path(transfer),
            "a=setup:active",
            "m=audio 0 RTP/AVP 0 8");
    RawPeer.Seen bind = peer.read();
    assertThat(bind.headers())
        .containsExactly(
            "To-Path: " + RawPeer.URI,
            "From-Path: " + path(transfer),
            "Message-ID: " + bind.header("Message-ID"),
            "Byte-Range: 1-0/0");

    peer.respond(bind, "481 Gone");
    assertThat(result(transfer))
        .isEqualTo(new TransferResult.Broken("The peer refused the session: 481 Gone", 0));
    assertThat(peer.isClosedByPeer()).isTrue();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "1-10/10 0123456789 $",
        "1-*/* 0123456789 $",
        "1-*/* 01234 +,6-*/* 56789 $",
        "6-10/10 56789 $,1-5/10 01234 +",
        "1-6/10 0123xx +,5-10/10 456789 $",
        "1-5/10 01234 +,1-5/10 01234 +,6-10/10 56789 $",
        "1-8/10 012 +,4-10/10 3456789 $",
        "1-*/* 0123456789 +,11-*/*  $"
      })
  void chunksInAnyLegalShapeMakeTheFile(String script) throws Exception {
    start(selector());
    for (String chunk : script.split(",")) {
      String[] fields = chunk.split(" ");
      assertThat(peer.chunk(fields[0], fields[1], fields[2].charAt(0))).isEqualTo(200);
    }
    assertDelivered();
  }

  @Test
  void missingByteRangeUnknownHeadersAndLetterCaseAreFine() throws Exception {
    start();
    String id =
        peer.request(
            "SEND",
            TEXT,
            '$',
            "message-id:m001",
            "X-Odd: 1",
            "SUCCESS-REPORT: Yes",
            "Content-Disposition: render",
            "content-type: Text/Plain");
    assertThat(peer.status(id)).isEqualTo(200);
    assertDelivered();
  }

  @Test
  void cpimIsUnwrappedBeforeTheHashIsChecked() throws Exception {
    start(selector());
    String body =
        "From: <sip:alice@example.test>\r\n\r\nContent-Type: text/plain; charset=utf-8\r\n\r\n"
            + TEXT;
    assertThat(
            peer.status(
                peer.request("SEND", body, '$', "Message-ID: m001", "Content-Type: message/cpim")))
        .isEqualTo(200);
    Delivery delivery = delivery();
    assertThat(delivery.content()).isEqualTo(bytes(TEXT));
    assertThat(delivery.file().type()).isEqualTo("text/plain; charset=utf-8");
  }

  @Test
  void lastByteIsConfirmedOnlyAfterTheHandlerSucceeds() throws Exception {
    CompletableFuture<Void> taken = new CompletableFuture<>();
    handler = file -> keep.handle(file).thenCompose(kept -> taken);
    limits(MsrpLimits.defaults().reportInterval(5));
    start(selector());
    peer.chunk("1-5/10", "01234", '+');
    assertThat(report()).isEqualTo("1-5/10 000 200 OK");
    peer.chunk("6-10/10", "56789", '$');
    assertThat(delivery().file().path()).exists();
    assertThat(peer.bind()).as("no REPORT came first").isEqualTo(200);

    taken.complete(null);
    assertThat(report()).isEqualTo("1-10/10 000 200 OK");
  }

  @Test
  void handlerThatFailsCausesAFailureReport() throws Exception {
    handler =
        file -> {
          throw new IOException("No");
        };
    start(selector());
    peer.chunk("1-10/10", TEXT, '$');
    assertThat(report()).startsWith("1-10/10 000 403");
    assertFailed(403, "Not taken by the application");
  }

  @Test
  void handlerThatNeverFinishesIsGivenUp() throws Exception {
    handler = file -> new CompletableFuture<>();
    start(selector());
    peer.chunk("1-10/10", TEXT, '$');
    advance(Duration.ofMinutes(2));
    assertThat(report()).startsWith("1-10/10 000 408");
  }

  @ParameterizedTest
  @CsvSource({"yes,200 415", "partial,415", "no,''"})
  void failureReportDecidesWhichResponsesAreSent(String wish, String expected) throws Exception {
    start();
    peer.request(
        "SEND",
        "ok",
        '$',
        "Message-ID: m001",
        "Failure-Report: " + wish,
        "Content-Type: text/plain");
    peer.request(
        "SEND",
        "no",
        '$',
        "Message-ID: m002",
        "Failure-Report: " + wish,
        "Content-Type: image/png");
    delivery();
    String last = peer.request("SEND", null, '$', "Message-ID: last");
    List<String> statuses = new ArrayList<>();
    for (RawPeer.Seen seen = peer.read(); !seen.id().equals(last); seen = peer.read()) {
      statuses.add(seen.subject().substring(0, 3));
    }
    assertThat(String.join(" ", statuses)).isEqualTo(expected);
  }

  @Test
  void repeatedMessageIsAcknowledgedButDeliveredOnce() throws Exception {
    start(selector());
    peer.chunk("1-10/10", TEXT, '$');
    assertDelivered();
    peer.request("SEND", TEXT, '$', "Message-ID: m001", "Content-Type: text/plain");
    assertThat(List.of(peer.read().subject(), peer.read().subject()))
        .containsExactlyInAnyOrder("200 OK", "REPORT");
    assertThat(
            peer.status(
                peer.request("SEND", TEXT, '$', "Message-ID: m002", "Content-Type: text/plain")))
        .isEqualTo(403);
    assertThat(deliveries).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({"4-*/10,34", "1-0/10,"})
  void abortedMessageLeavesNothing(String range, String body) throws Exception {
    start(selector());
    peer.chunk("1-3/10", "012", '+');
    assertThat(peer.chunk(range, body, '#')).isEqualTo(200);
    assertThat(result(transfer)).isEqualTo(new TransferResult.Cancelled());
    assertThat(spooled()).isEmpty();
  }

  @Test
  void cancellingReceiverSays413() throws Exception {
    start(selector());
    peer.chunk("1-5/10", "01234", '+');
    transfer.cancel();
    assertThat(report()).startsWith("1-5/10 000 413");
    assertThat(peer.chunk("6-10/10", "56789", '$')).isEqualTo(413);
    assertThat(result(transfer)).isEqualTo(new TransferResult.Cancelled());
  }

  @ParameterizedTest
  @CsvSource({"false,481", "true,200"})
  void rewrittenAddressesMatchOnlyByTheSetting(boolean sessionIdOnly, int status) throws Exception {
    receiver = endpoint(builder -> builder.listen(ANY_PORT).matchSessionIdOnly(sessionIdOnly));
    start("msrp-cema");
    peer.toPath = peer.toPath.replace("127.0.0.1", "sbc.example.test");
    peer.fromPath = peer.fromPath.replace("7654", "1");
    assertThat(peer.bind()).isEqualTo(status);
    assertThat(lines(transfer)).contains("a=msrp-cema");
  }

  @Test
  void refreshIsToldFromAChange() throws Exception {
    start(selector(), "file-transfer-id:t1");
    assertThat(transfer.isChangedBy(offerWith("file-transfer-id:t1", "x-new", selector())))
        .isFalse();
    assertThat(transfer.isChangedBy(offerWith(selector(), "file-transfer-id:t2"))).isTrue();
    assertThat(transfer.isChangedBy(sdp(0))).isTrue();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "accept-types:image/png",
        "recvonly",
        "setup:active",
        "setup:holdconn",
        "file-selector:type:image/png"
      })
  void offerWithNothingForUsIsUnacceptable(String attribute) throws Exception {
    MsrpEndpoint endpoint = connecting();
    assertThat(endpoint.readOffer(sdp(9, "path:" + RawPeer.URI), List.of("text/*")).isAcceptable())
        .isTrue();
    assertThat(
            endpoint
                .readOffer(sdp(9, "path:" + RawPeer.URI, attribute), List.of("text/*"))
                .isAcceptable())
        .isFalse();
  }
}
