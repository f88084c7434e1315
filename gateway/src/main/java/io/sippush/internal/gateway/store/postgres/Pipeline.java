package io.sippush.internal.gateway.store.postgres;

import io.sippush.internal.gateway.store.StoreException;
import io.sippush.internal.gateway.store.jdbc.Columns;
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
import java.util.Collections;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * One connection, on which statements that give no result wait for the next that does, and travel
 * with it. A turn then costs a few round trips, however many statements it has.
 */
final class Pipeline implements Sql {
  private static final Pattern INDEX = Pattern.compile(" ?INDEXED BY \\w+");

  /** Keeps the text of a round trip short, and the number of such texts that get prepared small. */
  private static final int MAX_WAITING = 24;

  private final Connection connection;
  private final boolean readOnly;
  private final List<String> waiting = new ArrayList<>();

  /** For each statement that waits, what takes its result. */
  private final List<Reader> readers = new ArrayList<>();

  private final List<@Nullable Object> parameters = new ArrayList<>();

  Pipeline(Connection connection) {
    this(connection, false);
  }

  private Pipeline(Connection connection, boolean readOnly) {
    this.connection = connection;
    this.readOnly = readOnly;
  }

  /** The same connection, for queries that lock nothing. */
  Pipeline withoutLocks() {
    return new Pipeline(connection, true);
  }

  @Override
  public void later(String sql, @Nullable Object... values) {
    add(sql, values, result -> {});
    if (waiting.size() >= MAX_WAITING) {
      flush();
    }
  }

  /** As above, with one array for each column of the items. Does nothing if there are none. */
  <T> void later(String sql, Columns<T> columns, Collection<T> items) {
    if (!items.isEmpty()) {
      later(sql, arrays(columns, items));
    }
  }

  @Override
  public <T> void insert(String table, Columns<T> columns, Collection<T> rows, String onConflict) {
    later(insert(table, columns) + onConflict, columns, rows);
  }

  @Override
  public <T> void change(String table, Columns<T> columns, List<String> key, Collection<T> rows) {
    later(
        "UPDATE "
            + table
            + " SET "
            + columns.assignments("given.%s", key)
            + " FROM "
            + unnest(columns)
            + whereGiven(table, key),
        columns,
        rows);
  }

  @Override
  public <K> void delete(String table, Columns<K> key, Collection<K> keys) {
    later(
        "DELETE FROM " + table + " USING " + unnest(key) + whereGiven(table, key.names()),
        key,
        keys);
  }

  /** Joins a table to the rows of {@link #unnest}. */
  static String whereGiven(String table, List<String> key) {
    return key.stream()
        .map(name -> table + "." + name + " = given." + name)
        .collect(Collectors.joining(" AND ", " WHERE ", ""));
  }

  @Override
  public <K, T> List<T> soon(
      String select, Columns<K> key, Collection<K> keys, String lock, Mapper<T> mapper) {
    return soon(
        select + "JOIN " + unnest(key) + " USING (" + key.list() + ")" + lock,
        mapper,
        arrays(key, keys));
  }

  @Override
  public <T> List<T> soon(String sql, Mapper<T> mapper, @Nullable Object... values) {
    List<T> found = new ArrayList<>();
    add(
        sql,
        values,
        result -> {
          for (ResultSet rows = result.getResultSet(); rows.next(); ) {
            found.add(mapper.map(rows));
          }
        });
    return found;
  }

  @Override
  public int update(String sql, @Nullable Object... values) {
    AtomicInteger changed = new AtomicInteger();
    add(sql, values, result -> changed.set(result.getUpdateCount()));
    flush();
    return changed.get();
  }

  /** Drops what waits, and rolls back what has run. */
  void abandon() {
    clear();
    update("ROLLBACK");
  }

  private interface Reader {
    void read(Statement atResult) throws SQLException;
  }

  private void add(String sql, @Nullable Object[] values, Reader reader) {
    String own = sql.contains("INDEXED BY") ? INDEX.matcher(sql).replaceAll("") : sql;
    waiting.add(readOnly ? ROW_LOCK.matcher(own).replaceAll("") : own);
    readers.add(reader);
    Collections.addAll(parameters, values);
  }

  /** Makes a round trip, if anything waits. */
  @Override
  public void flush() {
    if (waiting.isEmpty()) {
      return;
    }
    try (PreparedStatement statement = connection.prepareStatement(String.join(";", waiting))) {
      for (int i = 0; i < parameters.size(); i++) {
        statement.setObject(i + 1, storable(parameters.get(i)));
      }
      statement.execute();
      for (Reader reader : readers) {
        reader.read(statement);
        statement.getMoreResults();
      }
    } catch (SQLException e) {
      throw new StoreException(String.valueOf(e.getMessage()), e);
    } finally {
      clear();
    }
  }

  private void clear() {
    waiting.clear();
    readers.clear();
    parameters.clear();
  }

  /** A table of rows for a statement's FROM, which takes {@link #arrays} as its parameters. */
  static String unnest(Columns<?> columns) {
    return columns.types().stream()
        .map(type -> "?::" + type + "[]")
        .collect(Collectors.joining(", ", "unnest(", ") AS given (" + columns.list() + ")"));
  }

  static String insert(String table, Columns<?> columns) {
    return "INSERT INTO " + table + " (" + columns.list() + ") SELECT * FROM " + unnest(columns);
  }

  static <T> @Nullable Object[] arrays(Columns<T> columns, Collection<T> items) {
    @Nullable Object[][] arrays =
        columns.types().stream().map(type -> array(type, items.size())).toArray(Object[][]::new);
    int row = 0;
    for (T item : items) {
      List<@Nullable Object> values = columns.values().apply(item);
      for (int column = 0; column < arrays.length; column++) {
        arrays[column][row] = values.get(column);
      }
      row++;
    }
    return Arrays.copyOf(arrays, arrays.length, Object[].class);
  }

  private static Object[] array(String type, int length) {
    return switch (type) {
      case "int8" -> new Long[length];
      case "int4" -> new Integer[length];
      case "bool" -> new Boolean[length];
      case "text" -> new String[length];
      case "bytea" -> new byte[length][];
      default -> throw new IllegalArgumentException("no array of " + type);
    };
  }

  private static @Nullable Object storable(@Nullable Object value) {
    if (value instanceof String[] texts) {
      Arrays.setAll(texts, i -> texts[i] == null ? null : withoutNul(texts[i]));
    }
    return value instanceof String text ? withoutNul(text) : value;
  }

  /** PostgreSQL's text cannot hold NUL, and a peer's reason phrase must not fail a whole turn. */
  static String withoutNul(String text) {
    return text.replace('\0', '\uFFFD');
  }
}
