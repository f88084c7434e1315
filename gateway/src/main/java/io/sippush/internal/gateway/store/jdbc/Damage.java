package io.sippush.internal.gateway.store.jdbc;

import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Reads the columns of one row. One that makes no sense gets a stand-in, so that the row stops no
 * one else.
 */
final class Damage {
  private static final Logger LOG = LoggerFactory.getLogger(Damage.class);
  private static final int MOST_REMEMBERED = 1000;
  private static final Set<String> LOGGED = ConcurrentHashMap.newKeySet();

  private final String table;
  private final Object key;
  private boolean found;

  Damage(String table, Object key) {
    this.table = table;
    this.key = key;
  }

  <S extends @Nullable Object, T> T read(
      String column, S stored, Function<S, T> decoder, T standIn) {
    try {
      return decoder.apply(stored);
    } catch (RuntimeException unreadable) {
      note(column);
      return standIn;
    }
  }

  /** The cause is left out of the log, since it may quote content. */
  void note(String column) {
    found = true;
    if (LOGGED.size() == MOST_REMEMBERED) {
      LOGGED.clear();
    }
    if (LOGGED.add(table + key + column)) {
      LOG.error(
          "Row {} of table {} is damaged: its {} cannot be read. That value is set aside, and other pushes go on. If nobody has edited the database, check it for corruption.",
          key,
          table,
          column);
    }
  }

  boolean isFound() {
    return found;
  }
}
