package io.sippush.e2e.cluster;

import static io.sippush.e2e.cluster.Doors.soon;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import io.sippush.e2e.server.Packaged;
import io.sippush.internal.gateway.Relocation;
import io.sippush.internal.gateway.store.postgres.DatabaseUrl;
import io.sippush.internal.gateway.testing.Postgres;
import io.sippush.internal.server.PushServer;
import io.sippush.internal.server.config.ConfigReader;
import io.sippush.receiver.PushReceiver;
import io.sippush.testcore.Fault;
import io.sippush.testcore.TestCore;
import io.sippush.testcore.TestHandset;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Two nodes behind one core, seen from the wire. */
class NodesIT {
  private static final String BOB = "sip:bob@example.test";
  private static final String BOBS_NUMBER = "tel:+15550100";

  private final Postgres postgres = Postgres.shared();
  private final String database = postgres.newDatabase();
  private final Deque<AutoCloseable> closers = new ArrayDeque<>();
  private final BlockingQueue<String> received = new LinkedBlockingQueue<>();
  @TempDir Path folder;
  private TestCore core;
  private String bearers = "";

  private record Node(PushServer server, Doors doors, String sip) {
    int port() {
      return URI.create(sip).getPort();
    }
  }

  @BeforeEach
  void startCore() throws IOException {
    core = TestCore.builder().implicitSet(BOB, BOBS_NUMBER).start();
    closers.push(core);
  }

  @AfterEach
  void stop() throws Exception {
    while (!closers.isEmpty()) {
      closers.pop().close();
    }
  }

  private Path config(String name, boolean clustered) throws IOException {
    return Files.writeString(
        folder.resolve(name + ".yaml"),
        Doors.config(
            core,
            "data-dir: "
                + name
                + "\ndelivery: {drain-timeout: 0s}\n"
                + bearers
                + (clustered
                    ? "database: \"" + postgres.url(database) + "\"\ncluster: {node: " + name + "}"
                    : "")));
  }

  private Node start(String name, boolean clustered) throws Exception {
    PushServer server = PushServer.start(ConfigReader.read(config(name, clustered), Map.of()));
    closers.push(server);
    return new Node(
        server,
        new Doors(server.apiUrl().toString(), server.adminUrl().toString()),
        server.sender().sipAddresses().get(0));
  }

  private PushReceiver register(String user, Node through) throws IOException {
    core.attach(Doors.PSA, through.sip());
    PushReceiver receiver =
        PushReceiver.builder()
            .identity(user)
            .core(core.uri())
            .sender(Doors.PSA)
            .userAgent("Phone/1.0")
            .allowOutbound("127.0.0.1")
            .on("mms.ua", push -> received.add(new String(push.bytes(), UTF_8)))
            .build();
    closers.push(receiver);
    receiver.registered().join();
    return receiver;
  }

  private String take() throws InterruptedException {
    return received.poll(30, TimeUnit.SECONDS);
  }

  /** The ports from which dialogs for this user were begun. */
  private List<Integer> subscribers(String user) {
    Set<String> dialogs = new HashSet<>();
    return core.traffic().stream()
        .filter(
            packet ->
                packet.startLine().startsWith("SUBSCRIBE " + user)
                    && dialogs.add(packet.header("Call-ID").orElseThrow()))
        .map(packet -> packet.peer().getPort())
        .toList();
  }

  private static void awaitDetail(Node node, String id, String words) {
    soon()
        .untilAsserted(
            () ->
                assertThat(
                        node.doors()
                            .get("/admin/v1/pushes/" + id)
                            .at("/recipients/0/detail")
                            .asText())
                    .contains(words));
  }

