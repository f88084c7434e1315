package io.sippush.internal.gateway;

import static org.assertj.core.api.Assertions.assertThat;

import io.sippush.internal.gateway.simulation.Simulation;
import io.sippush.internal.gateway.store.DeliveryKey;
import io.sippush.internal.gateway.store.Notification;
import io.sippush.internal.gateway.store.Store;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.List;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The gateway's behaviour is the same on either store. */
class GatewayOnPostgresIT {
  private final OnPostgres database = new OnPostgres();

  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3, 4, 5, 6, 7, 8})
  void aSimulatedHistoryKeepsThePromises(long seed) {
    Simulation.Database shared =
        new Simulation.Database() {
          @Override
          public Store open() {
            return database.open();
          }

          @Override
          public void afterCrash() {
            database.endLeases();
          }
        };
    assertThat(Simulation.run(seed, shared)).isNotEmpty();
  }

  @Nested
  class Delivering extends DeliveryTest {
    @Override
    Store openStore(Path folder) {
      return database.open();
    }
  }

  @Nested
  class Cancelling extends CancellingTest {
    @Override
    Store openStore(Path folder) {
      return database.open();
    }
  }

  @Nested
  class Isolating extends IsolationTest {
    @Override
    Store openStore(Path folder) {
      return database.open();
    }

    @Override
    String databaseUrl() {
      return database.url();
    }
  }

  @Nested
  class HandingOver extends HandoverTest {
    @Override
    Store openStore(Path folder) {
      return database.open();
    }
  }

  @Nested
  class Spelling extends SpellingTest {
    @Override
    Store openStore(Path folder) {
      return database.open();
    }
  }

  @Nested
  class Upgrading extends UpgradeTest {
    @Override
    Store openStore(Path folder) {
      return database.open();
    }

    @Override
    String databaseUrl() {
      return database.url();
    }

    @Override
    void load() throws IOException, SQLException {
      execute("DROP SCHEMA public CASCADE; CREATE SCHEMA public");
      database.query(Files.readString(FIXTURES.resolve("postgresql.sql")));
      database.endLeases();
    }
  }

  @Nested
  class Groups extends GroupTest {
    @Override
    Store openStore(Path folder) {
      return database.open();
    }

    @Override
    void crash() {
      database.crash(this);
    }
  }

  @Nested
  class Notifying extends NotificationTest {
    /** With those that are leased. */
    @Override
    List<Notification> owed() {
      return database.query("SELECT attempts FROM notification").stream()
          .map(
              attempts ->
                  new Notification(new DeliveryKey(0, 0, 0), "", 0, Integer.parseInt(attempts)))
          .toList();
    }

    @Override
    Store openStore(Path folder) {
      return database.open();
    }

    @Override
    void crash() {
      database.crash(this);
    }
  }
}
