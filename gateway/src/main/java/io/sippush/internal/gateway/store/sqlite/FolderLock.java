package io.sippush.internal.gateway.store.sqlite;

import io.sippush.internal.gateway.store.StoreException;
import java.nio.file.Path;
import java.sql.DriverManager;
import java.sql.SQLException;

/** Keeps a second server out of a data folder. The system lets go of it when a process dies. */
final class FolderLock implements AutoCloseable {
  private final SqliteConnection holder;

  /**
   * The lock is an exclusive transaction on an empty database. A FileLock would not do: on POSIX, a
   * second try from the same process releases the first when it closes its channel.
   */
  FolderLock(Path dataDir) throws SQLException {
    holder =
        new SqliteConnection(
            DriverManager.getConnection(
                "jdbc:sqlite:"
                    + dataDir.resolve("lock").toUri()
                    + "?busy_timeout=0&journal_mode=OFF"));
    try {
      holder.update("BEGIN EXCLUSIVE");
    } catch (StoreException e) {
      holder.close();
      throw e;
    }
  }

  @Override
  public void close() {
    holder.close();
  }
}
