package io.sippush.internal.gateway;

import static io.sippush.internal.gateway.ScriptedBearer.BUSY;
import static io.sippush.internal.gateway.ScriptedBearer.DELIVERED;
import static io.sippush.internal.gateway.ScriptedBearer.NOT_THERE;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.net.httpserver.HttpServer;
import io.sippush.internal.gateway.access.Initiator;
import io.sippush.internal.gateway.access.Secret;
import io.sippush.internal.gateway.bearer.Report;
import io.sippush.internal.gateway.model.Accepted;
import io.sippush.internal.gateway.model.Answer;
import io.sippush.internal.gateway.model.Body;
import io.sippush.internal.gateway.model.Cancellation;
import io.sippush.internal.gateway.model.ChargingRecord;
import io.sippush.internal.gateway.model.DeliveryMethod;
import io.sippush.internal.gateway.model.Evidence;
import io.sippush.internal.gateway.model.Load;
import io.sippush.internal.gateway.model.Notify;
import io.sippush.internal.gateway.model.PushRef;
import io.sippush.internal.gateway.model.Recipient;
import io.sippush.internal.gateway.model.Refusal;
import io.sippush.internal.gateway.model.State;
import io.sippush.internal.gateway.model.Submission;
import io.sippush.internal.gateway.store.Queries;
import io.sippush.internal.gateway.store.Store;
import io.sippush.internal.gateway.store.Totals;
import java.io.StringReader;
import java.net.InetSocketAddress;
import java.net.URI;
import java.nio.file.Path;
import java.sql.Connection;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.postgresql.PGConnection;

/** What must hold between two gateways on one database. */
class TwoNodesIT extends GatewayFixture {
  private final OnPostgres database = new OnPostgres();
  private Duration lease = Duration.ofMinutes(10);
  private Gateway other;
  private ScriptedBearer othersBearer;

  @Override
  Store openStore(Path folder) {
    return database.open(lease);
  }

  @BeforeEach
  void startOther() {
    othersBearer = new ScriptedBearer(() -> other.withdraw("none").join());
    other = start(othersBearer, this::openStore);
  }

  @AfterEach
  void stopOther() {
    other.close();
  }

  private Accepted submitThere(Submission.Builder push) {
    return other.submit(ALERTS, push.build()).join().orElseThrow();
  }

  /** Has both nodes' attempts answered from one queue. */
  private void pool() {
    othersBearer.script = bearer.calls::add;
  }

  @Test
  void aRecipientsPushesGoOneAtATimeAndInOrderWhicheverNodeTookThem() throws Exception {
    pool();
    submit(push("1", BOB));
    submitThere(push("2", BOB));
    submit(push("3", BOB));
    submitThere(push("4", BOB));
    for (String expected : List.of("1", "2", "3", "4")) {
      ScriptedBearer.Call call = bearer.take();
      other.withdraw("none").join();
      assertNothingSent();
      assertThat(call.text()).isEqualTo(expected);
      call.answer(DELIVERED);
    }
  }

  @Test
  void aKeyThatBothNodesGetAtOnceMakesOnePush() {
    for (int i = 0; i < 20; i++) {
      Submission same = push("x", "sip:u" + i + "@example.test").idempotencyKey("key-" + i).build();
      var here = gateway.submit(ALERTS, same);
      Accepted there = other.submit(ALERTS, same).join().orElseThrow();
      assertThat(here.join().orElseThrow()).isEqualTo(new Accepted(there.id(), !there.repeat()));
    }
    assertThat(database.query("SELECT count(*) FROM push")).containsExactly("20");
  }

  @Test
  void oneNodeCollapsesAndCancelsWhatAnotherAcceptedButNotWhatItIsSending() throws Exception {
    pool();
    String sending = submitThere(push("1", BOB).collapseKey("k")).id();
    String collapsed = submitThere(push("2", BOB).collapseKey("k")).id();
    String cancelled = submitThere(push("3", BOB)).id();
    submit(push("4", BOB).collapseKey("k"));
    assertThat(status(collapsed).state()).isEqualTo(State.CANCELLED);
    assertThat(cancel(cancelled)).containsExactly(Cancellation.Result.CANCELLED);
    assertThat(cancel(sending)).containsExactly(Cancellation.Result.NOT_ASSURED);
    assertThat(bearer.deliver(2)).containsExactly("1", "4");
  }

