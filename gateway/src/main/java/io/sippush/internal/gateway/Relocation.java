package io.sippush.internal.gateway;

import io.sippush.gruu.Identity;
import io.sippush.internal.gateway.store.Disk;
import io.sippush.internal.gateway.store.RegistrationRow;
import io.sippush.internal.gateway.store.StoreException;
import io.sippush.internal.gateway.store.postgres.DatabaseUrl;
import io.sippush.internal.gateway.store.postgres.Import;
import io.sippush.internal.gateway.store.sqlite.SqliteStore;
import io.sippush.sender.internal.presence.SavedPresence;
import io.sippush.sender.internal.presence.UserPresence;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Clock;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;

/**
 * Moves a data folder into a cluster's database, and keeps its pushes from being sent from both or
 * neither.
 */
public final class Relocation {
  private static final String MARKER = "migrated";

  /**
   * There during the commit, whose outcome only the database knows. It holds the import's token.
   */
  private static final String UNDECIDED = "migrating";

  private Relocation() {}

  /**
   * Copies everything, compares the copy with the original, and marks the folder as moved.
   *
   * @return the number of rows in each table; none if an earlier run had moved them
   * @throws StoreException with a line for the operator
   */
  public static Map<String, Long> move(Path dataDir, DatabaseUrl database, Clock clock) {
    if (!Files.exists(dataDir.resolve(SqliteStore.FILE))) {
      throw new StoreException(
          dataDir + " has no " + SqliteStore.FILE + ", so there is nothing to move", null);
    }
    // While it is open, no server can use the folder.
    try (SqliteStore source = SqliteStore.open(dataDir)) {
      Path undecided = dataDir.resolve(UNDECIDED);
      Map<String, Long> rows = Map.of();
      if (!Files.exists(undecided) || !Import.isIn(database, Files.readString(undecided))) {
        try (Import copy = Import.begin(database)) {
          rows = copy.take(dataDir.resolve(SqliteStore.FILE), source.contents());
          copy.adapt(clock.millis(), Relocation::user);
          String token = UUID.randomUUID().toString();
          Disk.sync(Files.writeString(undecided, token));
          Disk.sync(dataDir);
          copy.commit(token);
        }
      }
      Files.move(undecided, dataDir.resolve(MARKER), StandardCopyOption.ATOMIC_MOVE);
      Disk.sync(dataDir);
      return rows;
    } catch (IOException e) {
      throw new StoreException("cannot move " + dataDir + ": " + e, e);
    }
  }

  private static Optional<Import.User> user(byte[] saved) {
    UserPresence user;
    try {
      user = SavedPresence.read(saved);
    } catch (IllegalArgumentException anotherBearers) {
      return Optional.empty();
    }
    return Optional.of(
        new Import.User(
            new RegistrationRow(
                user.identity().toString(),
                SavedPresence.writeShared(user),
                user.keptUntil() * 1000,
                RegistrationRow.ORPHANED,
                false,
                null),
            user.aliases().stream().map(Identity::toString).toList()));
  }

  private static void requireDecided(Path dataDir) {
    if (Files.exists(dataDir.resolve(UNDECIDED))) {
      throw new StoreException(
          "the move of " + dataDir + " to PostgreSQL was cut short: run sip-push migrate again",
          null);
    }
  }

  static void requireNotMoved(Path dataDir) {
    requireDecided(dataDir);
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
    requireDecided(dataDir);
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
