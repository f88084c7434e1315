package io.sippush.internal.gateway.engine;

import static java.util.Objects.requireNonNull;

import io.sippush.internal.gateway.model.Address;
import io.sippush.internal.gateway.model.Content;
import io.sippush.internal.gateway.model.Recipient;
import io.sippush.internal.gateway.model.SubscriberKey;
import io.sippush.internal.gateway.store.Delivery;
import io.sippush.internal.gateway.store.DeliveryKey;
import io.sippush.internal.gateway.store.Fanout;
import io.sippush.internal.gateway.store.JournalEntry;
import io.sippush.internal.gateway.store.Lane;
import io.sippush.internal.gateway.store.Notification;
import io.sippush.internal.gateway.store.Phase;
import io.sippush.internal.gateway.store.PushRow;
import io.sippush.internal.gateway.store.Totals;
import io.sippush.internal.gateway.store.Transaction;
import io.sippush.internal.gateway.store.jdbc.Rows;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One transaction's unit of work. It gathers changes so that a row is written once, in a batch,
 * however often the turn touched it, and writes them out before any query that could see them.
 */
final class Ledger {
  final Backlog backlog;

  private final Transaction tx;
  private final Users users;
  private final Map<Long, PushRow> pushes = new HashMap<>();
  private final Map<Long, Content> contents = new HashMap<>();
  private final Map<DeliveryKey, Delivery> written = new HashMap<>();
  private final Map<Recipient, Lane> lanes = new HashMap<>();
  private final Map<DeliveryKey, Fanout> fanouts = new HashMap<>();

  /**
   * For each folded key that was looked up, the recipients who have it but are spelled otherwise.
   */
  private final Map<String, Map<Recipient, Integer>> otherSpellings = new HashMap<>();

  private final List<PushRow.Whole> newPushes = new ArrayList<>();
  private final Map<DeliveryKey, Delivery> newDeliveries = new LinkedHashMap<>();
  private final Map<DeliveryKey, Delivery> changedDeliveries = new LinkedHashMap<>();
  private final Map<DeliveryKey, Fanout> changedFanouts = new HashMap<>();
  private final List<JournalEntry> journal = new ArrayList<>();
  private final List<Notification> notifications = new ArrayList<>();

  /** The lanes that have changed, as the store still has them. */
  private final Map<Recipient, Lane> lanesBefore = new HashMap<>();

  Ledger(Transaction tx, Users users, Backlog backlog) {
    this.backlog = backlog;
    this.tx = tx;
    this.users = users;
  }

  /**
   * Locks the lanes of submissions and of attempts that have ended, and reads what else a turn
   * begins with.
   */
  Transaction.Opening open(List<Screened> submissions, List<Delivery> attempts, long now) {
    flush();
    List<PushRow.Name> names = new ArrayList<>();
    List<Recipient> recipients = new ArrayList<>();
    for (Screened screened : submissions) {
      Optional.ofNullable(screened.name()).ifPresent(names::add);
      for (Address address : screened.submission().addresses()) {
        if (address instanceof Address.Direct direct) {
          recipients.add(direct.recipient());
        }
      }
    }
    List<String> subscribers = expectSubscribers(recipients);
    attempts.forEach(attempt -> recipients.add(attempt.to()));
    Transaction.Opening opening =
        tx.open(
            new Transaction.Needs(
                expect(recipients),
                subscribers,
                names,
                submissions.size(),
                attempts.stream().map(Delivery::key).toList(),
                now));
    opening.lanes().forEach(lane -> lanes.put(lane.recipient(), lane));
    opening.otherSpellings().forEach(this::noteSpelling);
    backlog.read(opening.totals());
    return opening;
  }

  /** Takes the locks that guard deliveries which were read without, and reads them again. */
  Map<DeliveryKey, Delivery> lock(List<Delivery> read) {
    if (read.isEmpty()) {
      return Map.of();
    }
    flush();
    loadLanes(
        read.stream()
            .filter(delivery -> delivery.recipient() != null && delivery.phase() != Phase.FINISHED)
            .map(Delivery::to)
            .toList());
    read.stream()
        .filter(delivery -> delivery.phase() == Phase.GROUP)
        .forEach(group -> fanout(group.key()));
    return tx.lock(read.stream().map(Delivery::key).toList());
  }

