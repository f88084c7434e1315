package io.sippush.internal.gateway.store.sqlite;

import io.sippush.internal.gateway.store.StoreException;
import java.nio.file.Path;
import org.flywaydb.core.Flyway;
import org.flywaydb.core.api.FlywayException;
import org.sqlite.SQLiteDataSource;

/** Brings a database to this version's schema. Flyway is loaded only when there is work for it. */
final class Schema {
  /** The number of the last script in {@code db/sqlite}. */
  static final int VERSION = 2;

  private Schema() {}

  static void require(SqliteConnection sql, String url, Path file) {
    int found = version(sql);
    if (found > VERSION) {
      throw new StoreException(
          "%s has schema version %d, and this server knows only up to %d: run a newer sip-push, or restore a backup"
              .formatted(file, found, VERSION),
          null);
    }
    if (found < VERSION) {
      Migration.run(url, file);
    }
  }

  private static int version(SqliteConnection sql) {
    return sql.exists("SELECT 1 FROM sqlite_schema WHERE name = 'flyway_schema_history'")
        ? sql.first(
                "SELECT max(CAST(version AS INTEGER)) FROM flyway_schema_history WHERE success",
                row -> row.getInt(1))
            .orElseThrow()
        : 0;
  }

  private static final class Migration {
    static void run(String url, Path file) {
      SQLiteDataSource source = new SQLiteDataSource();
      source.setUrl(url);
      try {
        Flyway.configure(Schema.class.getClassLoader())
            .dataSource(source)
            .locations("classpath:db/sqlite")
            .failOnMissingLocations(true)
            .load()
            .migrate();
      } catch (FlywayException e) {
        throw new StoreException(
            "cannot bring " + file + " to schema version " + VERSION + ": " + e.getMessage(), e);
      }
    }
  }
}
