package io.sippush.internal.gateway.store.jdbc;

import io.sippush.internal.gateway.model.Recipient;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A connection to either database. Statements are written once, with the hints of both, and each
 * side drops those of the other: SQLite's {@code INDEXED BY}, and PostgreSQL's {@code FOR UPDATE}
 * and {@code FOR SHARE}. {@code = ANY (?)} takes an array of strings or of longs.
 */
public interface Sql {
  /** The clauses that SQLite and a reader that locks nothing leave out. */
  Pattern ROW_LOCK = Pattern.compile(" FOR (UPDATE( OF \\w+)?( SKIP LOCKED)?|SHARE)");

  /** Runs a query no later than the next {@link #flush}, which is when the list is filled. */
  <T> List<T> soon(String sql, Mapper<T> mapper, @Nullable Object... values);

  /** As above, for the rows with these keys. The keys go between the two parts of the query. */
  <K, T> List<T> soon(
      String select, Columns<K> key, Collection<K> keys, String lock, Mapper<T> mapper);

  /** Runs a statement no later than the next {@link #flush}, which is also when it may fail. */
  void later(String sql, @Nullable Object... values);

  void flush();

  /** Returns how many rows changed. */
  int update(String sql, @Nullable Object... values);

  /** Inserts rows, as {@link #later}. The last part is empty, or an ON CONFLICT clause. */
  <T> void insert(String table, Columns<T> columns, Collection<T> rows, String onConflict);

  /** Changes rows, as {@link #later}. The columns end with those of the key. */
  <T> void change(String table, Columns<T> columns, List<String> key, Collection<T> rows);

  /** Removes rows, as {@link #later}. */
  <K> void delete(String table, Columns<K> key, Collection<K> keys);

  default <T> List<T> list(String sql, Mapper<T> mapper, @Nullable Object... values) {
    return now(soon(sql, mapper, values));
  }

  /** The rows of a query that was waiting. */
  default <T> List<T> now(List<T> rows) {
    flush();
    return rows;
  }

  default <T> Optional<T> first(String sql, Mapper<T> mapper, @Nullable Object... values) {
    return list(sql, mapper, values).stream().findFirst();
  }

  default boolean exists(String sql, @Nullable Object... values) {
    return !list(sql, row -> true, values).isEmpty();
  }

  /** One parameter that holds all the texts. */
  static Object texts(Stream<String> texts) {
    return texts.toArray(String[]::new);
  }

  static Object uris(Collection<Recipient> recipients) {
    return texts(recipients.stream().map(Recipient::uri));
  }

  static Object longs(Collection<Long> numbers) {
    return numbers.toArray(Long[]::new);
  }
}