  @Test
  void aReportThatOutlivedItsLeaseChangesNothing() throws Exception {
    String id = submit(push("x", BOB));
    ScriptedBearer.Call stale = bearer.take();
    pool();
    database.endLeases();
    ScriptedBearer.Call fresh = bearer.take();
    assertThat(fresh.parcel().id()).isEqualTo(stale.parcel().id());
    stale.answer(
        ScriptedBearer.report(new Report.Rejected(State.UNDELIVERABLE), "refused", "403", false));
    assertNothingSent();
    assertThat(status(id).state()).isEqualTo(State.PENDING);
    fresh.answer(DELIVERED);
    assertThat(awaitState(id, State.DELIVERED).attemptCount()).isEqualTo(2);
    assertThat(gateway.charging().after(0)).hasSize(1);
    soon().until(() -> gateway.load().equals(new Load(0, 0, 0, 0)));
  }

  @Test
  void aOneshotPushWhoseCommitSeemedToFailIsStillSent() throws Exception {
    pool();
    database.loseTheAnswerOfTheNextAttempt();
    assertThat(refused(push("once", BOB).pushId("p").method(DeliveryMethod.ONESHOT)))
        .isEqualTo(Refusal.Reason.UNAVAILABLE);
    String id = other.status(ALERTS, new PushRef.PushId("p")).orElseThrow().id();
    awaitDetail(id, "Nothing could be sent");

    clock.advance(Duration.ofSeconds(2));
    bearer.deliver(1);
    assertThat(awaitState(id, State.DELIVERED).attemptCount()).isEqualTo(1);
  }

  @Test
  void lanesThatANodeOfTheFirstSchemaLeavesReadyAreFoundAndCountedRight() throws Exception {
    pool();
    bearer.leaves(BOB);
    submit(push("x", BOB));
    bearer.away.clear();
    database.query(
        "INSERT INTO node (name, session, leased_until) VALUES ('old', '', now() + interval '1 hour')");
    database.query(
        "UPDATE lane SET stage = 1, sponsor = '', sponsored_through = 0; UPDATE backlog SET medium = 1, ready = 1");

    assertThat(bearer.deliver(1)).containsExactly("x");
    soon().until(() -> store.read(Queries::totals).equals(new Totals(Map.of(), List.of())));
    assertThat(database.query("SELECT concat(high, medium, low, ready) FROM backlog"))
        .containsExactly("0000");
  }

  @Test
  void aLongAttemptHasItsLeaseRenewed() throws Exception {
    lease = Duration.ofSeconds(10);
    restart();
    submit(push("x", BOB));
    bearer.take();
    String query = "SELECT leased_until FROM delivery WHERE attempts = 0";
    List<String> first = database.query(query);
    soon().untilAsserted(() -> assertThat(database.query(query)).hasSize(1).isNotEqualTo(first));
  }

  @Test
  void aNodeWithNoRoomCallsAnotherToTakeTheWork() throws Exception {
    settings.maxInFlight(1);
    restart();
    try (Connection listener = database.listen()) {
      submit(push("1", BOB));
      submit(push("2", ALICE));
      assertThat(listener.unwrap(PGConnection.class).getNotifications(20_000)).hasSize(1);
    }
    assertThat(othersBearer.take().text()).isEqualTo("2");
  }

  @Test
  void a480IsStaleIfAnotherNodeHeardOfTheUserMeanwhile() throws Exception {
    submit(push("x", BOB));
    ScriptedBearer.Call first = bearer.take();
    pool();
    othersBearer.returns(BOB);
    soon().until(() -> database.query("SELECT due FROM lane WHERE due > 0").size() == 1);
    first.answer(NOT_THERE);
    assertThat(bearer.take().text()).isEqualTo("x");
  }

  @Test
  void aFetchThroughAnotherNodeIsEvidence() throws Exception {
    String id = submit(push("x", BOB));
    ScriptedBearer.Call call = bearer.take();
    String token = gateway.hostedContent().put(call.parcel().id(), clock.instant().plusSeconds(60));
    other.hostedContent().get(token).orElseThrow().onFetched().run();
    other.withdraw("none").join();
    call.answer(DELIVERED);
    assertThat(awaitState(id, State.DELIVERED).evidence()).contains(Evidence.FETCHED);
  }

  @Test
  void thePendingQuotaCountsBothNodes() {
    Initiator limited = Initiator.builder("limited", Secret.plain("x")).maxPending(1).build();
    other.submit(limited, push("1", BOB).build()).join().orElseThrow();
    assertThat(refusal(offer(limited, push("2", ALICE))).reason())
        .isEqualTo(Refusal.Reason.QUOTA_EXCEEDED);
  }

