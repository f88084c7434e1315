package io.sippush.msrp;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.io.InputStream;
import java.net.ConnectException;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Transfers through Kamailio's MSRP relay, which asks for Digest. */
class KamailioRelayIT extends EndpointFixture {
  private static final String HOST = "127.0.0.1";

  private Certificates certificates;
  private String uri;
  private boolean tls;

  private void startRelay(boolean secure) throws Exception {
    tls = secure;
    int port;
    try (ServerSocket free = RawPeer.listen()) {
      port = free.getLocalPort();
    }
    uri = (tls ? "msrps://" : "msrp://") + HOST + ":" + port + ";tcp";
    if (tls) {
      certificates = new Certificates(folder, HOST);
      pem("key.pem", "PRIVATE KEY", certificates.identity().getPrivateKey().getEncoded());
      pem("certificate.pem", "CERTIFICATE", certificates.identity().getCertificate().getEncoded());
    }
    String config;
    try (InputStream in = getClass().getResourceAsStream("/kamailio/relay.cfg")) {
      config = new String(in.readAllBytes(), UTF_8);
    }
    Path file = folder.resolve("relay.cfg");
    Files.writeString(
        file, config.replace("@PORT@", "" + port).replace("@DIR@", folder.toString()));
    Path log = folder.resolve("kamailio.log");
    Process kamailio =
        new ProcessBuilder(
                "kamailio",
                "-f",
                file.toString(),
                "-DD",
                "-E",
                "-m",
                "128",
                "-Y",
                folder.toString(),
                "-A",
                tls ? "WITH_TLS" : "PLAIN")
            .redirectErrorStream(true)
            .redirectOutput(log.toFile())
            .start();
    closing(
        () -> {
          kamailio.destroy();
          kamailio.waitFor();
          Files.readAllLines(log).stream()
              .filter(line -> line.contains("ERROR"))
              .limit(10)
              .forEach(System.err::println);
        });
    await()
        .atMost(Duration.ofSeconds(30))
        .ignoreException(ConnectException.class)
        .until(
            () -> {
              assertThat(kamailio.isAlive()).as(Files.readString(log)).isTrue();
              new Socket(ANY_PORT.getAddress(), port).close();
              return true;
            });
  }

  private void pem(String name, String label, byte[] der) throws IOException {
    String text = Base64.getMimeEncoder().encodeToString(der);
    Files.writeString(
        folder.resolve(name),
        "-----BEGIN " + label + "-----\n" + text + "\n-----END " + label + "-----\n");
  }

  private MsrpEndpoint client(boolean relayed, String password) throws IOException {
    return endpoint(
        builder -> {
          if (tls) {
            builder.tls(certificates.context());
          }
          return relayed ? builder.relay(uri, "alice", password) : builder.listen(ANY_PORT);
        });
  }

  @ParameterizedTest(name = "tls={0}, sender relayed={1}, receiver relayed={2}")
  @CsvSource({
    "false,true,false",
    "false,false,true",
    "false,true,true",
    "true,true,false",
    "true,false,true",
    "true,true,true"
  })
  void filesCrossTheRelayAndAreConfirmed(
      boolean secure, boolean senderRelayed, boolean receiverRelayed) throws Exception {
    startRelay(secure);
    byte[] content = random(1_000_000);
    OutgoingFile file = OutgoingFile.of(content, TYPE);

    assertThat(push(client(senderRelayed, "secret"), client(receiverRelayed, "secret"), file, file))
        .containsExactly(CONFIRMED, CONFIRMED);
    assertThat(Arrays.mismatch(delivery().content(), content)).isEqualTo(-1);
    assertThat(Arrays.mismatch(delivery().content(), content)).isEqualTo(-1);
  }

  @Test
  void wrongPasswordFailsTheOffer() throws Exception {
    startRelay(false);
    MsrpEndpoint sender = client(true, "wrong");
    assertThatThrownBy(() -> get(sender.offer(List.of(OutgoingFile.of(random(9), TYPE)))))
        .hasMessageContaining("answered AUTH with 401");
  }
}
