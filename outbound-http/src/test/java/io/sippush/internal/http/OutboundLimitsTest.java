package io.sippush.internal.http;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.URI;
import java.nio.channels.SocketChannel;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class OutboundLimitsTest {
  private static final Duration LONG = Duration.ofSeconds(60);

  private final GuardedHttpClient.Builder builder =
      GuardedHttpClient.builder(AddressGuard.allowing("127.0.0.1"));
  private HttpServer server;
  private String origin;

  @BeforeEach
  void serve() throws IOException {
    server = HttpServer.create(new InetSocketAddress("127.0.0.1", 0), 0);
    server.createContext("/silent", exchange -> {});
    server.createContext(
        "/head",
        exchange -> {
          int size = Integer.parseInt(exchange.getRequestURI().getQuery());
          exchange.getResponseHeaders().add("Padding", "x".repeat(size));
          exchange.sendResponseHeaders(200, -1);
          exchange.close();
        });
    server.start();
    origin = "http://127.0.0.1:" + server.getAddress().getPort();
  }

  @AfterEach
  void stop() {
    server.stop(0);
  }

  private CompletableFuture<Reply> get(GuardedHttpClient client, String target) {
    return client.get(URI.create(origin + target), 9, LONG);
  }

  @Test
  void aUrlHasAtMost8192Characters() {
    try (GuardedHttpClient client = builder.build()) {
      String longest = "/head/" + "x".repeat(8192 - origin.length() - 8) + "?1";
      assertThat(get(client, longest).join().status()).isEqualTo(200);
      assertThatThrownBy(get(client, longest + "1")::join).hasMessageContaining("8192 characters");
    }
  }

  @Test
  void aResponseHeadHasAtMost32Kibibytes() {
    try (GuardedHttpClient client = builder.build()) {
      assertThat(get(client, "/head?32500").join().status()).isEqualTo(200);
      assertThatThrownBy(get(client, "/head?32768")::join)
          .hasCauseInstanceOf(OutboundHttpException.class);
    }
  }

  @Test
  void aCallPastTheMostFailsAtOnce() {
    try (GuardedHttpClient client = builder.maxCalls(2).build()) {
      List<CompletableFuture<Reply>> calls =
          List.of(get(client, "/silent"), get(client, "/silent"));
      assertThatThrownBy(get(client, "/head?1")::join)
          .hasMessageContaining("2 HTTP requests are already under way");
      assertThat(calls).noneMatch(CompletableFuture::isDone);
    }
  }

  private void assertTimesOutSoon(URI url) {
    try (GuardedHttpClient client = builder.build()) {
      assertThat(client.get(url, 9, LONG))
          .failsWithin(Duration.ofSeconds(9))
          .withThrowableThat()
          .withMessageContaining("timed out");
    }
  }

  @Test
  void silenceEndsACall() {
    builder.idleTimeout = Duration.ofMillis(200);

    assertTimesOutSoon(URI.create(origin + "/silent"));
  }

  @Test
  void aConnectionThatIsNotMadeInTimeEndsACall() throws IOException {
    builder.connectTimeout = Duration.ofMillis(100);
    // Linux queues one more than the backlog, and then ignores whoever tries to connect.
    try (ServerSocket full = new ServerSocket(0, 1, InetAddress.getLoopbackAddress());
        SocketChannel first = SocketChannel.open();
        SocketChannel second = SocketChannel.open()) {
      for (SocketChannel queued : List.of(first, second)) {
        queued.configureBlocking(false);
        queued.connect(full.getLocalSocketAddress());
      }

      assertTimesOutSoon(URI.create("http://127.0.0.1:" + full.getLocalPort()));
    }
  }
}
