package io.sippush.e2e.server;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.sun.net.httpserver.HttpServer;
import io.sippush.receiver.PushReceiver;
import io.sippush.testcore.TestCore;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.http.HttpRequest;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** The promise: what was acknowledged arrives, once, and its notification comes. */
class SigkillTest {
  private static final int KILLS = Integer.getInteger("kills", 20);
  private static final int USERS = 4;
  private static final int MOST_IN_ONE_LIFE = 2000;
  private static final String PAP =
      """
      --b

      <pap><push-message push-id="%s" ppg-notify-requested-to="%s"><address address-value="%s"/></push-message></pap>
      --b

      %1$s
      --b--
      """;

  private final Set<String> acknowledged = ConcurrentHashMap.newKeySet();
  private final Set<String> notified = ConcurrentHashMap.newKeySet();
  private final Queue<String> handled = new ConcurrentLinkedQueue<>();
  private final AtomicInteger keys = new AtomicInteger();
  private final List<PushReceiver> receivers = new ArrayList<>();
  private final ExecutorService initiators = Executors.newCachedThreadPool();
  private HttpServer endpoint;

  @BeforeEach
  void listenForNotifications() throws IOException {
    endpoint = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 256);
    endpoint.createContext(
        "/",
        exchange -> {
          String body = new String(exchange.getRequestBody().readAllBytes(), UTF_8);
          if (body.contains("\"delivered\"")) {
            Pattern.compile("key-\\d+")
                .matcher(body)
                .results()
                .forEach(key -> notified.add(key.group()));
          }
          exchange.sendResponseHeaders(204, -1);
          exchange.close();
        });
    endpoint.start();
  }

  @AfterEach
  void stop() {
    initiators.shutdownNow();
    endpoint.stop(0);
  }

  @Test
  @Timeout(3600)
  void twentyKillsUnderLoadLoseNothingAndRepeatNothing(@TempDir Path folder) throws Exception {
    Random random = new Random(4);
    try (TestCore core = TestCore.builder().start()) {
      String config =
          Packaged.config(core.uri()) + Packaged.INITIATOR + "delivery: {max-retry: 2s}";
      for (int life = 0; life < KILLS; life++) {
        try (Packaged server = Packaged.serve(folder, config).behind(core)) {
          registerUsers(core);
          killUnderLoad(server, 1 + random.nextInt(120));
        }
      }
      try (Packaged server = Packaged.serve(folder, config).behind(core)) {
        await()
            .atMost(Duration.ofMinutes(2))
            .untilAsserted(
                () -> {
                  assertThat(acknowledged).filteredOn(key -> !notified.contains(key)).isEmpty();
                  assertThat(handled).containsAll(acknowledged);
                });
        assertThat(handled).doesNotHaveDuplicates();
        assertThat(server.err()).doesNotContain("ERROR");
      } finally {
        receivers.forEach(PushReceiver::close);
      }
    }
  }

  private void registerUsers(TestCore core) throws IOException {
    while (receivers.size() < USERS) {
      PushReceiver receiver =
          PushReceiver.builder()
              .identity("sip:u" + receivers.size() + "@example.test")
              .core(core.uri())
              .sender("sip:psa@example.test")
              .on("wml.ua", push -> handled.add(new String(push.bytes(), UTF_8).strip()))
              .build();
      receivers.add(receiver);
      receiver.registered().join();
    }
  }

  private void killUnderLoad(Packaged server, int afterAcknowledgements) throws Exception {
    CountDownLatch enough = new CountDownLatch(afterAcknowledgements);
    String api = server.api();
    List<Future<?>> load = new ArrayList<>();
    for (int i = 0; i < USERS; i++) {
      load.add(initiators.submit(() -> submitUntilKilled(api, enough, server.process)));
    }
    assertThat(enough.await(60, TimeUnit.SECONDS)).isTrue();
    server.close();
    for (Future<?> initiator : load) {
      initiator.get();
    }
  }

  /** Half by PAP and half by REST; of those, some are large enough for a file, and go by MSRP. */
  private int submitUntilKilled(String api, CountDownLatch enough, Process server)
      throws InterruptedException {
    String notify = "http://127.0.0.1:" + endpoint.getAddress().getPort() + "/";
    int sent = 0;
    for (; sent < MOST_IN_ONE_LIFE && server.isAlive(); sent++) {
      int number = keys.incrementAndGet();
      String key = "key-" + number;
      String to = "sip:u" + number / 2 % USERS + "@example.test";
      boolean large = number % 50 == 1;
      HttpRequest.Builder request =
          number % 2 == 0
              ? Packaged.request(api + "/pap")
                  .header("Content-Type", "multipart/related; boundary=b")
                  .POST(HttpRequest.BodyPublishers.ofString(PAP.formatted(key, notify, to)))
              : Packaged.request(
                      api
                          + "/v1/pushes?app=wml.ua&to="
                          + to
                          + "&notify="
                          + notify
                          + (large ? "&delivery=confirmed" : ""))
                  .header("Idempotency-Key", key)
                  .POST(HttpRequest.BodyPublishers.ofString(key + " ".repeat(large ? 100_000 : 0)));
      try {
        assertThat(Packaged.send(request).body()).containsAnyOf("\"pending\"", "code=\"1001\"");
      } catch (IOException killed) {
        break;
      }
      acknowledged.add(key);
      enough.countDown();
    }
    return sent;
  }
}
