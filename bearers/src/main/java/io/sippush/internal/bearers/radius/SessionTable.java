package io.sippush.internal.bearers.radius;

import java.net.InetAddress;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Accounting sessions, found by each part that a record may name them by. Lists have the oldest
 * first.
 */
final class SessionTable {
  /** Equal only to itself, which keeps removal from a list cheap. */
  static final class Entry {
    private final AccountingSession session;
    private final Instant confirmed;

    private Entry(AccountingSession session, Instant confirmed) {
      this.session = session;
      this.confirmed = confirmed;
    }

    AccountingSession session() {
      return session;
    }

    Instant confirmed() {
      return confirmed;
    }
  }

  private final Set<Entry> all = new LinkedHashSet<>();
  private final Map<String, List<Entry>> byId = new HashMap<>();
  private final Map<String, List<Entry>> byNumber = new HashMap<>();
  private final Map<InetAddress, List<Entry>> byAddress = new HashMap<>();

  int size() {
    return all.size();
  }

  Entry oldest() {
    return all.iterator().next();
  }

  List<Entry> withNumber(String number) {
    return byNumber.getOrDefault(number, List.of());
  }

  List<Entry> withAddresses(List<InetAddress> addresses) {
    return addresses.stream()
        .flatMap(each -> byAddress.getOrDefault(each, List.of()).stream())
        .distinct()
        .toList();
  }

  /** Those that share an address or the number with a record. */
  List<Entry> near(AccountingSession record) {
    return Stream.concat(
            withAddresses(record.addresses()).stream(), withNumber(record.number()).stream())
        .distinct()
        .toList();
  }

  /** Those that a record does not contradict, of the ones with its id. */
  List<Entry> matching(AccountingSession record) {
    return byId.getOrDefault(record.id(), List.of()).stream()
        .filter(entry -> entry.session.mayBe(record))
        .toList();
  }

  void keepNewest(int most) {
    while (all.size() > most) {
      remove(oldest());
    }
  }

  void add(AccountingSession session, Instant confirmed) {
    Entry entry = new Entry(session, confirmed);
    all.add(entry);
    index(entry, true);
  }

  void remove(Entry entry) {
    all.remove(entry);
    index(entry, false);
  }

  List<Entry> ofGateway(Nas nas) {
    return all.stream().filter(entry -> entry.session.nas().mayBe(nas)).toList();
  }

  private void index(Entry entry, boolean present) {
    if (!entry.session.id().isEmpty()) {
      index(byId, entry.session.id(), entry, present);
    }
    if (!entry.session.number().isEmpty()) {
      index(byNumber, entry.session.number(), entry, present);
    }
    entry.session.addresses().forEach(address -> index(byAddress, address, entry, present));
  }

  private static <K> void index(Map<K, List<Entry>> index, K key, Entry entry, boolean present) {
    List<Entry> entries = index.computeIfAbsent(key, first -> new ArrayList<>(1));
    if (present) {
      entries.add(entry);
    } else if (entries.remove(entry) && entries.isEmpty()) {
      index.remove(key);
    }
  }
}
