package io.sippush.internal.gateway.store.sqlite;

import io.sippush.internal.gateway.store.StoreException;
import io.sippush.internal.gateway.store.jdbc.Columns;
import io.sippush.internal.gateway.store.jdbc.JsonColumns;
import io.sippush.internal.gateway.store.jdbc.Mapper;
import io.sippush.internal.gateway.store.jdbc.Sql;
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
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One connection, with its statements prepared once. Not for two threads at a time. */
final class SqliteConnection implements Sql, AutoCloseable {

  private static final Logger LOG = LoggerFactory.getLogger(SqliteConnection.class);

  private final Connection connection;
  private final Map<String, PreparedStatement> statements = new HashMap<>();

  SqliteConnection(Connection connection) {
    this.connection = connection;
  }

  @Override
  public <T> List<T> soon(String sql, Mapper<T> mapper, @Nullable Object... values) {
    List<T> found = new ArrayList<>();
    read(sql, mapper, found, values);
    return found;
  }

  @Override
  public <K, T> List<T> soon(
      String select, Columns<K> key, Collection<K> keys, String lock, Mapper<T> mapper) {
    String sql = select + where(key.names());
    List<T> found = new ArrayList<>();
    keys.forEach(each -> read(sql, mapper, found, key.values().apply(each).toArray()));
    return found;
  }

  private <T> void read(String sql, Mapper<T> mapper, List<T> into, @Nullable Object[] values) {
    try (ResultSet rows = bind(sql, values).executeQuery()) {
      while (rows.next()) {
        into.add(mapper.map(rows));
      }
    } catch (SQLException e) {
      throw failure(e);
    }
  }

  @Override
  public void later(String sql, @Nullable Object... values) {
    update(sql, values);
  }

  /** Nothing ever waits, since there is no round trip to save. */
  @Override
  public void flush() {}

  @Override
  public <T> void insert(String table, Columns<T> columns, Collection<T> rows, String onConflict) {
    if (!rows.isEmpty()) {
      batch(
          "INSERT INTO "
              + table
              + " ("
              + columns.list()
              + ") VALUES (?"
              + ", ?".repeat(columns.names().size() - 1)
              + ")"
              + onConflict,
          rows,
          columns.values());
    }
  }

  @Override
  public <T> void change(String table, Columns<T> columns, List<String> key, Collection<T> rows) {
    batch(
        "UPDATE " + table + " SET " + columns.assignments("?", key) + where(key),
        rows,
        columns.values());
  }

  @Override
  public <K> void delete(String table, Columns<K> key, Collection<K> keys) {
    batch("DELETE FROM " + table + where(key.names()), keys, key.values());
  }

  private static String where(List<String> key) {
    return " WHERE " + String.join(" = ? AND ", key) + " = ?";
  }

  @Override
  public int update(String sql, @Nullable Object... values) {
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

  private PreparedStatement bind(String sql, @Nullable Object[] values) throws SQLException {
    PreparedStatement statement = prepared(sql);
    for (int i = 0; i < values.length; i++) {
      statement.setObject(
          i + 1,
          values[i] instanceof String[] texts
              ? JsonColumns.array(Arrays.asList(texts))
              : values[i] instanceof Long[] numbers ? Arrays.toString(numbers) : values[i]);
    }
    return statement;
  }

  private PreparedStatement prepared(String sql) throws SQLException {
    PreparedStatement statement = statements.get(sql);
    if (statement == null) {
      statement =
          connection.prepareStatement(
              ROW_LOCK
                  .matcher(sql)
                  .replaceAll("")
                  .replace("= ANY (?)", "IN (SELECT value FROM json_each(?))"));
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
