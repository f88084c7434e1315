package io.sippush.e2e.server;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.sippush.e2e.interop.Edge;
import io.sippush.receiver.PushReceiver;
import io.sippush.testcore.Fault;
import io.sippush.testcore.TestCore;
import java.io.IOException;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.stream.Collectors;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The packaged server behind Kamailio proxies that die, or lose packets. */
class TroubledCoreIT {
  private static final int USERS = 8;

  private final List<PushReceiver> terminals = new ArrayList<>();
  private final Queue<String> handled = new ConcurrentLinkedQueue<>();
  private final List<String> submitted = new ArrayList<>();
  private TestCore core;
  @TempDir Path folder;

  @BeforeEach
  void startCore() throws IOException {
    core = TestCore.builder().start();
  }

  @AfterEach
  void stop() {
    terminals.forEach(PushReceiver::close);
    core.close();
  }

  private Packaged serve(String... cores) throws IOException {
    String list =
        Arrays.stream(cores)
            .map(uri -> '"' + uri + '"')
            .collect(Collectors.joining(", ", "[", "]"));
    Packaged server =
        Packaged.serve(
                folder, Packaged.config("CORES").replace("\"CORES\"", list) + Packaged.INITIATOR)
            .behind(core);
    for (int user = 0; user < USERS; user++) {
      terminals.add(
          PushReceiver.builder()
              .identity("sip:u" + user + "@example.test")
              .core(core.uri())
              .sender("sip:psa@example.test")
              .on("mms.ua", push -> handled.add(new String(push.bytes(), UTF_8)))
              .build());
      terminals.get(user).registered().join();
    }
    return server;
  }

  private List<String> submit(String api, int count) throws Exception {
    List<String> statusUrls = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      String text = "push " + submitted.size();
      HttpResponse<String> accepted =
          Packaged.send(
              Packaged.request(api + "/v1/pushes?app=mms.ua&to=sip:u" + i % USERS + "@example.test")
                  .header("Content-Type", "text/plain")
                  .POST(HttpRequest.BodyPublishers.ofString(text)));
      assertThat(accepted.statusCode()).isEqualTo(202);
      submitted.add(text);
      statusUrls.add(
          api
              + "/v1/pushes/"
              + accepted.body().replaceFirst("(?s).*\"id\" *: *\"([^\"]+).*", "$1"));
    }
    return statusUrls;
  }

  private void assertEachArrivedOnce(List<String> statusUrls) {
    for (String url : statusUrls) {
      await()
          .atMost(Duration.ofSeconds(90))
          .pollDelay(Duration.ZERO)
          .until(
              () -> Packaged.send(Packaged.request(url)).body(),
              body -> !body.contains("\"pending\""));
    }
    await().untilAsserted(() -> assertThat(handled).containsExactlyInAnyOrderElementsOf(submitted));
  }

  @ParameterizedTest
  @ValueSource(strings = {"udp", "tcp"})
  void killingOneOfTwoCoresUnderLoadLosesNoPush(String transport) throws Exception {
    try (Edge doomed = new Edge(folder, core.uri());
        Edge survivor = new Edge(folder, core.uri());
        Packaged server = serve(doomed.uri(transport), survivor.uri(transport))) {
      List<String> pushes = submit(server.api(), 100);
      await().until(() -> doomed.logged("relayed MESSAGE") > 10);
      // Answers are held back, so that the kill finds requests in flight.
      core.inject(Fault.delayResponse("MESSAGE", Duration.ofMillis(500)).times(USERS));
      pushes.addAll(submit(server.api(), 2 * USERS));
      doomed.kill();
      pushes.addAll(submit(server.api(), 100));

      assertEachArrivedOnce(pushes);
      assertThat(server.err()).contains("The core " + transport + "://127.0.0.1:" + doomed.port());
    }
  }

  @Test
  void withATenthOfThePacketsLostEveryPushArrivesOnce() throws Exception {
    try (Edge lossy = new Edge(folder, core.uri(), "LOSSY");
        Packaged server = serve(lossy.uri("udp"))) {
      assertEachArrivedOnce(submit(server.api(), 160));
      assertThat(lossy.logged("lost a packet")).isGreaterThan(5);
    }
  }
}