  @Test
  void eachNotificationIsPostedByOneNode() throws Exception {
    Queue<String> posted = new ConcurrentLinkedQueue<>();
    HttpServer endpoint = HttpServer.create(new InetSocketAddress("127.0.0.1", 0), 0);
    endpoint.createContext(
        "/",
        exchange -> {
          posted.add(exchange.getRequestHeaders().getFirst("Webhook-Id"));
          exchange.sendResponseHeaders(204, -1);
          exchange.close();
        });
    endpoint.start();
    try {
      bearer.script = call -> call.answer(DELIVERED);
      othersBearer.script = bearer.script;
      for (int i = 0; i < 60; i++) {
        Submission push =
            push("x", "sip:u" + i + "@example.test")
                .notifyTo(
                    URI.create("http://127.0.0.1:" + endpoint.getAddress().getPort()), Notify.JSON)
                .build();
        (i % 2 == 0 ? gateway : other).submit(ALERTS, push);
      }
      soon()
          .until(
              () ->
                  posted.size() >= 60 && database.query("SELECT push FROM notification").isEmpty());
      assertThat(posted).hasSize(60).doesNotHaveDuplicates();
    } finally {
      endpoint.stop(0);
    }
  }

  @Test
  void underContentionEveryDeliveryEndsOnceAndTheTotalsComeToNothing() throws Exception {
    gateway.directory().importGroup("fans", new StringReader("tel:+0\ntel:+1\ntel:+2"));
    Set<Recipient> busy = ConcurrentHashMap.newKeySet();
    Queue<String> overlaps = new ConcurrentLinkedQueue<>();
    Set<String> arrived = ConcurrentHashMap.newKeySet();
    AtomicInteger attempts = new AtomicInteger();
    ExecutorService terminals = Executors.newSingleThreadExecutor();
    bearer.script =
        call -> {
          if (!busy.add(call.parcel().to())) {
            overlaps.add(call.parcel().id());
          }
          terminals.execute(
              () -> {
                boolean takes = attempts.incrementAndGet() % 7 > 0;
                if (takes
                    && !arrived.add(call.parcel().id().split("\\.")[0] + call.parcel().to())) {
                  overlaps.add(call.parcel().id());
                }
                busy.remove(call.parcel().to());
                call.answer(takes ? DELIVERED : BUSY);
              });
        };
    othersBearer.script = bearer.script;
    Random random = new Random(7);
    List<CompletableFuture<Answer<Accepted>>> answers = new ArrayList<>();
    for (int i = 0; i < 400; i++) {
      Gateway node = i % 2 == 0 ? gateway : other;
      Submission.Builder push = push("x", i % 40 == 0 ? "user:fans" : "tel:+" + random.nextInt(12));
      answers.add(
          node.submit(ALERTS, (random.nextInt(4) == 0 ? push.collapseKey("k") : push).build()));
      if (i >= 7 && i % 3 == 0) {
        node.cancel(
            ALERTS, new PushRef.Id(answers.get(i - 7).join().orElseThrow().id()), List.of());
      }
    }
    answers.forEach(answer -> answer.join().orElseThrow());
    soon()
        .until(
            () -> {
              clock.advance(Duration.ofSeconds(10));
              gateway.withdraw("none").join();
              return database.query("SELECT push FROM delivery WHERE phase < 5").isEmpty();
            });
    terminals.shutdown();
    List<ChargingRecord> records = gateway.charging().after(0).toList();
    assertThat(overlaps).isEmpty();
    assertThat(records).extracting(r -> r.id() + r.recipient()).doesNotHaveDuplicates();
    assertThat(records)
        .extracting(ChargingRecord::state)
        .containsOnly(State.DELIVERED, State.CANCELLED);
    assertThat(records)
        .filteredOn(r -> r.state() == State.DELIVERED)
        .extracting(r -> r.id() + r.recipient())
        .containsExactlyInAnyOrderElementsOf(arrived);
    assertThat(database.query("SELECT recipient FROM lane")).isEmpty();
    assertThat(
            database.query("SELECT concat(high, medium, low, ready, pending) FROM backlog, tally"))
        .containsExactly("00000");
  }

  @Test
  void finishedPushesAndTheirContentArePurged() throws Exception {
    String id = submit(push(new Body.Bytes(new byte[100_000]), BOB));
    bearer.take().answer(DELIVERED);
    awaitState(id, State.DELIVERED);
    assertThat(database.query("SELECT octet_length(bytes) FROM piece ORDER BY start"))
        .containsExactly("65536", "34464");
    clock.advance(Duration.ofDays(8));
    soon()
        .until(
            () ->
                database
                    .query(
                        "SELECT 1 FROM push UNION SELECT 1 FROM delivery UNION SELECT 1 FROM piece UNION SELECT 1 FROM journal")
                    .isEmpty());
  }

  @Test
  void oneNodeStopsAnAttemptThatAnotherIsMaking() throws Exception {
    othersBearer.onWithdraw = call -> call.answer(ScriptedBearer.BUSY);
    String id = submitThere(push("1", BOB)).id();
    othersBearer.take();
    clock.advance(Duration.ofSeconds(1));

    assertThat(cancel(id)).containsExactly(Cancellation.Result.NOT_ASSURED);

    awaitState(id, State.CANCELLED);
  }
}
