package io.sippush.internal.gateway.store.postgres;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.sippush.internal.gateway.access.Crypto;
import io.sippush.internal.gateway.store.StoreException;
import io.sippush.internal.gateway.store.jdbc.Columns;
import io.sippush.internal.gateway.store.jdbc.Rows;
import io.sippush.internal.gateway.store.jdbc.SqlQueries;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Copies one table from SQLite to its namesake, and proves by reading it back that the two agree.
 */
final class TableCopy {
  private static final int MAX_ROWS = 1000;
  private static final int MAX_BYTES = 4 << 20;

  /** A row may have a reply of 1 MiB. */
  private static final int FETCHED = 64;

  private final Pipeline target;
  private final String table;
  private final Columns<List<@Nullable Object>> columns;

  /** The number of rows and the sum of their hashes, which does not depend on their order. */
  private record Fingerprint(long rows, BigInteger sum) {
    static final Fingerprint EMPTY = new Fingerprint(0, BigInteger.ZERO);

    Fingerprint plus(List<@Nullable Object> row) {
      MessageDigest hash = Crypto.digest("SHA-256");
      for (Object value : row) {
        byte[] bytes = value instanceof byte[] blob ? blob : String.valueOf(value).getBytes(UTF_8);
        hash.update(
            ByteBuffer.allocate(Integer.BYTES).putInt(value == null ? -1 : bytes.length).array());
        hash.update(bytes);
      }
      return new Fingerprint(rows + 1, sum.add(new BigInteger(1, hash.digest())));
    }
  }

  private TableCopy(Pipeline target, String table, List<String> names) {
    this.target = target;
    this.table = table;
    Map<String, String> types =
        SqlQueries.map(
            target.list(
                "SELECT attname::text, typname::text FROM pg_attribute JOIN pg_type ON pg_type.oid = atttypid WHERE attrelid = ?::regclass",
                row -> Map.entry(row.getString(1), row.getString(2)),
                table));
    columns =
        new Columns<>(
            names,
            names.stream().map(name -> requireNonNull(types.get(name), name)).toList(),
            row -> row);
  }

  /** Returns the number of rows. */
  static long copy(Connection source, Pipeline target, String table) throws SQLException {
    try (Statement statement = source.createStatement();
        ResultSet rows = statement.executeQuery("SELECT * FROM " + table)) {
      List<String> names = new ArrayList<>();
      for (int i = 1; i <= rows.getMetaData().getColumnCount(); i++) {
        names.add(rows.getMetaData().getColumnName(i));
      }
      TableCopy copy = new TableCopy(target, table, names);
      Fingerprint original = copy.write(rows);
      if (!original.equals(copy.readBack())) {
        throw new StoreException("the copy of table " + table + " differs from the original", null);
      }
      return original.rows();
    }
  }

  private Fingerprint write(ResultSet rows) throws SQLException {
    Fingerprint all = Fingerprint.EMPTY;
    List<List<@Nullable Object>> batch = new ArrayList<>();
    long bytes = 0;
    for (boolean more = rows.next(); more; ) {
      List<@Nullable Object> row = read(rows);
      all = all.plus(row);
      batch.add(row);
      for (Object value : row) {
        bytes +=
            value instanceof byte[] blob
                ? blob.length
                : value instanceof String text ? text.length() : 0;
      }
      more = rows.next();
      if (!more || batch.size() == MAX_ROWS || bytes >= MAX_BYTES) {
        target.update(Pipeline.insert(table, columns), Pipeline.arrays(columns, batch));
        batch.clear();
        bytes = 0;
      }
    }
    return all;
  }

  private Fingerprint readBack() {
    Fingerprint all = Fingerprint.EMPTY;
    target.later(
        "DECLARE " + table + "_copy CURSOR FOR SELECT " + columns.list() + " FROM " + table);
    List<List<@Nullable Object>> page;
    do {
      page = target.list("FETCH " + FETCHED + " FROM " + table + "_copy", this::read);
      for (List<@Nullable Object> row : page) {
        all = all.plus(row);
      }
    } while (!page.isEmpty());
    target.later("CLOSE " + table + "_copy");
    return all;
  }

  private List<@Nullable Object> read(ResultSet row) throws SQLException {
    List<@Nullable Object> values = new ArrayList<>();
    for (int i = 1; i <= columns.types().size(); i++) {
      values.add(
          row.getObject(i) == null
              ? null
              : switch (columns.types().get(i - 1)) {
                case "int8" -> row.getLong(i);
                case "int4" -> row.getInt(i);
                case "bool" -> row.getBoolean(i);
                case "bytea" -> Rows.blob(row, i);
                default -> Pipeline.withoutNul(row.getString(i));
              });
    }
    return values;
  }
}
