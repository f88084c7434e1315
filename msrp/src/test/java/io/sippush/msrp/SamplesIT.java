package io.sippush.msrp;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import io.sippush.msrp.internal.Media;
import io.sippush.msrp.internal.Sdp;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Frames and descriptions that other implementations wrote. Their hosts are never contacted. */
class SamplesIT extends EndpointFixture {
  private static byte[] sample(String name) throws IOException {
    return Files.readAllBytes(Path.of(System.getProperty("samples"), name));
  }

  private MsrpEndpoint offline() throws IOException {
    return endpoint(
        builder -> builder.listen(ANY_PORT).matchSessionIdOnly(true).resolver(host -> List.of()));
  }

  @ParameterizedTest
  @CsvSource({"sdp,5", "msrp,3"})
  void everySampleHasATestHere(String kind, int count) throws IOException {
    try (Stream<Path> files = Files.list(Path.of(System.getProperty("samples"), kind))) {
      assertThat(files).hasSize(count);
    }
  }

  @ParameterizedTest
  @CsvSource({
    "doubango-boghe-chat-offer,10.203.1.14,1958,false,actpass,sendrecv,text/plain message/cpim,5,9223372036854775807,77251085",
    "google-rcs-tls-answer,198.51.100.133,443,true,passive,sendrecv,message/cpim,6,10000,4_NLbQ",
    "rcs-server-tls-session-level-setup,198.51.100.70,15911,true,passive,sendrecv,message/cpim application/im-iscomposing+xml,4,20971520,4324-23988753",
    "rcsjta-chat-offer,192.168.1.50,20000,false,actpass,sendrecv,message/cpim application/im-iscomposing+xml,4,9223372036854775807,1458916144436",
    "rcsjta-file-offer,10.29.67.37,20000,false,actpass,sendonly,image/jpeg,0,15728640,1391518338240"
  })
  void descriptionReadsCorrectly(
      String name,
      String host,
      int port,
      boolean tls,
      String setup,
      String direction,
      String types,
      int wrappedTypes,
      long maxSize,
      String idEnd)
      throws IOException {
    Media media = Sdp.parse(sample("sdp/" + name + ".sdp")).get(0);

    assertThat(
            List.of(
                media.host(),
                media.port(),
                media.isSecure(),
                media.setup(),
                media.direction(),
                media.maxSize()))
        .isEqualTo(List.of(host, port, tls, setup, direction, maxSize));
    assertThat(String.join(" ", media.acceptTypes())).isEqualTo(types);
    assertThat(media.wrappedTypes()).hasSize(wrappedTypes);
    assertThat(media.path().get(0).sessionId()).endsWith(idEnd);
    assertThat(media.path().get(0).secure()).isEqualTo(tls);
  }

  @Test
  void fileOfferIsDescribed() throws Exception {
    assertThat(offline().readOffer(sample("sdp/rcsjta-file-offer.sdp"), List.of("image/*")).files())
        .containsExactly(
            new OfferedFile(
                0,
                Optional.of("phototmp_3_1_1_1.jpg"),
                Optional.of("image/jpeg"),
                OptionalLong.of(195490),
                Optional.empty(),
                Optional.of("1391518338244"),
                0,
                List.of("image/jpeg")));
  }

  @Test
  void typeThatIsOfferedOnlyWrappedIsAcceptable() throws Exception {
    assertThat(
            offline()
                .readOffer(sample("sdp/rcsjta-chat-offer.sdp"), List.of("text/plain"))
                .isAcceptable())
        .isTrue();
  }

  @Test
  void cpimSendIsDelivered() throws Exception {
    MsrpEndpoint receiver = offline();
    FileTransfer transfer =
        answer(receiver, sdp(9, "setup:active", "path:msrp://127.0.0.1:9/1375944013409;tcp"), keep);
    RawPeer peer = closing(RawPeer.connect(receiver, ""));
    peer.write(
        new String(sample("msrp/rcsjta-send-cpim.msrp"), ISO_8859_1)
            .replaceFirst("To-Path: \\S+", "To-Path: " + path(transfer)));

    assertThat(peer.status("b276bb5b0adb22f6")).isEqualTo(200);
    Delivery delivery = delivery();
    assertThat(delivery.content()).isEqualTo(bytes("F"));
    assertThat(delivery.file().type()).isEqualTo("text/plain; charset=utf-8");
  }

  @Test
  void responseThenFailureReportFailsTheMessage() throws Exception {
    MsrpEndpoint sender = offline();
    FileOffer offer = get(sender.offer(List.of(OutgoingFile.of(random(305), TYPE))));
    RawPeer peer = closing(RawPeer.connect(sender, path(offer)));
    peer.bind();
    offer.start(sdp(9, "setup:active", "path:" + RawPeer.URI));
    RawPeer.Seen send = peer.read();
    peer.write(
        new String(sample("msrp/rcsjta-response-200.msrp"), ISO_8859_1)
            .replace("b276bb5b0adb22f6", send.id()));
    peer.write(
        new String(sample("msrp/rcsjta-report-413.msrp"), ISO_8859_1)
            .replace("MID-3BCqcBUXKA", send.header("Message-ID")));

    assertThat(result(offer)).isEqualTo(new TransferResult.Failed(413, "413"));
  }
}
