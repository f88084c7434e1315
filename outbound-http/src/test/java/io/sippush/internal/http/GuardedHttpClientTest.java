package io.sippush.internal.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.awaitility.Awaitility.await;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import com.sun.net.httpserver.HttpsConfigurator;
import com.sun.net.httpserver.HttpsServer;
import io.sippush.internal.http.OutboundHttpException.Kind;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyStore;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Against the JDK's HTTP server on loopback. Every name resolves to loopback too. */
class GuardedHttpClientTest {
  private static final Duration LONG = Duration.ofSeconds(60);
  private static final InetAddress LOOPBACK = AddressRange.literal("127.0.0.1").orElseThrow();
  private static final InetAddress UNLISTED = AddressRange.literal("127.0.0.2").orElseThrow();

  private final List<HttpExchange> seen = new CopyOnWriteArrayList<>();
  private final GuardedHttpClient client = builder().build();
  private HttpServer server;
  @TempDir Path folder;

  private static GuardedHttpClient.Builder builder() {
    return GuardedHttpClient.builder(AddressGuard.allowing("127.0.0.1"))
        .resolver(host -> List.of(host.equals("inside.test") ? UNLISTED : LOOPBACK));
  }

  @BeforeEach
  void serve() throws IOException {
    server = HttpServer.create(new InetSocketAddress(LOOPBACK, 0), 0);
    server.createContext("/", this::answer);
    server.start();
  }

  @AfterEach
  void stop() {
    client.close();
    server.stop(0);
  }

  private void answer(HttpExchange exchange) throws IOException {
    seen.add(exchange);
    String query = exchange.getRequestURI().getQuery();
    byte[] posted = exchange.getRequestBody().readAllBytes();
    exchange.getResponseHeaders().add("Content-Type", "text/plain");
    exchange.getResponseHeaders().add("Set-Cookie", "a=b");
    switch (exchange.getRequestURI().getPath()) {
      case "/to" -> {
        exchange.getResponseHeaders().add("Location", query == null ? "/to" : query);
        send(exchange, 302, "moved".getBytes(UTF_8));
      }
      case "/status" -> send(exchange, Integer.parseInt(query), posted);
      case "/stall" -> {
        exchange.sendResponseHeaders(200, 10);
        exchange.getResponseBody().write(1);
        exchange.getResponseBody().flush();
      }
      case "/million" -> send(exchange, 200, "a".repeat(1_000_000).getBytes(UTF_8));
      default -> {
        exchange.getResponseHeaders().add("Content-Encoding", "gzip");
        send(exchange, 200, "abc".getBytes(UTF_8));
      }
    }
  }

  private static void send(HttpExchange exchange, int status, byte[] body) throws IOException {
    exchange.sendResponseHeaders(status, 0);
    exchange.getResponseBody().write(body);
    exchange.close();
  }

  private URI url(String host, String path) {
    return URI.create("http://" + host + ":" + server.getAddress().getPort() + path);
  }

  private URI url(String path) {
    return url("web.test", path);
  }

  private static OutboundHttpException failure(Kind kind, CompletableFuture<?> future) {
    Throwable thrown = catchThrowable(future::join);
    assertThat(thrown).hasCauseInstanceOf(OutboundHttpException.class);
    OutboundHttpException failure = (OutboundHttpException) thrown.getCause();
    assertThat(failure.kind()).as(failure.getMessage()).isEqualTo(kind);
    assertThat(failure).hasNoCause().hasNoSuppressedExceptions();
    return failure;
  }

  @Test
  void aRedirectIsFollowedWithNoCookieAndTheBodyIsNotDecompressed() {
    Reply reply = client.get(url("my_host", "/to?/abc"), 3, LONG).join();
    assertThat(reply.body()).asString(UTF_8).isEqualTo("abc");
    assertThat(reply.contentType()).contains("text/plain");
    assertThat(seen.get(1).getRequestHeaders()).doesNotContainKeys("Cookie", "Accept-encoding");
    assertThat(seen.get(1).getRequestHeaders().getFirst("Host")).startsWith("my_host:");
  }

