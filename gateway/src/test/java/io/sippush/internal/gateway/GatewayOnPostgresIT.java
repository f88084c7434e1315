package io.sippush.internal.gateway;

import io.sippush.internal.gateway.store.DeliveryKey;
import io.sippush.internal.gateway.store.Notification;
import io.sippush.internal.gateway.store.Store;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Nested;

/** The gateway's behaviour is the same on either store. */
class GatewayOnPostgresIT {
  private final OnPostgres database = new OnPostgres();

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
