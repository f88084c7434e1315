package io.sippush.internal.gateway.store.sqlite;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.sippush.internal.gateway.model.DeliveryMethod;
import io.sippush.internal.gateway.model.Evidence;
import io.sippush.internal.gateway.model.Priority;
import io.sippush.internal.gateway.model.State;
import io.sippush.internal.gateway.store.Fanout;
import io.sippush.internal.gateway.store.Lane;
import io.sippush.internal.gateway.store.Phase;
import io.sippush.internal.gateway.store.Store;
import io.sippush.internal.gateway.store.StoreContract;
import io.sippush.internal.gateway.store.StoreException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.Arrays;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class SqliteStoreTest extends StoreContract {
  @Override
  protected Store open() {
    return SqliteStore.open(dataDir);
  }

  private SqliteConnection direct() throws SQLException {
    return new SqliteConnection(
        DriverManager.getConnection("jdbc:sqlite:" + dataDir.resolve(SqliteStore.FILE)));
  }

  @Test
  void aSecondServerOnTheFolderIsRefusedEachTime() {
    for (int i = 0; i < 2; i++) {
      assertThatThrownBy(this::open)
          .isInstanceOf(StoreException.class)
          .hasMessageContaining("another server is using " + dataDir);
    }
  }

  @Test
  void theScriptsEndAtTheVersionThatTheCodeKnowsAndANewerOneIsRefused() throws SQLException {
    store.close();
    try (SqliteConnection sql = direct()) {
      assertThat(sql.list("SELECT max(version) FROM flyway_schema_history", row -> row.getInt(1)))
          .containsExactly(Schema.VERSION);
      assertThat(sql.list("PRAGMA journal_mode", row -> row.getString(1))).containsExactly("wal");
      sql.update("UPDATE flyway_schema_history SET version = '99'");
    }
    assertThatThrownBy(this::open)
        .hasMessageContaining(
            "schema version 99, and this server knows only up to " + Schema.VERSION);
  }

  @Test
  void aFileThatIsNoDatabaseIsNamedAndLeftAlone() throws IOException {
    Path folder = Files.createDirectory(dataDir.resolve("other"));
    Path file = Files.writeString(folder.resolve(SqliteStore.FILE), "notes ".repeat(200));
    assertThatThrownBy(() -> SqliteStore.open(folder))
        .isInstanceOf(StoreException.class)
        .hasMessageContaining(SqliteStore.FILE)
        .hasMessageContaining("not a database");
    assertThat(file).hasContent("notes ".repeat(200));
  }

  @Test
  void aFolderMayHaveAnyName() {
    Path folder = dataDir.resolve("a b?c=d#e%20");
    SqliteStore.open(folder).close();
    assertThat(folder.resolve(SqliteStore.FILE)).isNotEmptyFile();
  }

  @Test
  void theStoredNumbersAndNamesKeepTheirMeaning() {
    assertThat(Arrays.toString(Priority.values())).isEqualTo("[HIGH, MEDIUM, LOW]");
    assertThat(Arrays.toString(Phase.values()))
        .startsWith("[QUEUED, PARKED, SCHEDULED, SENDING, GROUP, FINISHED");
    assertThat(Arrays.toString(Lane.Stage.values()))
        .startsWith("[IDLE, READY, SENDING, RETRY, HELD, PROBING, STALLED");
    assertThat(Arrays.toString(Fanout.Stage.values()))
        .startsWith("[EXPANDING, CANCELLING, SETTLED");
    assertThat(
            Stream.<Enum<?>[]>of(State.values(), Evidence.values(), DeliveryMethod.values())
                .flatMap(Stream::of)
                .map(Enum::name))
        .contains(
            "PENDING",
            "DELIVERED",
            "UNDELIVERABLE",
            "EXPIRED",
            "ABORTED",
            "TIMEOUT",
            "CANCELLED",
            "NETWORK",
            "TERMINAL",
            "FETCHED",
            "CONFIRMED",
            "UNCONFIRMED",
            "CONFIRMED_WITH_RESPONSE",
            "ONESHOT");
  }
}
