package io.sippush.internal.gateway;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.sippush.featuretags.PushResource;
import io.sippush.internal.gateway.access.Initiator;
import io.sippush.internal.gateway.access.Secret;
import io.sippush.internal.gateway.model.Accepted;
import io.sippush.internal.gateway.model.Address;
import io.sippush.internal.gateway.model.AddressStatus;
import io.sippush.internal.gateway.model.Answer;
import io.sippush.internal.gateway.model.Body;
import io.sippush.internal.gateway.model.Cancellation;
import io.sippush.internal.gateway.model.GatewaySettings;
import io.sippush.internal.gateway.model.PushRef;
import io.sippush.internal.gateway.model.PushStatus;
import io.sippush.internal.gateway.model.Refusal;
import io.sippush.internal.gateway.model.State;
import io.sippush.internal.gateway.model.Submission;
import io.sippush.internal.gateway.notify.ResultFormat;
import io.sippush.internal.gateway.store.ContentFolder;
import io.sippush.internal.gateway.store.Store;
import io.sippush.internal.gateway.store.sqlite.SqliteStore;
import io.sippush.internal.http.AddressGuard;
import io.sippush.internal.http.GuardedHttpClient;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.awaitility.core.ConditionFactory;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;

/** A gateway on a real store, with a scripted bearer and a clock that the test moves. */
abstract class GatewayFixture {
  static final String BOB = "sip:bob@example.test";
  static final String ALICE = "sip:alice@example.test";
  static final PushResource MMS = PushResource.of("mms.ua");
  static final Initiator ALERTS = Initiator.builder("alerts", Secret.plain("open sesame")).build();
  static final Initiator NEWS = Initiator.builder("news", Secret.plain("extra")).build();

  final ManualClock clock = new ManualClock();
  final GatewaySettings.Builder settings =
      GatewaySettings.builder().drainTimeout(Duration.ZERO).cancelPatience(Duration.ZERO);
  final GuardedHttpClient http =
      GuardedHttpClient.builder(AddressGuard.allowing("127.0.0.1/32")).build();
  @TempDir Path root;
  Path dataDir;
  Store store;
  ScriptedBearer bearer;
  Gateway gateway;
  private int crashes;

  @BeforeEach
  void open() {
    dataDir = root.resolve("data");
    restart();
  }

  @AfterEach
  void close() {
    gateway.close();
    http.close();
  }

  /** Closes the gateway, and opens it again with the current settings and a new bearer. */
  void restart() {
    if (gateway != null) {
      gateway.close();
    }
    bearer = new ScriptedBearer(this::awaitTurn);
    gateway = start(bearer, folder -> store = openStore(folder));
  }

  Store openStore(Path folder) {
    return SqliteStore.open(folder);
  }

  /** Runs statements behind the gateway's back. */
  void execute(String sql) throws SQLException {
    try (Connection connection = DriverManager.getConnection(databaseUrl());
        Statement statement = connection.createStatement()) {
      statement.executeUpdate(sql);
    }
  }

  String databaseUrl() {
    return "jdbc:sqlite:" + dataDir.resolve(SqliteStore.FILE) + "?busy_timeout=20000";
  }

  static String[] users(String prefix, int count) {
    return IntStream.range(0, count)
        .mapToObj(i -> "sip:" + prefix + i + "@example.test")
        .toArray(String[]::new);
  }

  Gateway start(ScriptedBearer carrier, Function<Path, Store> opener) {
    Gateway started =
        Gateway.builder(dataDir, http)
            .settings(settings.build())
            .clock(clock)
            .seed(1)
            .initiators(List.of(ALERTS, NEWS))
            .store(opener)
            .format(
                "text",
                (push, address) ->
                    new ResultFormat.Message(
                        Map.of("Content-Type", "text/plain"),
                        (push.context().get("note")
                                + " "
                                + address.address()
                                + " "
                                + address.state().token())
                            .getBytes(UTF_8)))
            .open();
    started.start(carrier);
    return started;
  }

  /** Goes on from what is on disk at this moment, as after a crash. */
  void crash() throws IOException {
    dataDir = root.resolve("crash-" + ++crashes);
    gateway.backup(dataDir);
    restart();
  }

  static Submission.Builder push(String text, String... to) {
    return push(new Body.Bytes(text.getBytes(UTF_8)), to);
  }

  static Submission.Builder push(Body body, String... to) {
    return Submission.builder(Stream.of(to).map(Address::of).toList(), MMS, "text/plain", body);
  }

  /**
   * Returns once an attempt that began with the push has reached the bearer, which is after the
   * answer.
   */
  Answer<Accepted> offer(Initiator initiator, Submission.Builder push) {
    Answer<Accepted> answer =
        gateway.submit(initiator, push.build()).orTimeout(20, TimeUnit.SECONDS).join();
    if (answer instanceof Answer.Ok) {
      awaitTurn();
    }
    return answer;
  }

  String submit(Submission.Builder push) {
    return offer(ALERTS, push).orElseThrow().id();
  }

  static Refusal refusal(Answer<?> answer) {
    assertThat(answer).isInstanceOf(Answer.Refused.class);
    return ((Answer.Refused<?>) answer).refusal();
  }

  Refusal.Reason refused(Submission.Builder push) {
    return refusal(offer(ALERTS, push)).reason();
  }

  PushStatus statusOf(String id) {
    return gateway.status(ALERTS, new PushRef.Id(id)).orElseThrow();
  }

  AddressStatus status(String id) {
    return statusOf(id).addresses().get(0);
  }

  AddressStatus awaitState(String id, State state) {
    soon().untilAsserted(() -> assertThat(status(id).state()).isEqualTo(state));
    return status(id);
  }

  void awaitDetail(String id, String words) {
    soon().untilAsserted(() -> assertThat(status(id).detail()).contains(words));
  }

  List<Cancellation.Result> cancel(String id, String... only) {
    return gateway
        .cancel(ALERTS, new PushRef.Id(id), Stream.of(only).map(Address::of).toList())
        .join()
        .orElseThrow()
        .stream()
        .map(Cancellation::result)
        .toList();
  }

  /** Checks that nothing is sent, though the engine has had its turns. */
  void assertNothingSent() {
    for (int turn = 0; turn < 3; turn++) {
      awaitTurn();
    }
    assertThat(bearer.calls).isEmpty();
  }

  /** Waits for a request that changes nothing, and so for everything before it. */
  private void awaitTurn() {
    gateway.withdraw("none").join();
  }

  List<Path> contentFiles() throws IOException {
    try (Stream<Path> files = Files.list(ContentFolder.in(dataDir))) {
      return files.toList();
    }
  }

  static ConditionFactory soon() {
    return await()
        .pollDelay(Duration.ZERO)
        .pollInterval(Duration.ofMillis(5))
        .atMost(Duration.ofSeconds(30));
  }
}