  @Test
  void aNameThatResolvesToARefusedAddressIsRefusedAfterARedirectToo() {
    assertThat(failure(Kind.REFUSED, client.get(url("inside.test", "/"), 9, LONG)))
        .hasMessageContainingAll("inside.test", "127.0.0.2", "loopback", "outbound-http.allow");
    failure(Kind.REFUSED, client.get(url("/to?" + url("inside.test", "/")), 9, LONG));
    failure(Kind.REFUSED, client.get(url("/to?" + url("127.0.0.2", "/")), 9, LONG));
    assertThat(seen).hasSize(2);
  }

  @Test
  void aRedirectLoopEnds() {
    assertThat(failure(Kind.REFUSED, client.get(url("/to"), 9, LONG))).hasMessageContaining("5");
    assertThat(seen).hasSize(6);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"ftp://a.test/", "/a", "http:a", "http:///a", "http://a:0/", "http://u:pw@[::1]/"})
  void checkRefusesWhatCouldNeverBeFetched(String text) {
    assertThatThrownBy(() -> client.check(URI.create(text)))
        .isInstanceOf(OutboundHttpException.class)
        .hasMessageNotContaining("pw");
  }

  @Test
  void userinfoGoesToItsOwnOriginAsBasicAndNowhereElse() {
    URI uri = url("bob:s%33cret@web.test", "/to?" + url("other.test", "/status?401"));
    OutboundHttpException failure = failure(Kind.STATUS, client.get(uri, 9, LONG));
    assertThat(failure.status()).isEqualTo(401);
    assertThat(failure).hasMessage(url("other.test", "") + " answered HTTP 401");
    assertThat(seen)
        .extracting(exchange -> exchange.getRequestHeaders().getFirst("Authorization"))
        .containsExactly("Basic Ym9iOnMzY3JldA==", null);
  }

  @Test
  void aDownloadReportsItsSizeAndDigest() {
    Download download =
        client.download(url("/million"), folder.resolve("f"), 1_000_000, LONG).join();
    assertThat(download.size()).isEqualTo(1_000_000);
    assertThat(download.file()).hasSize(1_000_000);
    // The third test vector of RFC 3174.
    assertThat(download.sha1()).isEqualTo("34aa973cd4c4daa4f61eeb2bdbad27316534016f");
  }

  @Test
  void aBodyOverTheLimitLeavesNoFileWhetherItsLengthWasDeclaredOrNot() {
    failure(Kind.TOO_LARGE, client.download(url("/million"), folder.resolve("f"), 999_999, LONG));
    failure(Kind.TOO_LARGE, client.download(url("/stall"), folder.resolve("g"), 9, LONG));
    assertThat(folder).isEmptyDirectory();
  }

  @Test
  void cancellingADownloadRemovesItsFile() {
    Path file = folder.resolve("f");
    CompletableFuture<Download> download = client.download(url("/stall"), file, 10, LONG);
    await().atMost(LONG).until(() -> Files.exists(file));
    download.cancel(false);
    assertThat(file).doesNotExist();
  }

  @Test
  void aFileThatCannotBeWrittenIsALocalFault() {
    failure(Kind.LOCAL, client.download(url("/"), folder.resolve("no/such"), 9, LONG));
  }

  @Test
  void aClosedPortAndAnUnknownNameAreUnreachable() throws IOException {
    try (Socket notListening = new Socket();
        GuardedHttpClient nameless = builder().resolver(host -> List.of()).build()) {
      notListening.bind(new InetSocketAddress(LOOPBACK, 0));
      URI uri = URI.create("http://web.test:" + notListening.getLocalPort());
      failure(Kind.UNREACHABLE, client.post(uri, Map.of(), new byte[1], 9, LONG));
      assertThat(failure(Kind.UNREACHABLE, nameless.get(uri, 9, LONG)))
          .hasMessageContaining("does not resolve");
    }
  }

  @Test
  void aStalledBodyTimesOut() {
    assertThat(failure(Kind.UNREACHABLE, client.get(url("/stall"), 10, Duration.ofMillis(700))))
        .hasMessageContaining("timed out");
  }

  @Test
  void aPostReturnsAnyStatusWithACappedBodyAndIsNotRedirected() {
    Map<String, String> headers = Map.of("Content-Type", "application/xml");
    Reply reply = client.post(url("/status?500"), headers, "hello".getBytes(UTF_8), 4, LONG).join();
    assertThat(reply.status()).isEqualTo(500);
    assertThat(reply.body()).asString(UTF_8).isEqualTo("hell");
    assertThat(reply.truncated()).isTrue();
    assertThat(seen.get(0).getRequestHeaders().get("Content-Type"))
        .containsExactly("application/xml");
    assertThat(client.post(url("/to?/"), headers, new byte[1], 9, LONG).join().status())
        .isEqualTo(302);
  }

  @Test
  void aDeadHostFillsItsOwnQueueAndDelaysNoOther() {
    try (GuardedHttpClient small =
        builder().maxConnectionsPerDestination(1).maxQueuedPerDestination(1).build()) {
      small.get(url("dead.test", "/stall"), 10, LONG);
      await().atMost(LONG).until(() -> seen.size() == 1);
      CompletableFuture<Reply> queued = small.get(url("dead.test", "/stall"), 10, LONG);
      failure(Kind.LOCAL, small.get(url("dead.test", "/stall"), 10, LONG));
      assertThat(small.get(url("/"), 9, LONG).join().status()).isEqualTo(200);
      assertThat(queued).isNotDone();
    }
  }

  @Test
  void threadsLiveFromFirstUseUntilCloseWhichFailsWhatWaits() {
    await().atMost(LONG).until(() -> threads() == 0);
    CompletableFuture<Reply> stalled = client.get(url("/stall"), 10, LONG);
    await().atMost(LONG).until(() -> seen.size() == 1);
    assertThat(threads()).isPositive();
    client.close();
    failure(Kind.LOCAL, stalled);
    failure(Kind.LOCAL, client.get(url("/"), 9, LONG));
    await().atMost(LONG).until(() -> threads() == 0);
  }

  private static long threads() {
    return Thread.getAllStackTraces().keySet().stream()
        .filter(thread -> thread.getName().startsWith("outbound-http"))
        .count();
  }

  @Test
  void tlsChecksTheAuthorityAndTheName() throws Exception {
    SSLContext tls = selfSigned("web.test");
    HttpsServer secure = HttpsServer.create(new InetSocketAddress(LOOPBACK, 0), 0);
    secure.setHttpsConfigurator(new HttpsConfigurator(tls));
    secure.createContext("/", this::answer);
    secure.start();
    URI right = URI.create("HTTPS://Web.Test:" + secure.getAddress().getPort());
    URI wrong = URI.create("https://other.test:" + secure.getAddress().getPort());
    try (GuardedHttpClient trusting = builder().sslContext(tls).build()) {
      assertThat(trusting.get(right, 9, LONG).join().status()).isEqualTo(200);
      assertThat(failure(Kind.UNREACHABLE, trusting.get(wrong, 9, LONG)))
          .hasMessageContaining("TLS");
      assertThat(failure(Kind.UNREACHABLE, client.get(right, 9, LONG))).hasMessageContaining("TLS");
    } finally {
      secure.stop(0);
    }
  }

  private SSLContext selfSigned(String name) throws Exception {
    Path file = folder.resolve("keys.p12");
    String keytool = Path.of(System.getProperty("java.home"), "bin", "keytool").toString();
    ProcessBuilder command = new ProcessBuilder(keytool, "-keystore", file.toString());
    String options = "-genkeypair -keyalg EC -storepass secret -dname CN=%s -ext san=dns:%s";
    command.command().addAll(List.of(options.formatted(name, name).split(" ")));
    assertThat(command.start().waitFor()).isZero();
    KeyStore store = KeyStore.getInstance(file.toFile(), "secret".toCharArray());
    KeyManagerFactory keys = KeyManagerFactory.getInstance("PKIX");
    keys.init(store, "secret".toCharArray());
    TrustManagerFactory trust = TrustManagerFactory.getInstance("PKIX");
    trust.init(store);
    SSLContext context = SSLContext.getInstance("TLS");
    context.init(keys.getKeyManagers(), trust.getTrustManagers(), null);
    return context;
  }
}