  @Test
  void aUserWhoRegistersThroughOneNodeGetsWhatWaitedAtAnotherAndHasOneSubscription()
      throws Exception {
    Node a = start("a", true);
    Node b = start("b", true);
    String id = a.doors().push("to=" + BOB, "waited");
    awaitDetail(b, id, "when they return");
    register(BOB, b);
    assertThat(take()).isEqualTo("waited");

    // REGISTER and OPTIONS came to one node and NOTIFY to the other, and each knows all of it.
    for (Node node : List.of(a, b)) {
      JsonNode view =
          soon()
              .until(
                  () -> node.doors().get("/admin/v1/recipients/tel:%2B15550100"),
                  seen -> seen.toString().contains("Phone/1.0"));
      assertThat(view.get("presence").asText()).isEqualTo("registered");
      assertThat(view.get("terminals")).hasSize(1);
      JsonNode push =
          node.doors()
              .awaitState(node.doors().push("to=tel:%2B15550100", "by number"), "delivered");
      assertThat(push.at("/recipients/0/attempts/0/target").asText())
          .isEqualTo(view.at("/terminals/0/gruu").asText())
          .contains(";gr=");
    }
    assertThat(subscribers(BOB)).containsExactly(a.port());

    a.server().close();
    soon().untilAsserted(() -> assertThat(subscribers(BOB)).containsExactly(a.port(), b.port()));
    assertThat(b.doors().nodes("state")).isEqualTo(Map.of("a", "stopped", "b", "up"));
    soon()
        .untilAsserted(
            () ->
                assertThat(b.doors().call("GET", "/metrics", "").body())
                    .contains(
                        "sippush_node_up{node=\"a\"} 0.0",
                        "sippush_node_up{node=\"b\"} 1.0",
                        "sippush_node_subscriptions{node=\"b\"} 1.0"));

    core.deregister(BOB);
    soon()
        .until(
            () -> b.doors().get("/admin/v1/recipients/" + BOB).get("presence").asText(),
            "absent"::equals);
  }

  @Test
  void aTerminalGetsOneMessageAtATimeThoughTwoNodesPushToItUnderTwoNames() throws Exception {
    Node a = start("a", true);
    Node b = start("b", true);
    register(BOB, a);
    soon()
        .until(
            () ->
                b.doors()
                    .get("/admin/v1/recipients/tel:%2B15550100")
                    .toString()
                    .contains("Phone/1.0"));
    core.inject(Fault.dropResponse("MESSAGE").always());
    a.doors().push("to=" + BOB, "by name");
    assertThat(take()).isEqualTo("by name");
    String second = b.doors().push("to=tel:%2B15550100", "by number");
    awaitDetail(b, second, "waits behind");
    assertThat(core.traffic())
        .noneMatch(packet -> packet.header("Push-ID").equals(Optional.of(second)));
    core.clearFaults();
    assertThat(take()).isEqualTo("by number");
  }

  @Test
  void anEntryThatAnAliasHadIsFoldedIntoItsUsers() throws Exception {
    Node a = start("a", true);
    Node b = start("b", true);
    awaitDetail(a, a.doors().push("to=tel:%2B15550100", "by number"), "when they return");
    register(BOB, b);
    assertThat(take()).isEqualTo("by number");
    soon()
        .untilAsserted(
            () -> {
              assertThat(postgres.query(database, "SELECT DISTINCT registration FROM identity"))
                  .hasSize(1)
                  .isEqualTo(postgres.query(database, "SELECT identity FROM registration"));
              assertThat(b.doors().nodes("subscriptions").values())
                  .containsExactlyInAnyOrder("0", "1");
            });
  }

  @Test
  void contentThatOneNodeTookIsServedByAnother() throws Exception {
    Node a = start("a", true);
    Node b = start("b", true);
    register(BOB, a);
    String content =
        new Random(1)
            .ints(300_000, 'a', 'z')
            .collect(StringBuilder::new, StringBuilder::appendCodePoint, StringBuilder::append)
            .toString();
    a.doors().push("to=" + BOB + "&mode=indirect", content);
    assertThat(take()).isEqualTo(content);
    String type = core.await(packet -> packet.is("MESSAGE")).header("Content-Type").orElseThrow();
    String token = type.replaceFirst("(?i).*url=\"[^\"]*/([^/\"]+)\".*", "$1");
    HttpResponse<String> range =
        Packaged.send(
            Packaged.request(b.server().sender().contentUrl() + "/" + token)
                .header("Range", "bytes=131000-199999"));
    assertThat(range.body()).isEqualTo(content.substring(131_000, 200_000));
    assertThat(
            b.doors()
                .call("POST", "/admin/v1/backup?folder=" + folder.resolve("backup"), "")
                .body())
        .contains("pg_dump");
  }

