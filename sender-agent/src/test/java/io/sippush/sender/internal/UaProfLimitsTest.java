package io.sippush.sender.internal;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.sun.net.httpserver.HttpServer;
import io.sippush.gruu.Identity;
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
  private static final Identity BOB = Identity.of("sip:bob@example.test");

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
          .until(() -> profiles.get(URI.create(url + 524_288), BOB).isPresent());
      // Only a failure is fetched again within days, so a third fetch shows that the second failed.
      await()
          .atMost(Duration.ofSeconds(20))
          .until(
              () -> {
                assertThat(profiles.get(URI.create(url + 524_289), BOB)).isEmpty();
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

      assertThat(profiles.fetch(URI.create("http://127.0.0.1:" + silent.getLocalPort()), BOB))
          .succeedsWithin(Duration.ofSeconds(15))
          .isEqualTo(Optional.empty());
    }
  }

  /** Serves a legal profile of 490 KiB, most of which is kept, under any path. */
  private static HttpServer largeProfiles(AtomicInteger fetches) throws IOException {
    String values =
        IntStream.range(0, 480)
            .mapToObj(n -> "<li>" + n + "x".repeat(248) + "</li>")
            .collect(Collectors.joining());
    byte[] rdf =
        Stream.of("Push-Accept", "Push-Accept-Charset", "Push-Accept-Language", "Push-Accept-AppID")
            .map(name -> "<" + name + ">" + values + "</" + name + ">")
            .collect(Collectors.joining("", "<RDF>", "</RDF>"))
            .getBytes(UTF_8);
    HttpServer web = HttpServer.create(new InetSocketAddress("127.0.0.1", 0), 0);
    web.createContext(
        "/",
        exchange -> {
          fetches.incrementAndGet();
          try (exchange) {
            exchange.sendResponseHeaders(200, rdf.length);
            exchange.getResponseBody().write(rdf);
          }
        });
    web.start();
    return web;
  }

  private static URI url(int port, int n) {
    return URI.create("http://127.0.0.1:" + port + "/" + n);
  }

  private static Identity user(int n) {
    return Identity.of("sip:" + n + "@example.test");
  }

  @Test
  void aUserCanMakeUsFetchEightProfilesAnHourAndAllProfilesTakeAtMost16Mebibytes()
      throws IOException {
    AtomicInteger fetches = new AtomicInteger();
    HttpServer web = largeProfiles(fetches);
    int port = web.getAddress().getPort();
    try (GuardedHttpClient http =
        GuardedHttpClient.builder(AddressGuard.allowing("127.0.0.1")).build()) {
      ManualTimers clock = new ManualTimers();
      Profiles profiles = new Profiles(http, Runnable::run, clock::now);

      IntStream.range(0, 200).forEach(n -> profiles.fetch(url(port, n), BOB).join());
      assertThat(fetches).hasValue(8);
      clock.advance(Duration.ofHours(1));
      assertThat(profiles.fetch(url(port, 200), BOB).join()).isPresent();

      IntStream.range(201, 240)
          .forEach(n -> assertThat(profiles.fetch(url(port, n), user(n)).join()).isPresent());
      assertThat(profiles.size()).isBetween(10L, 16L);
    } finally {
      web.stop(0);
    }
  }

  @Test
  void atMost16ProfilesAreFetchedAtOnce() throws IOException {
    try (ServerSocket silent = new ServerSocket(0, 50, InetAddress.getLoopbackAddress());
        GuardedHttpClient http =
            GuardedHttpClient.builder(AddressGuard.allowing("127.0.0.1")).build()) {
      Profiles profiles = new Profiles(http, Runnable::run, InstantSource.system());

      assertThat(
              IntStream.range(0, 20)
                  .mapToObj(n -> profiles.fetch(url(silent.getLocalPort(), n), user(n)))
                  .toList())
          .filteredOn(fetch -> !fetch.isDone())
          .hasSize(16);
    }
  }
}
