package io.sippush.e2e.cluster;

import static io.sippush.e2e.cluster.Doors.soon;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.sippush.e2e.server.Packaged;
import io.sippush.internal.gateway.testing.Postgres;
import io.sippush.receiver.PushReceiver;
import io.sippush.testcore.TestCore;
import java.io.IOException;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.io.TempDir;

/** Three real nodes, with initiators and terminals that keep a history. */
abstract class LoadedCluster {
  private static final int USERS = 9;

  /** Pushes that an initiator keeps ahead of its user's application. */
  private static final int AHEAD = 4;

  private static final int MOST_FOR_A_USER = 20_000;

  final History history = new History();
  final Packaged[] processes = new Packaged[3];
  final Map<Integer, Doors> serving = new ConcurrentHashMap<>();
  private final Map<String, Semaphore> room = new ConcurrentHashMap<>();
  private final Deque<AutoCloseable> closers = new ArrayDeque<>();
  private final ExecutorService initiators = Executors.newCachedThreadPool();

  /** Refusals by a node that was in service from before the request until after it. */
  final AtomicInteger refusals = new AtomicInteger();

  private final List<Future<?>> load = new ArrayList<>();
  private volatile boolean loading = true;
  @TempDir Path folder;
  TestCore core;
  String database;

  /** What the next node to start runs. */
  Path jar = Packaged.JAR;

  @AfterEach
  void stop() throws Exception {
    initiators.shutdownNow();
    while (!closers.isEmpty()) {
      closers.pop().close();
    }
  }

  <T extends AutoCloseable> T closing(T resource) {
    closers.push(resource);
    return resource;
  }

  void startUnderLoad() throws IOException {
    core =
        closing(
            TestCore.builder()
                .onPacket(packet -> packet.header("Push-ID").ifPresent(history.arrived::add))
                .start());
    for (int node = 0; node < 3; node++) {
      launch(node);
    }
    for (int node = 0; node < 3; node++) {
      admit(node);
    }
    register("spare", 0);
    for (int i = 0; i < USERS; i++) {
      int user = i;
      register("u" + user, user % 3);
      load.add(initiators.submit(() -> submitAll("u" + user, user)));
    }
    awaitProgress();
  }

  void restartOneByOne() throws Exception {
    refusals.set(0);
    for (int node = 0; node < 3; node++) {
      serving.remove(node);
      processes[node].process.destroy();
      assertThat(processes[node].exitCode()).isZero();
      start(node);
    }
    assertThat(refusals).as("refusals during the rolling restart").hasValue(0);
  }

  /** Ends the load, and holds what happened to the promise. */
  void checkHistory(Postgres server, String name) throws Exception {
    loading = false;
    for (var initiator : load) {
      initiator.get();
    }
    soon().until(() -> server.query(name, "SELECT push FROM delivery WHERE phase < 5").isEmpty());
    serving
        .get(0)
        .chargingRecords()
        .forEach(
            record ->
                history.finished.add(
                    new History.Finished(record.get("id").asText(), record.get("state").asText())));
    soon().untilAsserted(() -> assertThat(history.violations()).isEmpty());
    assertThat(history.finished).hasSameSizeAs(history.acknowledged);
    awaitSubscriptions();
  }

  private void launch(int node) throws IOException {
    String more =
        "database: \"%s\"\ncluster: {node: n%d, lease: 4s}\ndelivery: {max-retry: 1s}\n"
            .formatted(database, node);
    processes[node] =
        closing(
            Packaged.serve(
                jar,
                Files.createDirectories(folder.resolve("n" + node)),
                Doors.config(core, more)));
  }

  void admit(int node) {
    serving.put(
        node,
        new Doors(
            processes[node].printed("(?s)API +(\\S+).*is ready"),
            processes[node].printed("admin +(\\S+)")));
    soon().until(serving.get(node)::isReady);
  }

  void start(int node) throws IOException {
    launch(node);
    admit(node);
    awaitProgress();
  }

  private void register(String user, int node) throws IOException {
    processes[node].behind(core);
    room.put(user, new Semaphore(AHEAD));
    closing(
            PushReceiver.builder()
                .identity("sip:" + user + "@example.test")
                .core(core.uri())
                .sender(Doors.PSA)
                .on(
                    "mms.ua",
                    push -> {
                      history.handled.add(
                          new History.Handled(new String(push.bytes(), UTF_8).strip(), user));
                      room.get(user).release();
                    })
                .build())
        .registered()
        .join();
  }

  void awaitSubscriptions() {
    soon()
        .until(
            () -> {
              Map<String, String> counts = serving.get(2).nodes("subscriptions");
              return serving.keySet().stream()
                  .mapToInt(node -> Integer.parseInt(counts.get("n" + node)))
                  .sum();
            },
            sum -> sum == USERS + 1);
  }

  /**
   * Waits until every node in service is ready, and every user has had pushes that were submitted
   * after now.
   */
  void awaitProgress() {
    serving.values().forEach(node -> soon().until(node::isReady));
    Map<String, Long> before = handledByUser();
    soon()
        .until(
            () -> {
              Map<String, Long> now = handledByUser();
              return IntStream.range(0, USERS)
                  .allMatch(
                      i ->
                          now.getOrDefault("u" + i, 0L)
                              >= before.getOrDefault("u" + i, 0L) + 3 * AHEAD);
            });
  }

  private Map<String, Long> handledByUser() {
    return history.handled.stream()
        .collect(Collectors.groupingBy(History.Handled::recipient, Collectors.counting()));
  }

  /**
   * Takes the nodes in turn, and repeats a push under its key until one of them acknowledges it.
   */
  private int submitAll(String user, int first) throws Exception {
    int turn = first;
    for (int number = 0; loading && number < MOST_FOR_A_USER; number++) {
      room.get(user).acquire();
      String key = user + "-" + number;
      boolean large = number % 25 == 24;
      String query = "to=sip:" + user + "@example.test" + (large ? "&delivery=confirmed" : "");
      int from = turn++;
      AtomicInteger tries = new AtomicInteger();
      String id =
          soon()
              .pollInSameThread()
              .until(
                  () ->
                      offer(
                          (from + tries.getAndIncrement()) % 3,
                          query,
                          key,
                          key + " ".repeat(large ? 100_000 : 0)),
                  Optional::isPresent)
              .orElseThrow();
      history.acknowledged.add(new History.Acknowledged(key, user, id));
    }
    return turn;
  }

  private Optional<String> offer(int number, String query, String key, String body)
      throws InterruptedException {
    Doors node = serving.get(number);
    if (node == null) {
      return Optional.empty();
    }
    try {
      HttpResponse<String> answer = node.offer(query, key, body, Duration.ofSeconds(20));
      if (answer.statusCode() == 202) {
        return Optional.of(Doors.JSON.readTree(answer.body()).get("id").asText());
      }
      assertThat(answer.statusCode()).as(answer.body()).isEqualTo(503);
    } catch (IOException gone) {
      // It counts as a refusal, below.
    }
    if (node.equals(serving.get(number))) {
      refusals.incrementAndGet();
    }
    return Optional.empty();
  }
}
