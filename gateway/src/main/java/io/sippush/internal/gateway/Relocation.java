package io.sippush.internal.gateway;

import io.sippush.gruu.Identity;
import io.sippush.internal.gateway.store.Disk;
import io.sippush.internal.gateway.store.RegistrationRow;
import io.sippush.internal.gateway.store.StoreException;
import io.sippush.internal.gateway.store.postgres.DatabaseUrl;
import io.sippush.internal.gateway.store.postgres.Import;
import io.sippush.internal.gateway.store.sqlite.SqliteStore;
import io.sippush.sender.internal.SavedPresence;
import io.sippush.sender.internal.SharedUser;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.util.Map;
import java.util.Optional;

/**
 * Moves a data folder into a cluster's database, and keeps its pushes from being sent from both or
 * neither.
 */
public final class Relocation {
  private static final String MARKER = "migrated";

  private Relocation() {}

  /**
   * Copies everything, compares the copy with the original, and marks the folder as moved.
   *
   * @return the number of rows in each table
   * @throws StoreException with a line for the operator; the database then has none of the data
   */
  public static Map<String, Long> move(Path dataDir, DatabaseUrl database, Clock clock) {
    if (!Files.exists(dataDir.resolve(SqliteStore.FILE))) {
      throw new StoreException(
          dataDir + " has no " + SqliteStore.FILE + ", so there is nothing to move", null);
    }
    long now = clock.instant().getEpochSecond();
    // While it is open, no server can use the folder.
    try (SqliteStore source = SqliteStore.open(dataDir);
        Import copy = Import.begin(database)) {
      Map<String, Long> rows = copy.take(dataDir.resolve(SqliteStore.FILE), source.contents());
      copy.adapt(clock.millis(), saved -> user(saved, now));
      // First, since a crash between the two steps must not leave both ready to send.
      Path marker =
          Files.writeString(
              dataDir.resolve(MARKER),
              "The pushes of this folder were moved to " + database + ".\n");
      Disk.sync(marker);
      Disk.sync(dataDir);
      copy.commit();
      return rows;
    } catch (IOException e) {
      throw new StoreException("cannot move " + dataDir + ": " + e, e);
    }
  }

  private static Optional<Import.User> user(byte[] saved, long now) {
    SharedUser user;
    try {
      user = SharedUser.of(SavedPresence.read(saved), now);
    } catch (IllegalArgumentException anotherBearers) {
      return Optional.empty();
    }
    return Optional.of(
        new Import.User(
            new RegistrationRow(
                user.identity().toString(),
                user.write(),
                user.keptUntil() * 1000,
                RegistrationRow.ORPHANED,
                false),
            user.aliases().stream().map(Identity::toString).toList()));
  }

  static void requireNotMoved(Path dataDir) {
    Path marker = dataDir.resolve(MARKER);
    if (Files.exists(marker)) {
      throw new StoreException(
          "the pushes of "
              + dataDir
              + " were moved to PostgreSQL: set database, or delete "
              + marker
              + " to go on from the old copy, whose pending pushes are then sent again",
          null);
    }
  }

  static void requireNothingLeft(Path dataDir) {
    if (Files.exists(dataDir.resolve(SqliteStore.FILE)) && !Files.exists(dataDir.resolve(MARKER))) {
      throw new StoreException(
          dataDir
              + " has pushes of its own, which a cluster would never send: run sip-push migrate, or choose another data-dir",
          null);
    }
    try {
      Disk.createPrivate(dataDir);
    } catch (IOException e) {
      throw new StoreException("cannot use " + dataDir + " as the data folder: " + e, e);
    }
  }
}
