package io.sippush.internal.gateway.engine;

import static java.util.Objects.requireNonNull;

import io.sippush.internal.gateway.model.Recipient;
import io.sippush.internal.gateway.store.Delivery;
import io.sippush.internal.gateway.store.DeliveryKey;
import io.sippush.internal.gateway.store.Fanout;
import io.sippush.internal.gateway.store.JournalEntry;
import io.sippush.internal.gateway.store.Lane;
import io.sippush.internal.gateway.store.Notification;
import io.sippush.internal.gateway.store.PushRow;
import io.sippush.internal.gateway.store.Transaction;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;

/**
 * One transaction's unit of work. It gathers changes so that a row is written once, in a batch,
 * however often the turn touched it, and writes them out before any query that could see them.
 */
final class Ledger {
  final Backlog backlog;

  private final Transaction tx;
  private final Map<Recipient, Flight> flights;
  private final Map<Long, PushRow> pushes = new HashMap<>();
  private final Map<Recipient, Lane> lanes = new HashMap<>();
  private final Map<DeliveryKey, Fanout> fanouts = new HashMap<>();

  private final List<PushRow> newPushes = new ArrayList<>();
  private final Map<DeliveryKey, Delivery> newDeliveries = new LinkedHashMap<>();
  private final Map<DeliveryKey, Delivery> changedDeliveries = new LinkedHashMap<>();
  private final Map<DeliveryKey, Fanout> changedFanouts = new HashMap<>();
  private final Map<String, Long> pendingChanges = new HashMap<>();
  private final List<JournalEntry> journal = new ArrayList<>();
  private final List<Notification> notifications = new ArrayList<>();

  /** The lanes that have changed, as the store still has them. */
  private final Map<Recipient, Lane> lanesBefore = new HashMap<>();

  Ledger(Transaction tx, Map<Recipient, Flight> flights, Backlog backlog) {
    this.tx = tx;
    this.flights = flights;
    this.backlog = backlog;
  }

  /** The store with every change so far in it. */
  Transaction store() {
    flush();
    return tx;
  }

  /** The store, for what the ledger does not gather. */
  Transaction unflushed() {
    return tx;
  }

  void loadPushes(Collection<Delivery> deliveries) {
    pushes.putAll(
        tx.pushes(
            deliveries.stream()
                .map(d -> d.key.push())
                .filter(id -> !pushes.containsKey(id))
                .distinct()
                .toList()));
  }

  PushRow push(long id) {
    return pushes.computeIfAbsent(
        id, missing -> requireNonNull(tx.pushes(List.of(missing)).get(missing)));
  }

  void insert(PushRow push) {
    pushes.put(push.id(), push);
    newPushes.add(push);
  }

  void insert(Delivery delivery, PushRow push) {
    newDeliveries.put(delivery.key, delivery);
    addPending(push, 1);
  }

  void update(Delivery delivery) {
    if (!newDeliveries.containsKey(delivery.key)) {
      changedDeliveries.put(delivery.key, delivery);
    }
  }

  void addPending(PushRow push, long deliveries) {
    backlog.addPending(push.initiator(), deliveries);
    pendingChanges.merge(push.initiator(), deliveries, (a, b) -> a + b == 0 ? null : a + b);
  }

  void append(JournalEntry entry) {
    journal.add(entry);
  }

  void owe(Notification notification) {
    notifications.add(notification);
  }

  void loadLanes(Collection<Recipient> recipients) {
    Set<Recipient> missing = new HashSet<>();
    for (Recipient recipient : recipients) {
      if (!lanes.containsKey(recipient)) {
        Flight flight = flights.get(recipient);
        lanes.put(recipient, flight == null ? Lane.idle(recipient) : flight.lane);
        if (flight == null) {
          missing.add(recipient);
        }
      }
    }
    lanes.putAll(tx.lanes(missing));
  }

  /** Takes note of lanes that a query has just read. */
  List<Lane> adopt(List<Lane> read) {
    read.forEach(lane -> lanes.putIfAbsent(lane.recipient(), lane));
    return read;
  }

  Lane lane(Recipient recipient) {
    if (!lanes.containsKey(recipient)) {
      loadLanes(List.of(recipient));
    }
    return requireNonNull(lanes.get(recipient));
  }

  void put(Lane changed) {
    Lane old = lane(changed.recipient());
    Lane lane =
        changed.waiting() == 0 && changed.stage() != Lane.Stage.SENDING
            ? Lane.idle(changed.recipient())
            : changed;
    backlog.count(old, -1);
    backlog.count(lane, 1);
    lanesBefore.putIfAbsent(lane.recipient(), old);
    lanes.put(lane.recipient(), lane);
  }

  Collection<Lane> lanes() {
    return lanes.values();
  }

  Fanout fanout(DeliveryKey key) {
    return fanouts.computeIfAbsent(key.parent(), group -> tx.fanout(group).orElseThrow());
  }

  /** The fan-out, for a caller that is about to change it. */
  Fanout edit(DeliveryKey key) {
    return changedFanouts.computeIfAbsent(key.parent(), this::fanout);
  }

  void insert(Fanout fanout) {
    fanouts.put(fanout.key, fanout);
    changedFanouts.put(fanout.key, fanout);
  }

  void flush() {
    List<Lane> kept = new ArrayList<>();
    List<Recipient> emptied = new ArrayList<>();
    lanesBefore.forEach(
        (recipient, before) -> {
          Lane lane = lane(recipient);
          if (lane.waiting() > 0) {
            kept.add(lane);
          } else if (before.waiting() > 0) {
            emptied.add(recipient);
          }
        });
    lanesBefore.clear();
    write(newPushes, tx::insertPushes);
    write(newDeliveries.values(), tx::insertDeliveries);
    write(changedDeliveries.values(), tx::updateDeliveries);
    write(kept, tx::putLanes);
    write(emptied, tx::deleteLanes);
    write(changedFanouts.values(), tx::putFanouts);
  }

  /** Writes everything, including what no query of a turn looks at. */
  void finish() {
    flush();
    write(journal, tx::append);
    write(notifications, tx::putNotifications);
    tx.addPending(pendingChanges);
  }

  private static <T> void write(Collection<T> rows, Consumer<Collection<T>> operation) {
    if (!rows.isEmpty()) {
      operation.accept(rows);
      rows.clear();
    }
  }
}
