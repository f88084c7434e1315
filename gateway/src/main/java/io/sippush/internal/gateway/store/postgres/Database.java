package io.sippush.internal.gateway.store.postgres;

import com.zaxxer.hikari.HikariConfig;
import com.zaxxer.hikari.HikariDataSource;
import io.sippush.internal.gateway.store.StoreException;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.Objects;
import java.util.UUID;
import java.util.function.Function;
import javax.sql.DataSource;
import org.postgresql.PGProperty;
import org.postgresql.ds.PGSimpleDataSource;

/** One node's connections. */
final class Database implements AutoCloseable {
  /** A node that freezes inside a transaction holds up the others for at most this long. */
  private static final Duration LONGEST_PAUSE_IN_TRANSACTION = Duration.ofSeconds(5);

  private static final Duration ANSWER_TIMEOUT = Duration.ofSeconds(15);
  private static final Duration CONNECT_TIMEOUT = Duration.ofSeconds(3);

  /** Readers and uploads share these, so that they never keep a writer waiting. */
  private static final int READERS = 6;

  /** The engine and one chore. */
  private static final int WRITERS = 2;

  /**
   * Each statement is written for an index. Queues are often empty when they are analysed, and a
   * plan made then must not scan them once they are full. A wait for a lock ends before ours for
   * the answer, or it would keep a connection that we have given up.
   */
  private static final String SESSION =
      """
      SET enable_seqscan = off; SET enable_bitmapscan = off; SET enable_hashjoin = off;
      SET enable_mergejoin = off; SET jit = off; SET max_parallel_workers_per_gather = 0;
      SET plan_cache_mode = force_generic_plan; SET default_transaction_isolation = 'read committed';
      SET idle_in_transaction_session_timeout = %d; SET lock_timeout = '10s';
      SELECT set_config('synchronous_commit', 'on', false) WHERE current_setting('synchronous_commit') = 'off'""";

  /** The application_name of this node's connections, by which the others can end them. */
  final String session = "sip-push " + UUID.randomUUID();

  private final DataSource source;
  private final String setUp;
  private final HikariDataSource readers;
  private final HikariDataSource writers;

  Database(DatabaseUrl url, Duration lease) {
    PGSimpleDataSource direct = url.source();
    direct.setApplicationName(session);
    if (!url.sets(PGProperty.SOCKET_TIMEOUT)) {
      direct.setSocketTimeout((int) ANSWER_TIMEOUT.toSeconds());
    }
    source = direct;
    setUp = SESSION.formatted(Math.min(lease.toMillis(), LONGEST_PAUSE_IN_TRANSACTION.toMillis()));
    readers = pool("readers", READERS);
    writers = pool("writers", WRITERS);
  }

  private HikariDataSource pool(String name, int size) {
    HikariConfig config = new HikariConfig();
    config.setPoolName("database-" + name);
    config.setDataSource(source);
    config.setConnectionInitSql(setUp);
    config.setMaximumPoolSize(size);
    config.setMinimumIdle(1);
    config.setConnectionTimeout(CONNECT_TIMEOUT.toMillis());
    config.setValidationTimeout(CONNECT_TIMEOUT.toMillis() / 2);
    config.setInitializationFailTimeout(-1);
    return new HikariDataSource(config);
  }

  /** A connection outside the pools. */
  Connection connect() throws SQLException {
    Connection connection = source.getConnection();
    try (Statement statement = connection.createStatement()) {
      statement.execute(setUp);
      return connection;
    } catch (SQLException e) {
      connection.close();
      throw e;
    }
  }

  /** Runs work whose every round trip is a transaction. */
  <T> T use(Function<Pipeline, T> work) {
    return on(readers, work);
  }

  <T> T read(Function<Pipeline, T> work) {
    return on(
        readers,
        sql ->
            transaction(
                sql.withoutLocks(), "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY", work));
  }

  <T> T write(Function<Pipeline, T> work) {
    return on(writers, sql -> transaction(sql, "BEGIN", work));
  }

  private static <T> T on(DataSource pool, Function<Pipeline, T> work) {
    try (Connection connection = pool.getConnection()) {
      return work.apply(new Pipeline(connection));
    } catch (SQLException e) {
      throw new StoreException(
          String.valueOf(Objects.requireNonNullElse(e.getCause(), e).getMessage()), e);
    }
  }

  static <T> T transaction(Pipeline sql, String begin, Function<Pipeline, T> work) {
    try {
      sql.later(begin);
      T result = work.apply(sql);
      sql.update("COMMIT");
      return result;
    } catch (RuntimeException | Error e) {
      try {
        sql.abandon();
      } catch (StoreException gone) {
        e.addSuppressed(gone);
      }
      throw e;
    }
  }

  @Override
  public void close() {
    readers.close();
    writers.close();
  }
}
