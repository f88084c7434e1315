package io.sippush.internal.gateway.store.postgres;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.sippush.internal.gateway.model.Body;
import io.sippush.internal.gateway.model.Content;
import io.sippush.internal.gateway.model.Options;
import io.sippush.internal.gateway.model.Priority;
import io.sippush.internal.gateway.model.Recipient;
import io.sippush.internal.gateway.store.ContentIntake;
import io.sippush.internal.gateway.store.Contents;
import io.sippush.internal.gateway.store.DirectoryQueries;
import io.sippush.internal.gateway.store.Lane;
import io.sippush.internal.gateway.store.Store;
import io.sippush.internal.gateway.store.StoreContract;
import io.sippush.internal.gateway.store.StoreException;
import io.sippush.internal.gateway.testing.Postgres;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class PostgresStoreIT extends StoreContract {
  private final Postgres server = Postgres.shared();
  private final String database = server.newDatabase();

  @Override
  protected Store open() {
    return open(server.url(database));
  }

  private static PostgresStore open(String url) {
    return PostgresStore.open(
        new ClusterSettings(DatabaseUrl.parse(url), "a", ClusterSettings.DEFAULT_LEASE));
  }

  @Test
  void nodesThatStartTogetherMigrateOnce() {
    String fresh = server.newDatabase();
    ExecutorService starters = Executors.newCachedThreadPool();
    List<CompletableFuture<PostgresStore>> nodes =
        Stream.generate(
                () -> CompletableFuture.supplyAsync(() -> open(server.url(fresh)), starters))
            .limit(4)
            .toList();
    nodes.forEach(node -> node.join().close());
    starters.shutdown();
    assertThat(server.query(fresh, "SELECT version FROM flyway_schema_history WHERE success"))
        .doesNotHaveDuplicates()
        .hasSize(Schema.VERSION);
  }

  @Test
  void aDatabaseThatCannotBeUsedIsNamedWithoutItsPassword() {
    server.query(database, "UPDATE flyway_schema_history SET version = '99' WHERE version = '1'");
    server.query("postgres", "CREATE DATABASE latin ENCODING 'LATIN1' TEMPLATE template0");
    String occupied = server.newDatabase();
    server.query(occupied, "CREATE TABLE theirs (id int)");
    Map.of(
            database,
            "schema version 99",
            "latin",
            "ENCODING 'UTF8'",
            "absent",
            "does not exist",
            occupied,
            "must be empty or ours")
        .forEach(
            (name, cause) ->
                assertThatThrownBy(() -> open(server.url(name) + "&password=hunter2"))
                    .isInstanceOf(StoreException.class)
                    .hasMessageContaining(cause)
                    .hasMessageContaining(server.address())
                    .hasMessageNotContaining("hunter2"));
  }

  @Test
  void aSessionThatWouldNotWaitForTheDiskIsMadeTo() {
    server.query("postgres", "ALTER DATABASE " + database + " SET synchronous_commit = off");
    try (Database connections =
        new Database(DatabaseUrl.parse(server.url(database)), ClusterSettings.DEFAULT_LEASE)) {
      Optional<String> setting =
          connections.write(sql -> sql.first("SHOW synchronous_commit", row -> row.getString(1)));
      assertThat(setting).contains("on");
    }
  }

  @Test
  void aNodePassesOverTheLanesThatAnotherIsClaiming() {
    List<Lane> lanes =
        Stream.of(1, 2, 3)
            .map(
                i ->
                    lane(
                        new Recipient("sip:u" + i + "@example.test"),
                        Lane.Stage.READY,
                        1,
                        Priority.LOW,
                        i))
            .toList();
    store.update(tx -> add(tx, lanes.toArray(Lane[]::new)));
    try (Store other = open()) {
      List<Lane> rest =
          store.turn(
              tx -> {
                assertThat(tx.dueLanes(Lane.Stage.READY, Priority.LOW, 9, 2))
                    .isEqualTo(lanes.subList(0, 2));
                return other.turn(beside -> beside.dueLanes(Lane.Stage.READY, Priority.LOW, 9, 2));
              });
      assertThat(rest).isEqualTo(lanes.subList(2, 3));
    }
  }

  @Test
  void aTurnThatMeetsAnotherNodesNewLaneIsDoneAgainAndSeesIt() {
    Lane lane = lane(new Recipient("sip:bob@example.test"), Lane.Stage.READY, 1, Priority.LOW, 0);
    List<Integer> seen = new ArrayList<>();
    try (Store other = open()) {
      store.turn(
          tx -> {
            seen.add(tx.lanes(List.of(lane.recipient())).size());
            if (seen.size() == 1) {
              other.update(beside -> add(beside, lane));
              add(tx, lane);
            }
            return true;
          });
    }
    assertThat(seen).containsExactly(0, 1);
  }

  @Test
  void anImportOnAnotherNodeSurvivesThisOnesStart() {
    try (Store other = open()) {
      long roster = other.write(tx -> tx.directory().newRoster());
      store.update(tx -> tx.directory().retireUnnamedRosters());
      other.update(tx -> tx.directory().putEntry("fans", new DirectoryQueries.Group(roster, 0)));
      store.update(tx -> assertThat(tx.directory().unusedRoster()).isEmpty());
    }
  }

  @Test
  void contentThatAPushUsesIsKeptThoughItWasDiscardedAndOldOrphansGo() throws IOException {
    List<Content> two =
        Stream.generate(
                () ->
                    ContentIntake.keep(new Body.Bytes(new byte[20_000]), 20_000, store.contents()))
            .limit(2)
            .toList();
    store.update(tx -> tx.insertPushes(List.of(push(1, "a", two.get(0), Options.NONE))));
    store.contents().discard(two.get(0));
    server.query(database, "UPDATE content SET touched = now() - interval '2 hours'");
    store.contents().sweep();
    assertThat(server.query(database, "SELECT content FROM piece"))
        .containsExactly(((Content.Large) two.get(0)).name());
  }

  @Test
  void anUploadThatLostAPieceIsNotAccepted() throws IOException {
    try (Contents.Upload upload = store.contents().begin()) {
      upload.write(new byte[9], 9);
      server.query(database, "DELETE FROM piece");
      upload.write(new byte[9], 9);
      assertThatThrownBy(() -> upload.finish(18, "ab")).hasMessageContaining("lost part");
    }
  }
}