  @Test
  void aDataFolderMovesWholeAndOnlyOnce() throws Exception {
    Node alone = start("a", false);
    String alice = "sip:alice@example.test";
    register(alice, alone);
    String done = alone.doors().push("to=" + alice, "done");
    String before = alone.doors().awaitState(done, "delivered").toString();
    assertThat(take()).isEqualTo("done");
    assertThat(alone.doors().call("PUT", "/admin/v1/groups/fans", alice + "\n").statusCode())
        .isBetween(200, 204);
    String large = "x".repeat(200_000);
    String waiting = alone.doors().push("to=" + BOB + "&delivery=confirmed", large);
    assertThat(
            alone.doors().offer("to=" + BOB, "key", "second", Duration.ofSeconds(60)).statusCode())
        .isEqualTo(202);
    awaitDetail(alone, waiting, "when they return");
    assertThat(migrate(1)).contains("another server is using");
    alone.server().close();

    assertThatThrownBy(() -> start("a", true)).hasMessageContaining("run sip-push migrate");
    Path file;
    try (Stream<Path> files = Files.list(folder.resolve("a/content"))) {
      file = files.findFirst().orElseThrow();
    }
    Files.writeString(file, "y" + large.substring(1));
    assertThat(migrate(1)).contains(file.getFileName() + " is not what was accepted");
    Files.writeString(file, large);
    assertThat(migrate(0))
        .containsPattern("push +3\n")
        .containsPattern("content +1\n")
        .containsPattern("presence +1\n");
    assertThatThrownBy(
            () ->
                Relocation.move(
                    folder.resolve("a"),
                    DatabaseUrl.parse(postgres.url(database)),
                    Clock.systemUTC()))
        .hasMessageContaining("has data already");
    // As if the answer to the commit had been lost.
    Files.move(folder.resolve("a/migrated"), folder.resolve("a/migrating"));
    assertThatThrownBy(() -> start("a", true)).hasMessageContaining("cut short");
    assertThat(
            Relocation.move(
                folder.resolve("a"), DatabaseUrl.parse(postgres.url(database)), Clock.systemUTC()))
        .isEmpty();
    assertThatThrownBy(() -> start("a", false)).hasMessageContaining("were moved to PostgreSQL");

    Node node = start("a", true);
    assertThat(node.doors().get("/admin/v1/pushes/" + done)).hasToString(before);
    assertThat(node.doors().get("/admin/v1/recipients/" + alice).toString())
        .contains("registered", "Phone/1.0");
    soon().untilAsserted(() -> assertThat(subscribers(alice)).endsWith(node.port()));
    node.doors().offer("to=" + BOB, "key", "second", Duration.ofSeconds(60));
    String third = node.doors().push("to=" + BOB, "third");
    register(BOB, node);
    assertThat(List.of(take(), take(), take())).containsExactly(large, "second", "third");
    node.doors().awaitState(third, "delivered");
    node.doors().awaitState(node.doors().push("to=user:fans", "group"), "delivered");
    assertThat(node.doors().chargingRecords())
        .extracting(record -> record.get("sequence").asLong())
        .hasSize(5)
        .isSorted()
        .doesNotHaveDuplicates();
    assertThat(
            postgres.query(
                database, "SELECT concat(high, medium, low, ready, pending) FROM backlog, tally"))
        .containsExactly("00000");
  }

  private String migrate(int exitCode) throws Exception {
    try (Packaged command =
        new Packaged(folder, "migrate", "--config", config("a", true).toString())) {
      assertThat(command.exitCode()).as(command.err()).isEqualTo(exitCode);
      return command.out() + command.err();
    }
  }

  @Test
  void aHandsetsReportsAndItsRpSmmaCountOnAnyNode() throws Exception {
    bearers = "ims-sms: {service-centre: '+15555550100'}\n";
    Node a = start("a", true);
    Node b = start("b", true);
    core.attach(Doors.PSA, b.sip());
    TestHandset handset = TestHandset.register(BOB, core.uri());
    closers.push(handset);
    soon()
        .until(
            () ->
                a.doors()
                    .get("/admin/v1/recipients/tel:%2B15550100")
                    .toString()
                    .contains("SMS-over-IP"));

    String id = a.doors().push("to=tel:%2B15550100", "x".repeat(300));
    assertThat(a.doors().awaitState(id, "delivered").at("/recipients/0/attempt-count").asInt())
        .isOne();
    assertThat(handset.next(Duration.ZERO).orElseThrow().parts()).isEqualTo(3);
    assertThat(
            core.traffic().stream()
                .filter(packet -> packet.is("MESSAGE") && !packet.sent())
                .map(packet -> packet.peer().getPort()))
        .contains(a.port())
        .doesNotContain(b.port());

    handset.memoryFull(true);
    String held = a.doors().push("to=" + BOB, "later");
    awaitDetail(b, held, "memory");
    handset.memoryFull(false);
    a.doors().awaitState(held, "delivered");
  }
}
