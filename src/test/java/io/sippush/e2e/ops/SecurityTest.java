package io.sippush.e2e.ops;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.sippush.e2e.server.Packaged;
import io.sippush.internal.sip.testing.Certificates;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.Socket;
import java.net.URI;
import java.net.http.HttpClient;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyStore;
import java.security.cert.Certificate;
import java.util.List;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLSocket;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SecurityTest {
  private static KeyStore.PrivateKeyEntry first;
  private static KeyStore.PrivateKeyEntry second;

  @TempDir Path folder;

  @BeforeAll
  static void makeCertificates(@TempDir Path keys) throws Exception {
    first = Certificates.create(keys, "localhost");
    second = Certificates.create(keys, "scscf.test");
  }

  private Site secured() throws Exception {
    Site.pem(folder, "own", first);
    Site.pem(folder, "peers", second);
    String config =
        Site.with(
            Site.CONFIG.replace("tcp://127.0.0.1:0", "tcp://127.0.0.1:0, tls://127.0.0.1:0"),
            "sip",
            "tls: {certificate: own.pem, key: own.key, trust: peers.pem}",
            "trusted-peers: 127.0.0.9",
            "trusted-certificates: scscf.test");
    for (String section : List.of("api", "content", "admin")) {
      config = Site.with(config, section, "tls: {certificate: own.pem, key: own.key}");
    }
    Site site = new Site(folder, config);
    site.http = HttpClient.newBuilder().sslContext(Certificates.context(null, first)).build();
    return site;
  }

  private static int sipPort(Site site, String scheme) {
    return site.server.sender().sipAddresses().stream()
        .filter(address -> address.startsWith(scheme))
        .map(address -> URI.create(address).getPort())
        .findFirst()
        .orElseThrow();
  }

  private static List<Integer> ports(Site site) {
    return List.of(
        sipPort(site, "tls"),
        site.server.apiUrl().getPort(),
        site.server.adminUrl().getPort(),
        site.server.sender().contentUrl().getPort());
  }

  private static SSLSocket connect(SSLContext context, int port) throws IOException {
    return (SSLSocket) context.getSocketFactory().createSocket("127.0.0.1", port);
  }

  private static Certificate shownAt(int port, String... suites) throws Exception {
    try (SSLSocket socket = connect(Certificates.context(second, first, second), port)) {
      if (suites.length > 0) {
        socket.setEnabledCipherSuites(suites);
      }
      socket.startHandshake();
      return socket.getSession().getPeerCertificates()[0];
    }
  }

  private static String firstLine(Socket connected, String... lines) throws IOException {
    try (Socket socket = connected) {
      socket.setSoTimeout(60_000);
      socket.getOutputStream().write((String.join("\r\n", lines) + "\r\n\r\n").getBytes(UTF_8));
      String line =
          new BufferedReader(new InputStreamReader(socket.getInputStream(), UTF_8)).readLine();
      if (line == null) {
        throw new IOException("closed with no answer");
      }
      return line;
    }
  }

  private static String register(Socket socket) throws IOException {
    return firstLine(
        socket,
        "REGISTER " + Site.PSA + " SIP/2.0",
        "Via: SIP/2.0/"
            + (socket instanceof SSLSocket ? "TLS" : "TCP")
            + " 127.0.0.1:9;branch=z9hG4bK"
            + socket.getLocalPort(),
        "Max-Forwards: 70",
        "From: <sip:scscf.test>;tag=1",
        "To: <sip:bob@example.test>",
        "Call-ID: c" + socket.getLocalPort(),
        "CSeq: 1 REGISTER",
        "Contact: <sip:127.0.0.1:9>",
        "Expires: 0",
        "Content-Length: 0");
  }

  @Test
  void everyListenerTakesOnlyModernSuitesAndGetsItsNewCertificateOnAReload() throws Exception {
    try (Site site = secured()) {
      assertThat(site.server.sender().contentUrl()).hasScheme("https");
      site.push("bob", "", "sealed");
      for (int port : ports(site)) {
        assertThat(shownAt(port, "TLS_ECDHE_ECDSA_WITH_AES_128_GCM_SHA256"))
            .isEqualTo(first.getCertificate());
        assertThatThrownBy(() -> shownAt(port, "TLS_ECDHE_ECDSA_WITH_AES_128_CBC_SHA256"))
            .isInstanceOf(IOException.class);
      }

      // Half way through a renewal, the key is not the certificate's.
      Files.write(folder.resolve("own.pem"), Files.readAllBytes(folder.resolve("peers.pem")));
      assertThat(site.call("admin", "POST /admin/v1/reload", "").body())
          .contains("does not go with");
      assertThat(shownAt(ports(site).get(1))).isEqualTo(first.getCertificate());

      Site.pem(folder, "own", second);
      assertThat(site.server.upkeep().reload()).isEmpty();
      for (int port : ports(site)) {
        assertThat(shownAt(port)).isEqualTo(second.getCertificate());
      }
    }
  }

  @Test
  void aSipPeerIsTrustedByItsCertificateUntilItsAuthorityIsWithdrawn() throws Exception {
    try (Site site = secured()) {
      int port = sipPort(site, "tls");
      SSLContext scscf = Certificates.context(second, first);
      assertThat(register(connect(scscf, port))).startsWith("SIP/2.0 200");
      assertThat(register(new Socket("127.0.0.1", sipPort(site, "tcp")))).startsWith("SIP/2.0 403");
      assertThatThrownBy(() -> register(connect(Certificates.context(first, first), port)))
          .isInstanceOf(IOException.class);

      Site.pem(folder, "peers", first);
      assertThat(site.server.upkeep().reload()).isEmpty();
      assertThatThrownBy(() -> register(connect(scscf, port))).isInstanceOf(IOException.class);
      assertThat(register(connect(Certificates.context(first, first), port)))
          .startsWith("SIP/2.0 403");
    }
  }

  @Test
  void aCommandKnowsItsOwnServerOverHttpsAndChecksTheNameOfAnother() throws Exception {
    try (Site site = secured()) {
      Files.writeString(site.file, Files.readString(site.file).replace("${CORE}", site.core.uri()));
      try (Packaged own = new Packaged(folder, "backup", "copy", "--config", "config.yaml");
          Packaged misnamed =
              new Packaged(folder, "reload", "--config", "config.yaml", "--trust", "own.pem")) {
        assertThat(own.exitCode()).as(own.err()).isZero();
        assertThat(own.err()).isEmpty();
        assertThat(folder.resolve("copy")).isNotEmptyDirectory();
        assertThat(misnamed.exitCode()).isEqualTo(3);
        assertThat(misnamed.err()).contains("--trust");
      }
      site.http = HttpClient.newHttpClient();
      assertThatThrownBy(() -> site.get("/health/live")).isInstanceOf(SSLException.class);
    }
  }

  @Test
  void theAdminListenerRefusesOtherNamesAndOtherSites() throws Exception {
    try (Site site =
        new Site(folder, Site.with(Site.CONFIG, "admin", "hosts: Push.Example.Test"))) {
      int port = site.server.adminUrl().getPort();
      for (String row :
          List.of(
              "/metrics rebound.test 403",
              "/ 127.0.0.1.rebound.test 403",
              "/metrics localhost 200",
              "/metrics [::1]:8082 200",
              "/ PUSH.example.test:8082 200",
              "/health/live rebound.test 200",
              "/console/data/overview localhost 401")) {
        String[] cells = row.split(" ", -1);
        assertThat(
                firstLine(
                    new Socket("127.0.0.1", port),
                    "GET " + cells[0] + " HTTP/1.1",
                    "Host: " + cells[1]))
            .as(row)
            .startsWith("HTTP/1.1 " + cells[2]);
      }
      String reload = "POST /admin/v1/reload";
      assertThat(site.call("admin", reload, "", "Origin", "http://other.test").statusCode())
          .isEqualTo(403);
      assertThat(site.call("admin", reload, "", "Sec-Fetch-Site", "same-site").statusCode())
          .isEqualTo(403);
      assertThat(site.call("alerts", reload, "").statusCode()).isEqualTo(401);
      assertThat(
              site.call("admin", reload, "", "Origin", site.server.adminUrl().toString())
                  .statusCode())
          .isEqualTo(200);
    }
  }
}