  /** As {@link #lock}, in the same order. */
  List<Delivery> own(List<Delivery> read) {
    Map<DeliveryKey, Delivery> locked = lock(read);
    return read.stream()
        .flatMap(delivery -> Stream.ofNullable(locked.get(delivery.key())))
        .toList();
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

  void loadPushes(Stream<DeliveryKey> keys) {
    pushes.putAll(
        tx.pushes(
            keys.map(DeliveryKey::push).filter(id -> !pushes.containsKey(id)).distinct().toList()));
  }

  PushRow push(long id) {
    return pushes.computeIfAbsent(
        id, missing -> Statuses.push(tx, missing).orElseGet(() -> Rows.missingPush(missing)));
  }

  /** Content is read only for the attempts that begin. */
  void loadContents(Stream<Long> ids) {
    contents.putAll(tx.contents(ids.filter(id -> !contents.containsKey(id)).distinct().toList()));
  }

  /** Null if it was not loaded, or is damaged. */
  @Nullable Content content(long push) {
    return contents.get(push);
  }

  void insert(PushRow push, Content content) {
    pushes.put(push.id(), push);
    contents.put(push.id(), content);
    newPushes.add(new PushRow.Whole(push, content));
  }

  /** A delivery as it is now, which the turn may have changed since it was read. */
  Delivery latest(Delivery read) {
    return written.getOrDefault(read.key(), read);
  }

  void write(Delivery before, Delivery after) {
    written.put(after.key(), after);
    boolean isNew = before.phase() == Phase.NEW || newDeliveries.containsKey(after.key());
    (isNew ? newDeliveries : changedDeliveries).put(after.key(), after);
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
        lanes.put(recipient, Lane.idle(recipient));
        missing.add(recipient);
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

  /** An empty lane has no row to lock, so another node may have given it one since. */
  private boolean isUnknown(Recipient recipient) {
    Lane lane = lanes.get(recipient);
    return lane == null || (lane.isEmpty() && !lanesBefore.containsKey(recipient));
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
    Lane lane = changed.isEmpty() ? Lane.idle(changed.recipient()) : changed;
    backlog.count(old, -1);
    backlog.count(lane, 1);
    lanesBefore.putIfAbsent(lane.recipient(), old);
    lanes.put(lane.recipient(), lane);
  }

  /** Reads what {@link #waitingForSubscriber} needs, for many at once. */
  void loadSubscribers(Collection<Recipient> recipients) {
    tx.otherSpellings(expectSubscribers(recipients)).forEach(this::noteSpelling);
  }

  private List<String> expectSubscribers(Collection<Recipient> recipients) {
    List<String> missing = new ArrayList<>();
    for (Recipient recipient : recipients) {
      String key = SubscriberKey.of(recipient).folded();
      if (otherSpellings.putIfAbsent(key, new HashMap<>(0)) == null) {
        missing.add(key);
      }
      if (!key.equals(recipient.uri())) {
        requireNonNull(otherSpellings.get(key)).putIfAbsent(recipient, 0);
      }
    }
    return missing;
  }

  private void noteSpelling(Lane lane) {
    otherSpellings
        .computeIfAbsent(SubscriberKey.of(lane.recipient()).folded(), key -> new HashMap<>())
        .put(lane.recipient(), lane.waiting());
  }

  /** The deliveries that wait under any spelling of the recipient's user. */
  long waitingForSubscriber(Recipient recipient) {
    loadSubscribers(List.of(recipient));
    String key = SubscriberKey.of(recipient).folded();
    long waiting = lane(new Recipient(key)).waiting();
    for (Map.Entry<Recipient, Integer> other : requireNonNull(otherSpellings.get(key)).entrySet()) {
      Lane known = lanes.get(other.getKey());
      waiting += known == null ? other.getValue() : known.waiting();
    }
    return waiting;
  }

  Fanout fanout(DeliveryKey key) {
    return fanouts.computeIfAbsent(
        key.parent(), group -> tx.fanout(group).orElseGet(() -> Rows.missingFanout(group)));
  }

  /** The fan-out, unless another node is working on it. */
  Optional<Fanout> claim(DeliveryKey group) {
    return Optional.ofNullable(
        fanouts.computeIfAbsent(group, key -> tx.claimFanout(key).orElse(null)));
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

  private void flush() {
    List<Lane.Change> changes = new ArrayList<>();
    lanesBefore.forEach(
        (recipient, before) -> changes.add(new Lane.Change(before, lane(recipient))));
    lanesBefore.clear();
    writeOut(newPushes, tx::insertPushes);
    writeOut(newDeliveries.values(), tx::insertDeliveries);
    writeOut(changedDeliveries.values(), tx::updateDeliveries);
    writeOut(changes, tx::changeLanes);
    writeOut(changedFanouts.values(), tx::putFanouts);
  }

  /** Writes everything, including what no query of a turn looks at. */
  void finish() {
    flush();
    writeOut(journal, tx::append);
    writeOut(notifications, tx::insertNotifications);
    Totals changes = backlog.changes();
    if (!changes.pending().isEmpty() || !changes.lanes().isEmpty()) {
      tx.addToTotals(changes);
    }
  }

  private static <T> void writeOut(Collection<T> rows, Consumer<Collection<T>> operation) {
    if (!rows.isEmpty()) {
      operation.accept(rows);
      rows.clear();
    }
  }
}
