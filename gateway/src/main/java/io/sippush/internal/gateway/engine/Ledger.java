package io.sippush.internal.gateway.engine;

import static java.util.Objects.requireNonNull;

import io.sippush.internal.gateway.model.Recipient;
import io.sippush.internal.gateway.store.Delivery;
import io.sippush.internal.gateway.store.DeliveryKey;
import io.sippush.internal.gateway.store.Fanout;
import io.sippush.internal.gateway.store.JournalEntry;
import io.sippush.internal.gateway.store.Lane;
import io.sippush.internal.gateway.store.Notification;
import io.sippush.internal.gateway.store.Phase;
import io.sippush.internal.gateway.store.PushRow;
import io.sippush.internal.gateway.store.SharedTransaction;
import io.sippush.internal.gateway.store.Totals;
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
import java.util.stream.Stream;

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

  private final Users users;

  /** What the cluster's totals were when the turn read them. */
  private Totals totals = new Totals(Map.of(), Map.of(), 0);

  Ledger(Transaction tx, Map<Recipient, Flight> flights, Backlog last, Users users) {
    this.tx = tx;
    this.flights = flights;
    this.users = users;
    backlog = tx instanceof SharedTransaction ? last.own() : last.copy();
  }

  /** In a cluster: locks the recipients' lanes, and reads what else the turn begins with. */
  SharedTransaction.Opening open(
      List<Recipient> recipients,
      List<PushRow.Name> names,
      int pushes,
      List<DeliveryKey> attempts) {
    flush();
    SharedTransaction.Opening opening =
        ((SharedTransaction) tx).open(expect(recipients), names, pushes, attempts);
    opening.lanes().forEach(lane -> lanes.put(lane.recipient(), lane));
    totals = opening.totals();
    backlog.add(totals);
    return opening;
  }

  /** Whether other nodes change the store too. */
  boolean isShared() {
    return tx instanceof SharedTransaction;
  }

  /** Deliveries that were read with no lock, as they are once no other node can change them. */
  List<Delivery> own(List<Delivery> read) {
    if (!isShared()) {
      return read;
    }
    Map<DeliveryKey, Delivery> locked = lock(read);
    return read.stream().flatMap(delivery -> Stream.ofNullable(locked.get(delivery.key))).toList();
  }

  /** In a cluster: takes the locks that guard the deliveries, and reads them again. */
  Map<DeliveryKey, Delivery> lock(List<Delivery> read) {
    flush();
    loadLanes(
        read.stream()
            .filter(delivery -> delivery.recipient != null && delivery.phase != Phase.FINISHED)
            .map(Delivery::to)
            .toList());
    read.stream()
        .filter(delivery -> delivery.phase == Phase.GROUP)
        .forEach(group -> fanout(group.key));
    return ((SharedTransaction) tx).lock(read.stream().map(delivery -> delivery.key).toList());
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
    lanes.putAll(tx.lanes(expect(recipients)));
  }

  /** Gives the recipients whose lanes have to be read, and takes those for idle meanwhile. */
  private Set<Recipient> expect(Collection<Recipient> recipients) {
    Set<Recipient> missing = new HashSet<>();
    for (Recipient recipient : recipients) {
      if (isUnknown(recipient)) {
        users.expect(recipient);
        Flight flight = isShared() ? null : flights.get(recipient);
        lanes.put(recipient, flight == null ? Lane.idle(recipient) : flight.lane);
        if (flight == null) {
          missing.add(recipient);
        }
      }
    }
    return missing;
  }

  /** Takes note of lanes that a query has just read. */
  List<Lane> adopt(List<Lane> read) {
    for (Lane lane : read) {
      if (isUnknown(lane.recipient())) {
        lanes.put(lane.recipient(), lane);
      }
      users.expect(lane.recipient());
    }
    return read;
  }

  /** A lane that had no row has no lock, so another node may have given it one since. */
  private boolean isUnknown(Recipient recipient) {
    Lane lane = lanes.get(recipient);
    return lane == null || (isShared() && !isStored(lane) && !lanesBefore.containsKey(recipient));
  }

  private boolean isStored(Lane lane) {
    return lane.waiting() > 0 || (lane.stage() == Lane.Stage.SENDING && isShared());
  }

  /** Whether this turn has the lane, and no attempt is under way in it. */
  boolean isKnownNotToSend(Recipient recipient) {
    Lane lane = lanes.get(recipient);
    return lane != null && lane.stage() != Lane.Stage.SENDING;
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

  /** Whether the turn has met a group that is still being worked off. */
  boolean hasUnsettledFanouts() {
    return fanouts.values().stream().anyMatch(fanout -> fanout.stage != Fanout.Stage.SETTLED);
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
    List<Lane> added = new ArrayList<>();
    List<Lane> kept = new ArrayList<>();
    List<Recipient> emptied = new ArrayList<>();
    lanesBefore.forEach(
        (recipient, before) -> {
          Lane lane = lane(recipient);
          if (isStored(lane)) {
            (isStored(before) ? kept : added).add(lane);
          } else if (isStored(before)) {
            emptied.add(recipient);
          }
        });
    lanesBefore.clear();
    write(newPushes, tx::insertPushes);
    write(newDeliveries.values(), tx::insertDeliveries);
    write(changedDeliveries.values(), tx::updateDeliveries);
    write(added, tx::insertLanes);
    write(kept, tx::putLanes);
    write(emptied, tx::deleteLanes);
    write(changedFanouts.values(), tx::putFanouts);
  }

  /** Writes everything, including what no query of a turn looks at. */
  void finish() {
    flush();
    write(journal, tx::append);
    write(notifications, tx::insertNotifications);
    tx.addPending(pendingChanges);
    if (tx instanceof SharedTransaction shared) {
      backlog.share(totals, shared);
    }
  }

  private static <T> void write(Collection<T> rows, Consumer<Collection<T>> operation) {
    if (!rows.isEmpty()) {
      operation.accept(rows);
      rows.clear();
    }
  }
}
