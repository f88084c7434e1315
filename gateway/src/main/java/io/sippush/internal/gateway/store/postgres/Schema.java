package io.sippush.internal.gateway.store.postgres;

import io.sippush.internal.gateway.store.StoreException;
import java.sql.Connection;
import java.sql.SQLException;
import javax.sql.DataSource;
import org.flywaydb.core.Flyway;
import org.flywaydb.core.api.FlywayException;

/**
 * Brings a database to this version's schema. Of nodes that start together, one does it and the
 * rest wait.
 */
final class Schema {
  /** The number of the last script in {@code db/postgresql}. */
  static final int VERSION = 2;

  private Schema() {}

  static void require(DatabaseUrl url) {
    DataSource source = url.source();
    try (Connection connection = source.getConnection()) {
      Pipeline sql = new Pipeline(connection);
      String encoding = sql.first("SHOW server_encoding", row -> row.getString(1)).orElseThrow();
      if (!encoding.equals("UTF8")) {
        throw new StoreException(
            url + " has the encoding " + encoding + ": create the database with ENCODING 'UTF8'",
            null);
      }
      sql.exists(Locks.SCHEMA);
      int found = version(sql);
      if (found > VERSION) {
        throw new StoreException(
            "%s has schema version %d, and this server knows only up to %d: run a newer sip-push"
                .formatted(url, found, VERSION),
            null);
      }
      if (found < VERSION) {
        Migration.run(source, url);
      }
    } catch (SQLException e) {
      throw new StoreException("cannot connect to " + url + ": " + e.getMessage(), e);
    }
  }

  private static int version(Pipeline sql) {
    return sql.exists("SELECT WHERE to_regclass('flyway_schema_history') IS NOT NULL")
        ? sql.first(
                "SELECT max(version::integer) FROM flyway_schema_history WHERE success",
                row -> row.getInt(1))
            .orElseThrow()
        : 0;
  }

  /** A class of its own, so that Flyway is loaded only when there is work for it. */
  private static final class Migration {
    static void run(DataSource source, DatabaseUrl url) {
      try {
        Flyway.configure(Schema.class.getClassLoader())
            .dataSource(source)
            .locations("classpath:db/postgresql")
            .failOnMissingLocations(true)
            .load()
            .migrate();
      } catch (FlywayException e) {
        throw new StoreException(
            "cannot bring "
                + url
                + " to schema version "
                + VERSION
                + "; it must be empty or ours, and its user must be able to create tables: "
                + String.valueOf(e.getMessage()).replaceAll("(jdbc:[^?\\s]*)\\?\\S*", "$1"),
            e);
      }
    }
  }
}
