package io.sippush.internal.sip;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatNoException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.sippush.gruu.internal.SipUri;
import io.sippush.internal.sip.message.SipRequest;
import io.sippush.internal.sip.message.SipResponse;
import io.sippush.internal.sip.testing.Certificates;
import io.sippush.internal.sip.transport.Tls;
import io.sippush.internal.sip.transport.TransportAddress;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Path;
import java.security.KeyStore;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLServerSocket;
import javax.net.ssl.SSLSocket;
import javax.net.ssl.X509TrustManager;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TlsTest extends EndpointFixture {
  private static KeyStore.PrivateKeyEntry us;
  private static KeyStore.PrivateKeyEntry core;
  private static KeyStore.PrivateKeyEntry other;

  private int tlsPort;

  @BeforeAll
  static void makeCertificates(@TempDir Path folder) throws Exception {
    us = Certificates.create(folder, "psa.test");
    core = Certificates.create(folder, "core.test");
    other = Certificates.create(folder, "other.test");
  }

  private void trusting(KeyStore.PrivateKeyEntry... authorities) throws Exception {
    Tls tls = new Tls(Certificates.context(us, authorities), Set.of("core.test"));
    reopen(
        settings ->
            settings
                .tls(tls)
                .trusted(address -> false)
                .listen(List.of(TransportAddress.parse("tls://127.0.0.1:0"))));
    tlsPort = endpoint.listeners().get(2).bound().port();
  }

  private String answerTo(KeyStore.PrivateKeyEntry client, Consumer<SSLSocket> setUp)
      throws Exception {
    try (SSLSocket socket =
        (SSLSocket)
            Certificates.context(client, us)
                .getSocketFactory()
                .createSocket("127.0.0.1", tlsPort)) {
      setUp.accept(socket);
      socket.getOutputStream().write(peer.request("OPTIONS", "sip:psa.test", "").getBytes(UTF_8));
      return requireNonNullElse(
          new BufferedReader(new InputStreamReader(socket.getInputStream(), UTF_8)).readLine(),
          "refused");
    } catch (IOException e) {
      return "refused";
    }
  }

  @Test
  void aClientNeedsATrustedCertificateAndIsTrustedByItsName() throws Exception {
    trusting(core, other);
    assertThat(answerTo(core, socket -> {})).isEqualTo("SIP/2.0 200 OK");
    assertThat(answerTo(other, socket -> {})).isEqualTo("SIP/2.0 403 Forbidden");
    assertThat(answerTo(null, socket -> {})).isEqualTo("refused");
    trusting(other);
    assertThat(answerTo(core, socket -> {})).isEqualTo("refused");
  }

  @ParameterizedTest
  @CsvSource({
    "TLS_ECDHE_ECDSA_WITH_AES_128_GCM_SHA256,SIP/2.0 200 OK",
    "TLS_ECDHE_ECDSA_WITH_AES_128_CBC_SHA256,refused"
  })
  void onlyModernSuitesAreTaken(String suite, String answer) throws Exception {
    trusting(core);
    assertThat(
            answerTo(
                core,
                socket -> {
                  socket.setEnabledProtocols(new String[] {"TLSv1.2"});
                  socket.setEnabledCipherSuites(new String[] {suite});
                }))
        .isEqualTo(answer);
  }

  @Test
  void aServerMustProveTheHostOfItsUriAndSeesOurCertificate() throws Exception {
    trusting(core);
    try (SSLServerSocket server =
        (SSLServerSocket)
            Certificates.context(core, us)
                .getServerSocketFactory()
                .createServerSocket(0, 5, InetAddress.getLoopbackAddress())) {
      server.setNeedClientAuth(true);
      server.setSoTimeout(20_000);
      String rest = ":" + server.getLocalPort() + ";maddr=127.0.0.1";
      send(request("MESSAGE"), "sips:core.test" + rest);
      try (SSLSocket right = (SSLSocket) server.accept()) {
        BufferedReader lines =
            new BufferedReader(new InputStreamReader(right.getInputStream(), UTF_8));
        assertThat(lines.readLine()).startsWith("MESSAGE");
        assertThat(lines.readLine()).startsWith("Via: SIP/2.0/TLS 127.0.0.1:" + tlsPort);
        assertThat(right.getSession().getPeerPrincipal().getName()).isEqualTo("CN=psa.test");

        // The open connection to the same address must not serve another name.
        CompletableFuture<SipResponse> wrongName =
            send(request("MESSAGE"), "sips:other.test" + rest);
        try (SSLSocket wrong = (SSLSocket) server.accept()) {
          assertThatThrownBy(wrong::startHandshake).isInstanceOf(IOException.class);
        }
        assertThatThrownBy(wrongName::join)
            .hasMessageContaining("TLS handshake failed")
            .hasMessageContaining("other.test");
      }
    }
  }

  @Test
  void aSecureUriIsNeverSentInTheClear() {
    assertThatThrownBy(send(request("MESSAGE"), "sips:" + peer.hostPort())::join)
        .hasMessageContaining("TLS is not set up");
  }

  @ParameterizedTest
  @CsvSource({"TLSv1.2", "TLSv1.3"})
  void aCloseNotifyEndsTheConnection(String version) throws Exception {
    trusting(core);
    try (Socket tcp = new Socket("127.0.0.1", tlsPort)) {
      tcp.setSoTimeout(20_000);
      SSLSocket tls =
          (SSLSocket)
              Certificates.context(core, us)
                  .getSocketFactory()
                  .createSocket(tcp, "psa.test", tlsPort, false);
      tls.setEnabledProtocols(new String[] {version});
      tls.startHandshake();
      tls.shutdownOutput();

      assertThatNoException().isThrownBy(tcp.getInputStream()::readAllBytes);
    }
  }

  @Test
  void certificatesAreCheckedAwayFromTheSipThread() throws Exception {
    Set<String> threads = ConcurrentHashMap.newKeySet();
    X509TrustManager noting =
        new X509TrustManager() {
          @Override
          public void checkClientTrusted(X509Certificate[] chain, String type)
              throws CertificateException {
            checkServerTrusted(chain, type);
          }

          @Override
          public void checkServerTrusted(X509Certificate[] chain, String type)
              throws CertificateException {
            threads.add(Thread.currentThread().getName());
            throw new CertificateException("it has been seen");
          }

          @Override
          public X509Certificate[] getAcceptedIssuers() {
            return new X509Certificate[0];
          }
        };
    SSLContext context = SSLContext.getInstance("TLS");
    context.init(null, new X509TrustManager[] {noting}, null);
    reopen(settings -> settings.tls(new Tls(context, Set.of())));
    try (ServerSocket server =
        Certificates.context(core, us)
            .getServerSocketFactory()
            .createServerSocket(0, 5, InetAddress.getLoopbackAddress())) {
      server.setSoTimeout(20_000);
      send(request("MESSAGE"), "sips:127.0.0.1:" + server.getLocalPort());
      try (SSLSocket socket = (SSLSocket) server.accept()) {
        assertThatThrownBy(socket::startHandshake).isInstanceOf(IOException.class);
      }
    }

    assertThat(threads).singleElement().asString().startsWith("under-test-tls-");
  }

  @Test
  void aRequestForASipsUserPassesOverThePlainCoreForTheOneWithTls() throws Exception {
    trusting(core);
    try (ServerSocket server =
        Certificates.context(core, us)
            .getServerSocketFactory()
            .createServerSocket(0, 5, InetAddress.getLoopbackAddress())) {
      server.setSoTimeout(20_000);
      List<SipUri> uris =
          List.of(
              SipUri.parse(peer.uri()),
              SipUri.parse("sips:core.test:" + server.getLocalPort() + ";maddr=127.0.0.1"));
      Route route =
          new Cores(endpoint, Cores.Settings.inOrder(uris, "sip:psa.test"))
              .route(Cores.Routing.PLAIN);
      SipRequest toGruu =
          SipRequest.initial(
              "MESSAGE", "sip:bob@example.test;gr=1", "sip:psa.test", "sips:bob@example.test");

      onLoop(() -> route.send(toGruu, Duration.ofMinutes(1)));

      try (Socket secure = server.accept()) {
        assertThat(
                new BufferedReader(new InputStreamReader(secure.getInputStream(), UTF_8))
                    .readLine())
            .startsWith("MESSAGE");
      }
      assertThat(peer.seen("")).isEmpty();
    }
  }
}
