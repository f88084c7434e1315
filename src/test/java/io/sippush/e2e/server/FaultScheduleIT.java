package io.sippush.e2e.server;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.ObjectMapper;
import io.sippush.e2e.interop.Edge;
import io.sippush.receiver.PushHandler;
import io.sippush.receiver.PushReceiver;
import io.sippush.testcore.Fault;
import io.sippush.testcore.TestCore;
import java.io.IOException;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * The packaged server under load, with a faulty TCP proxy before each Kamailio. Pushes are
 * cancelled at random, and the core refuses some, so that every kind of final state meets every
 * fault.
 */
class FaultScheduleIT {
  private static final int USERS = 24;
  private static final Duration RESUMES_WITHIN = Duration.ofSeconds(10);
  private static final ObjectMapper JSON = new ObjectMapper();
  private final Deque<AutoCloseable> open = new ArrayDeque<>();

  /** The ids that a terminal's application was given, repeats too. */
  private final Queue<String> handled = new ConcurrentLinkedQueue<>();

  private final AtomicLongArray lastHandled = new AtomicLongArray(USERS);
  private final List<String> submitted = new ArrayList<>();
  private final Set<String> confirmedCancelled = ConcurrentHashMap.newKeySet();
  private final List<CompletableFuture<?>> cancellations = new ArrayList<>();
  private String api;
  @TempDir Path folder;

  @AfterEach
  void closeAll() throws Exception {
    while (!open.isEmpty()) {
      open.pop().close();
    }
  }

  private <T extends AutoCloseable> T closing(T resource) {
    open.push(resource);
    return resource;
  }

  @ParameterizedTest(name = "seed {0}, {1} cores")
  @CsvSource({"1,1", "2,2"})
  @Timeout(value = 10, unit = TimeUnit.MINUTES)
  void noFinalStateIsFalseAndDeliveryResumesAfterEachFault(int seed, int cores) throws Exception {
    TestCore core = closing(TestCore.builder().start());
    List<FaultyTcpProxy> proxies = new ArrayList<>();
    while (proxies.size() < cores) {
      proxies.add(closing(new FaultyTcpProxy(closing(new Edge(folder, core.uri())).port())));
    }
    serve(core, proxies);
    Random random = new Random(Integer.getInteger("faults.seed", 0) + seed);
    List<FaultyTcpProxy.Fault> schedule = new ArrayList<>(List.of(FaultyTcpProxy.Fault.values()));
    Collections.shuffle(schedule, random);
    loadUntilEveryUserIsReached(random, Duration.ofSeconds(60));

    for (FaultyTcpProxy.Fault fault : schedule) {
      List<FaultyTcpProxy> struck = random.nextBoolean() ? proxies : proxies.subList(0, 1);
      for (FaultyTcpProxy proxy : struck) {
        proxy.strike(fault);
      }
      long end =
          System.nanoTime()
              + (fault.lasts()
                  ? Duration.ofSeconds(2 + random.nextInt(Integer.getInteger("faults.seconds", 8)))
                      .toNanos()
                  : 0);
      loadUntil(random, Duration.ofSeconds(60), () -> System.nanoTime() >= end);
      // The retries of what may have arrived now meet a refusal.
      core.inject(Fault.answer("MESSAGE", 403).times(USERS / 2));
      for (FaultyTcpProxy proxy : struck) {
        proxy.heal();
      }
      System.out.println(
          fault
              + ": every user was reached after "
              + loadUntilEveryUserIsReached(random, RESUMES_WITHIN).toMillis()
              + " ms");
    }

    checkHistory();
  }

  private void serve(TestCore core, List<FaultyTcpProxy> proxies) throws IOException {
    String cores =
        proxies.stream()
            .map(proxy -> '"' + proxy.uri() + '"')
            .collect(Collectors.joining(", ", "[", "]"));
    api =
        closing(
                Packaged.serve(
                    folder,
                    Packaged.config("CORES").replace("\"CORES\"", cores) + Packaged.INITIATOR))
            .behind(core)
            .api();
    for (int n = 0; n < USERS; n++) {
      int user = n;
      PushHandler handler =
          push -> {
            handled.add(push.id().orElseThrow());
            lastHandled.set(user, System.nanoTime());
          };
      closing(
              PushReceiver.builder()
                  .identity("sip:u" + user + "@example.test")
                  .core(core.uri())
                  .sender("sip:psa@example.test")
                  .on("mms.ua", handler)
                  .build())
          .registered()
          .join();
    }
  }

  private Duration loadUntilEveryUserIsReached(Random random, Duration limit) {
    long start = System.nanoTime();
    loadUntil(
        random,
        limit,
        () -> IntStream.range(0, USERS).allMatch(user -> lastHandled.get(user) > start));
    return Duration.ofNanos(System.nanoTime() - start);
  }

  private void loadUntil(Random random, Duration limit, Callable<Boolean> done) {
    await()
        .pollInSameThread()
        .pollInterval(Duration.ofMillis(10))
        .atMost(limit)
        .until(
            () -> {
              submit(random);
              return done.call();
            });
  }

  private void submit(Random random) throws Exception {
    String kind =
        List.of("", "", "", "", "&delivery=oneshot", "&mode=indirect", "&mode=session")
            .get(random.nextInt(7));
    HttpResponse<String> accepted =
        Packaged.send(
            Packaged.request(
                    api
                        + "/v1/pushes?app=mms.ua&to=sip:u"
                        + submitted.size() % USERS
                        + "@example.test"
                        + kind)
                .header("Content-Type", "text/plain")
                .POST(HttpRequest.BodyPublishers.ofString("push")));
    assertThat(accepted.statusCode()).isEqualTo(202);
    submitted.add(JSON.readTree(accepted.body()).get("id").asText());
    if (random.nextInt(4) == 0) {
      String id = submitted.get(Math.max(0, submitted.size() - 1 - random.nextInt(8 * USERS)));
      cancellations.add(
          Packaged.HTTP
              .sendAsync(
                  Packaged.request(api + "/v1/pushes/" + id).DELETE().build(),
                  HttpResponse.BodyHandlers.discarding())
              .thenApply(answer -> answer.statusCode() == 200 && confirmedCancelled.add(id)));
    }
  }

  private void checkHistory() {
    cancellations.forEach(CompletableFuture::join);
    Map<String, Set<String>> byState = new TreeMap<>();
    for (String id : submitted) {
      String state =
          await()
              .pollInSameThread()
              .pollDelay(Duration.ZERO)
              .atMost(Duration.ofSeconds(90))
              .until(
                  () ->
                      JSON.readTree(
                              Packaged.send(Packaged.request(api + "/v1/pushes/" + id)).body())
                          .get("state")
                          .asText(),
                  read -> !read.equals("pending"));
      byState.computeIfAbsent(state, first -> new HashSet<>()).add(id);
    }
    byState.forEach((state, ids) -> System.out.println(ids.size() + " " + state));

    await()
        .untilAsserted(() -> assertThat(Set.copyOf(handled)).containsAll(byState.get("delivered")));
    assertThat(handled).doesNotHaveDuplicates();
    assertThat(byState.get("cancelled")).containsAll(confirmedCancelled);
    for (String state : List.of("cancelled", "undeliverable")) {
      assertThat(byState.get(state))
          .as(state)
          .isNotEmpty()
          .filteredOn(Set.copyOf(handled)::contains)
          .isEmpty();
    }
  }
}
