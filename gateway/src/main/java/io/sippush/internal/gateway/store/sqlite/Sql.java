package io.sippush.internal.gateway.store.sqlite;

import io.sippush.internal.gateway.store.StoreException;
import io.sippush.internal.gateway.store.jdbc.Columns;
import io.sippush.internal.gateway.store.jdbc.Mapper;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One connection, with its statements prepared once. Not for two threads at a time. */
final class Sql implements AutoCloseable {

  private static final Logger LOG = LoggerFactory.getLogger(Sql.class);

  private final Connection connection;
  private final Map<String, PreparedStatement> statements = new HashMap<>();

  Sql(Connection connection) {
    this.connection = connection;
  }

  <T> void each(String sql, Mapper<T> mapper, Consumer<T> visitor, @Nullable Object... values) {
    try (ResultSet rows = bind(sql, values).executeQuery()) {
      while (rows.next()) {
        visitor.accept(mapper.map(rows));
      }
    } catch (SQLException e) {
      throw failure(e);
    }
  }

  <T> List<T> list(String sql, Mapper<T> mapper, @Nullable Object... values) {
    List<T> found = new ArrayList<>();
    each(sql, mapper, found::add, values);
    return found;
  }

  <T> Optional<T> first(String sql, Mapper<T> mapper, @Nullable Object... values) {
    List<T> found = list(sql, mapper, values);
    return found.isEmpty() ? Optional.empty() : Optional.of(found.get(0));
  }

  boolean exists(String sql, @Nullable Object... values) {
    return first(sql, row -> true, values).isPresent();
  }

  /** Returns how many rows changed. */
  int update(String sql, @Nullable Object... values) {
    try {
      return bind(sql, values).executeUpdate();
    } catch (SQLException e) {
      throw failure(e);
    }
  }

  /** Runs a statement for each item, and returns how many rows changed. */
  <T> int batch(String sql, Collection<T> items, Function<T, List<@Nullable Object>> values) {
    if (items.isEmpty()) {
      return 0;
    }
    try {
      for (T item : items) {
        bind(sql, values.apply(item).toArray()).addBatch();
      }
      return Arrays.stream(prepared(sql).executeBatch()).sum();
    } catch (SQLException e) {
      throw failure(e);
    }
  }

  static String insert(String table, Columns<?> columns) {
    return " INTO "
        + table
        + " ("
        + columns.list()
        + ") VALUES (?"
        + ", ?".repeat(columns.names().size() - 1)
        + ")";
  }

  private PreparedStatement bind(String sql, @Nullable Object[] values) throws SQLException {
    PreparedStatement statement = prepared(sql);
    for (int i = 0; i < values.length; i++) {
      statement.setObject(i + 1, values[i]);
    }
    return statement;
  }

  private PreparedStatement prepared(String sql) throws SQLException {
    PreparedStatement statement = statements.get(sql);
    if (statement == null) {
      statement = connection.prepareStatement(sql);
      statements.put(sql, statement);
    }
    return statement;
  }

  private static StoreException failure(SQLException cause) {
    return new StoreException(String.valueOf(cause.getMessage()), cause);
  }

  /** Runs a statement once, whether or not it gives rows. */
  void execute(String sql) {
    try (Statement statement = connection.createStatement()) {
      statement.execute(sql);
    } catch (SQLException e) {
      throw failure(e);
    }
  }

  /**
   * In auto-commit mode the driver tries a BEGIN of its own after each update, to see if it has to
   * commit.
   */
  void leaveTransactionsToUs() {
    try {
      connection.setAutoCommit(false);
    } catch (SQLException e) {
      throw failure(e);
    }
    execute("COMMIT");
  }

  /** Rolls back, and drops the statements: one that failed is finalized, or holds half a batch. */
  void abandon() {
    for (PreparedStatement statement : statements.values()) {
      try {
        statement.close();
      } catch (SQLException e) {
        LOG.debug("A statement reported its failure again", e);
      }
    }
    statements.clear();
    try {
      execute("ROLLBACK");
    } catch (StoreException e) {
      LOG.debug("SQLite had rolled back by itself", e);
    }
  }

  @Override
  public void close() {
    try {
      connection.close();
    } catch (SQLException e) {
      throw new StoreException("cannot close the database: " + e.getMessage(), e);
    }
  }
}
