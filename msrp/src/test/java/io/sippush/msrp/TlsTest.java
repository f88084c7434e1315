package io.sippush.msrp;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatNoException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.time.Duration;
import java.util.HexFormat;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import javax.net.ssl.SSLSocket;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TlsTest extends EndpointFixture {
  private static final String HOST = "psa.example.test";
  private static final String FINGERPRINT = "(a=fingerprint:SHA-256 ).*";
  private static final OutgoingFile FILE = OutgoingFile.of(random(600_000), TYPE);
  private static Certificates ours;
  private static Certificates theirs;

  @BeforeAll
  static void makeCertificates(@TempDir Path keys) throws Exception {
    ours = new Certificates(keys, HOST);
    theirs = new Certificates(keys, "terminal.example.test");
  }

  private MsrpEndpoint trusting(Certificates authority) throws IOException {
    return endpoint(
        builder ->
            builder.tls(authority.context()).resolver(host -> List.of(ANY_PORT.getAddress())));
  }

  private MsrpEndpoint named(String host) throws IOException {
    return endpoint(builder -> builder.listen(ANY_PORT).advertise(host).tls(ours.context()));
  }

  private MsrpEndpoint pinned(Certificates identity) throws IOException {
    return endpoint(builder -> builder.listen(ANY_PORT).tlsFingerprint(identity.identity()));
  }

  private String whyNot(MsrpEndpoint receiver, byte[] offer) throws Exception {
    return ((TransferResult.Broken) result(answer(receiver, offer, keep))).reason();
  }

  @Test
  void trustedCertificateForTheRightHostCarriesTheFile() throws Exception {
    assertThat(push(named(HOST), trusting(ours), FILE)).containsExactly(CONFIRMED);
    assertThat(delivery().content()).isEqualTo(random(600_000));
  }

  @Test
  void untrustedCertificateOrWrongHostIsRefused() throws Exception {
    assertThat(whyNot(trusting(theirs), get(named(HOST).offer(List.of(FILE))).sdp()))
        .contains("PKIX");
    assertThat(whyNot(trusting(ours), get(named("other.example.test").offer(List.of(FILE))).sdp()))
        .contains("No subject alternative DNS name matching other.example.test");
  }

  @Test
  void fingerprintsVouchForSelfSignedCertificates() throws Exception {
    assertThat(push(pinned(ours), pinned(theirs), FILE)).containsExactly(CONFIRMED);
  }

  @Test
  void serverWithAnotherCertificateThanItsFingerprintIsRefused() throws Exception {
    FileOffer offer = get(pinned(ours).offer(List.of(FILE)));
    byte[] hash =
        MessageDigest.getInstance("SHA-256").digest(ours.identity().getCertificate().getEncoded());
    assertThat(lines(offer))
        .contains(
            "a=fingerprint:SHA-256 " + HexFormat.ofDelimiter(":").withUpperCase().formatHex(hash));
    assertThat(whyNot(pinned(theirs), edited(offer, FINGERPRINT, "$1AB:CD")))
        .contains("does not match the SDP fingerprint");
  }

  @ParameterizedTest
  @CsvSource({"true,200", "false,403"})
  void clientWithAnotherCertificateThanItsFingerprintGetsNoContent(
      boolean bindsBeforeTheAnswer, String status) throws Exception {
    CompletableFuture<List<InetAddress>> addresses = new CompletableFuture<>();
    BlockingQueue<FrameTrace> frames = new LinkedBlockingQueue<>();
    MsrpEndpoint receiver =
        endpoint(
            builder ->
                builder
                    .tlsFingerprint(theirs.identity())
                    .resolver(host -> addresses.join())
                    .wireTap(frames::add));
    FileOffer offer = get(pinned(ours).offer(List.of(FILE)));
    byte[] answer = edited(answer(receiver, offer.sdp(), keep), FINGERPRINT, "$1AB:CD");
    if (!bindsBeforeTheAnswer) {
      offer.start(answer);
    }
    addresses.complete(List.of(ANY_PORT.getAddress()));
    assertThat(frames.take().startLine()).endsWith(" SEND");
    assertThat(frames.take().startLine().split(" ")[2]).isEqualTo(status);
    if (bindsBeforeTheAnswer) {
      offer.start(answer);
    }
    advance(Duration.ofSeconds(30));

    assertThat(result(offer))
        .isEqualTo(new TransferResult.Broken("No connection was bound to the session in time", 0));
    assertThat(deliveries).isEmpty();
  }

  @Test
  void neitherSideFallsBackToPlainTcp() throws Exception {
    assertThat(
            trusting(ours)
                .readOffer(get(listening().offer(List.of(FILE))).sdp(), List.of("*"))
                .isAcceptable())
        .isFalse();
    FileOffer offer = get(named(HOST).offer(List.of(FILE)));
    assertThat(path(offer)).startsWith("msrps://");
    assertThatThrownBy(() -> offer.start(sdp(9, "path:" + RawPeer.URI)))
        .hasMessage("The answer changes the protocol to TCP/MSRP");
  }

  @Test
  void closeNotifyEndsTheConnection() throws Exception {
    int port = named(HOST).localAddress().orElseThrow().getPort();
    try (Socket tcp = new Socket(ANY_PORT.getAddress(), port)) {
      tcp.setSoTimeout(20_000);
      SSLSocket tls =
          (SSLSocket) ours.context().getSocketFactory().createSocket(tcp, HOST, port, false);
      tls.startHandshake();
      tls.shutdownOutput();

      assertThatNoException().isThrownBy(tcp.getInputStream()::readAllBytes);
    }
  }
}
