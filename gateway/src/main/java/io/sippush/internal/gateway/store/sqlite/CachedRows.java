package io.sippush.internal.gateway.store.sqlite;

import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Rows in memory, which follow the transactions of the one writer. */
final class CachedRows<K, V> {
  private final Map<K, V> committed = new HashMap<>();
  private Map<K, Optional<V>> changed = new HashMap<>();

  /** Adds the rows that are here to the list, and gives the keys of the others. */
  List<K> find(Collection<K> keys, List<V> into) {
    List<K> missing = new ArrayList<>();
    for (K key : keys) {
      Optional<V> change = changed.get(key);
      V row = change == null ? committed.get(key) : change.orElse(null);
      if (row == null) {
        missing.add(key);
      } else {
        into.add(row);
      }
    }
    return missing;
  }

  /** With null, the row is no longer kept here. */
  void put(K key, @Nullable V row) {
    changed.put(key, Optional.ofNullable(row));
  }

  void commit() {
    changed.forEach((key, row) -> committed.compute(key, (same, old) -> row.orElse(null)));
    rollBack();
  }

  void rollBack() {
    changed = new HashMap<>();
  }
}
