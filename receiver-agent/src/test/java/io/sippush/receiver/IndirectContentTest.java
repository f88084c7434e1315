package io.sippush.receiver;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.sun.net.httpserver.HttpServer;
import io.sippush.internal.sip.testing.Raw;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** RFC 4483 at the receiver, against the JDK's HTTP server. */
class IndirectContentTest extends ReceiverFixture {
  private static final String CONTENT = "the content";

  private final BlockingQueue<Integer> statuses = new LinkedBlockingQueue<>();
  private final AtomicInteger fetches = new AtomicInteger();
  private HttpServer web;

  @BeforeEach
  void serve() throws IOException {
    web = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    web.createContext(
        "/",
        exchange -> {
          fetches.incrementAndGet();
          exchange.getResponseHeaders().add("Content-Type", "image/png");
          exchange.sendResponseHeaders(
              statuses.isEmpty() ? 200 : statuses.remove(), CONTENT.length());
          exchange.getResponseBody().write(CONTENT.getBytes(UTF_8));
          exchange.close();
        });
    web.start();
  }

  @AfterEach
  void stopServing() {
    web.stop(0);
  }

  private String reference(String parameters) {
    return "Content-Type: message/external-body;access-type=URL;URL=\"http://127.0.0.1:"
        + web.getAddress().getPort()
        + "/c\""
        + parameters;
  }

  private int refer(String parameters) {
    return status(message(TEXT + "\r\n\r\n", reference(parameters)));
  }

  /** Moves the clock on until the application hears something. */
  private String outlastPauses() {
    return await()
        .atMost(Duration.ofSeconds(30))
        .pollInterval(Duration.ofMillis(10))
        .until(
            () -> {
              clock.advance(60);
              return heard.poll();
            },
            news -> news != null);
  }

  @Test
  void checkedContentIsFetchedOnce() throws Exception {
    startRegistered(builder -> {});
    String reference = reference(";size=11;hash=" + hex("SHA-1", CONTENT).toUpperCase(Locale.ROOT));
    assertThat(status(message(TEXT, reference, "Push-ID: 1"))).isEqualTo(200);
    assertThat(next()).isEqualTo(CONTENT);
    nothingMoreIsHeard();

    assertThat(status(message(TEXT, reference, "Push-ID: 1"))).isEqualTo(200);
    nothingMoreIsHeard();
    assertThat(fetches).hasValue(1);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        ";size=12|it has 11 bytes, not the 12",
        ";size=10|10 bytes",
        ";hash=0000000000000000000000000000000000000000|SHA-1"
      })
  void contentThatIsNotAsAnnouncedIsNeverHandedOver(String parameters, String reason)
      throws Exception {
    startRegistered(builder -> {});
    refer(parameters);
    assertThat(next()).startsWith("failed: ").contains(reason);
    nothingMoreIsHeard();
  }

  @Test
  void typeThatOnlyTheServerNamesIsCheckedToo() throws Exception {
    startRegistered(builder -> {});
    message("", reference(""));
    assertThat(next()).startsWith("failed: ").contains("image/png");
  }

  @Test
  void referenceThatCannotWorkIsRefusedBeforeAnyFetch() throws Exception {
    startRegistered(builder -> builder.maxSize(100));
    assertThat(refer(";size=101")).isEqualTo(513);
    assertThat(refer(";size=many")).isEqualTo(400);
    assertThat(refer(";hash=12")).isEqualTo(400);
    assertThat(status(message(TEXT, "Content-Type: message/external-body;access-type=URL")))
        .isEqualTo(400);
    assertThat(status(message("Content-Type: image/png", reference("")))).isEqualTo(415);
    assertThat(status(message(TEXT, reference("").replace("http:", "ftp:")))).isEqualTo(403);
    nothingMoreIsHeard();
    assertThat(fetches).hasValue(0);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void privateAddressOtherThanTheCoresMustBeAllowed(boolean allowed) throws Exception {
    HttpServer other = HttpServer.create(new InetSocketAddress("127.0.0.2", 0), 0);
    other.createContext(
        "/",
        exchange -> {
          fetches.incrementAndGet();
          exchange.sendResponseHeaders(404, -1);
        });
    other.start();
    try {
      startRegistered(
          builder -> builder.allowOutbound(allowed ? new String[] {"127.0.0.2"} : new String[0]));
      Raw answer =
          message(
              TEXT,
              "Content-Type: message/external-body;URL=\"http://127.0.0.2:"
                  + other.getAddress().getPort()
                  + "/\"");
      assertThat(status(answer)).isEqualTo(allowed ? 200 : 403);
      close();
      assertThat(fetches).hasValue(allowed ? 1 : 0);
    } finally {
      other.stop(0);
    }
  }

  @Test
  void passingFaultIsOutlastedAndLaterPushesWaitTheirTurn() throws Exception {
    startRegistered(builder -> {});
    statuses.addAll(List.of(503, 429));
    refer("");
    message("behind", TEXT);
    assertThat(List.of(outlastPauses(), next())).containsExactly(CONTENT, "behind");
    assertThat(fetches).hasValue(3);
  }

  @ParameterizedTest
  @CsvSource({"404,1", "503,8"})
  void lastingFaultIsReported(int status, int tries) throws Exception {
    startRegistered(builder -> {});
    statuses.addAll(Collections.nCopies(20, status));
    refer("");
    assertThat(outlastPauses()).startsWith("failed: ").contains(Integer.toString(status));
    assertThat(fetches).hasValue(tries);
  }

  @Test
  void tryThatTakesTooLongFails() throws Exception {
    startRegistered(builder -> builder.settings.fetchTimeout = Duration.ofMillis(20));
    web.createContext("/c", silent -> {});

    refer("");

    assertThat(outlastPauses()).startsWith("failed: ").contains("timed out");
  }

  @Test
  void fetchesAreBoundedAndClosingReportsThoseThatAreLeft() throws Exception {
    startRegistered(builder -> builder.settings.handlerPatience = Duration.ZERO);
    statuses.addAll(Collections.nCopies(64, 503));
    for (int i = 0; i < 64; i++) {
      assertThat(refer("")).isEqualTo(200);
    }
    assertThat(refer("")).isEqualTo(500);

    close();
    assertThat(heard).hasSize(64).containsOnly("failed: the receiver was closed");
  }

  @Test
  void closingInterruptsAStuckHandlerAndEmptiesTheSpool() throws Exception {
    startRegistered(
        builder ->
            builder.on(
                        "mms.ua",
                        push -> {
                          try {
                            new CountDownLatch(1).await();
                          } catch (InterruptedException e) {
                            heard.add("interrupted");
                          }
                        })
                    .settings
                    .handlerPatience =
                Duration.ZERO);
    refer("");
    refer("");
    await()
        .until(
            () ->
                Arrays.stream(spool.toFile().listFiles())
                        .filter(file -> file.length() == CONTENT.length())
                        .count()
                    == 2);

    close();
    assertThat(next()).isEqualTo("interrupted");
    await().untilAsserted(() -> assertThat(spool).isEmptyDirectory());
    assertThat(heard).isEmpty();
  }
}
