package io.sippush.sender.internal;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.sun.net.httpserver.HttpServer;
import io.sippush.internal.http.AddressGuard;
import io.sippush.internal.http.GuardedHttpClient;
import io.sippush.internal.sip.testing.ManualTimers;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.URI;
import java.time.Duration;
import java.time.InstantSource;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class UaProfLimitsTest {
  private static List<String> accepted(Stream<String> values) {
    String rdf =
        values.collect(
            Collectors.joining("</li><li>", "<RDF><Push-Accept><li>", "</li></Push-Accept></RDF>"));
    return UaProf.parse(rdf.getBytes(UTF_8)).accept();
  }

  @Test
  void anAttributeHasAtMost512ValuesOf256Characters() {
    assertThat(accepted(IntStream.rangeClosed(1, 513).mapToObj(n -> "a/" + n)))
        .hasSize(512)
        .endsWith("a/512");
    assertThat(accepted(Stream.of("a".repeat(257), "b".repeat(256))))
        .containsExactly("b".repeat(256));
  }

  @Test
  void aProfileHasAtMost512Kibibytes() throws IOException {
    AtomicInteger fetches = new AtomicInteger();
    HttpServer web = HttpServer.create(new InetSocketAddress("127.0.0.1", 0), 0);
    web.createContext(
        "/",
        exchange -> {
          fetches.incrementAndGet();
          int size = Integer.parseInt(exchange.getRequestURI().getQuery());
          try (exchange) {
            exchange.sendResponseHeaders(200, 0);
            exchange.getResponseBody().write(("<RDF/>" + " ".repeat(size - 6)).getBytes(UTF_8));
          }
        });
    web.start();
    try (GuardedHttpClient http =
        GuardedHttpClient.builder(AddressGuard.allowing("127.0.0.1")).build()) {
      ManualTimers clock = new ManualTimers();
      Profiles profiles = new Profiles(http, Runnable::run, clock::now);
      String url = "http://127.0.0.1:" + web.getAddress().getPort() + "/?";
      await()
          .atMost(Duration.ofSeconds(20))
          .until(() -> profiles.get(URI.create(url + 524_288)).isPresent());
      // Only a failure is fetched again within days, so a third fetch shows that the second failed.
      await()
          .atMost(Duration.ofSeconds(20))
          .until(
              () -> {
                assertThat(profiles.get(URI.create(url + 524_289))).isEmpty();
                clock.advance(Duration.ofHours(2));
                return fetches.get() >= 3;
              });
    } finally {
      web.stop(0);
    }
  }

  @Test
  void aProfileThatDoesNotComeInTimeIsDoneWithout() throws Exception {
    try (ServerSocket silent = new ServerSocket(0, 1, InetAddress.getLoopbackAddress());
        GuardedHttpClient http =
            GuardedHttpClient.builder(AddressGuard.allowing("127.0.0.1")).build()) {
      Profiles profiles =
          new Profiles(http, Runnable::run, InstantSource.system(), Duration.ofMillis(100));

      assertThat(profiles.fetch(URI.create("http://127.0.0.1:" + silent.getLocalPort())))
          .succeedsWithin(Duration.ofSeconds(15))
          .isEqualTo(Optional.empty());
    }
  }

  @Test
  void atMost10000ProfilesAreKept() {
    try (GuardedHttpClient http =
        GuardedHttpClient.builder(AddressGuard.allowing("127.0.0.1")).build()) {
      Profiles profiles = new Profiles(http, Runnable::run, InstantSource.system());

      // A URL that cannot be fetched takes a place too, and needs no server.
      IntStream.rangeClosed(1, 10_001).forEach(n -> profiles.get(URI.create("urn:profile:" + n)));

      assertThat(profiles.size()).isEqualTo(10_000);
    }
  }
}
