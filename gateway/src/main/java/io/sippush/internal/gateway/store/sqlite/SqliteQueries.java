package io.sippush.internal.gateway.store.sqlite;

import io.sippush.internal.gateway.model.Priority;
import io.sippush.internal.gateway.model.Recipient;
import io.sippush.internal.gateway.store.Contents;
import io.sippush.internal.gateway.store.Delivery;
import io.sippush.internal.gateway.store.DeliveryKey;
import io.sippush.internal.gateway.store.DirectoryUpdates;
import io.sippush.internal.gateway.store.Fanout;
import io.sippush.internal.gateway.store.JournalEntry;
import io.sippush.internal.gateway.store.Lane;
import io.sippush.internal.gateway.store.Notification;
import io.sippush.internal.gateway.store.Phase;
import io.sippush.internal.gateway.store.PushRow;
import io.sippush.internal.gateway.store.Queries;
import io.sippush.internal.gateway.store.jdbc.JsonColumns;
import io.sippush.internal.gateway.store.jdbc.Rows;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Collectors;

/**
 * The reads. A query that needs a partial index repeats that index's condition, and names the index
 * so that it fails rather than scans. A plus before a parameter keeps SQLite from planning the
 * statement again for each value.
 */
@SuppressWarnings("EnumOrdinal") // Ordinals are the stored form, which a test pins.
class SqliteQueries implements Queries {
  static final String BY_KEY = "WHERE push = ? AND position = ? AND member = ?";

  final Sql sql;
  private final Contents contents;

  SqliteQueries(Sql sql, Contents contents) {
    this.sql = sql;
    this.contents = contents;
  }

  @Override
  public Map<Long, PushRow> pushes(Collection<Long> ids) {
    return byKey(
        ids, id -> sql.first(Rows.PUSH + "WHERE id = ?", row -> Rows.push(row, contents), id));
  }

  @Override
  public Map<PushRow.Name, Long> named(Collection<PushRow.Name> names) {
    Map<String, List<String>> byInitiator = new HashMap<>();
    names.forEach(
        name ->
            byInitiator
                .computeIfAbsent(name.initiator(), first -> new ArrayList<>())
                .add(name.pushId()));
    Map<PushRow.Name, Long> found = new HashMap<>();
    byInitiator.forEach(
        (initiator, pushIds) ->
            sql.each(
                "SELECT push_id, push.id FROM json_each(?) CROSS JOIN push INDEXED BY push_by_name ON initiator = ? AND push_id = value",
                row -> Map.entry(new PushRow.Name(initiator, row.getString(1)), row.getLong(2)),
                named -> found.put(named.getKey(), named.getValue()),
                JsonColumns.array(pushIds),
                initiator));
    return found;
  }

  @Override
  public Map<DeliveryKey, Delivery> deliveries(Collection<DeliveryKey> keys) {
    return byKey(
        keys,
        key ->
            sql.first(
                Rows.DELIVERY + BY_KEY, Rows::delivery, key.push(), key.address(), key.member()));
  }

  @Override
  public List<Delivery> waiting(Recipient recipient, Phase phase, int limit) {
    return sql.list(
        Rows.DELIVERY
            + """
        INDEXED BY delivery_queue WHERE phase < 3 AND recipient = ? AND phase = +?
        ORDER BY priority, push, position, member LIMIT +?""",
        Rows::delivery,
        recipient.uri(),
        phase.ordinal(),
        limit);
  }

  @Override
  public Map<Recipient, Delivery> heads(Collection<Recipient> recipients) {
    return byKey(recipients, recipient -> waiting(recipient, Phase.QUEUED, 1).stream().findFirst());
  }

  @Override
  public List<Delivery> due(Phase phase, long now, int limit) {
    return sql.list(
        Rows.DELIVERY
            + "INDEXED BY delivery_due WHERE phase < 4 AND phase = +? AND due <= ? ORDER BY due LIMIT +?",
        Rows::delivery,
        phase.ordinal(),
        now,
        limit);
  }

  @Override
  public List<Delivery> collapsible(Recipient recipient, String collapse) {
    return sql.list(
        Rows.DELIVERY
            + "INDEXED BY delivery_collapse WHERE phase < 4 AND recipient = ? AND collapse = ?",
        Rows::delivery,
        recipient.uri(),
        collapse);
  }

  @Override
  public List<Delivery> members(DeliveryKey after, int limit) {
    return sql.list(
        Rows.DELIVERY + "WHERE push = ? AND position = ? AND member > ? ORDER BY member LIMIT +?",
        Rows::delivery,
        after.push(),
        after.address(),
        after.member(),
        limit);
  }

  @Override
  public Map<Recipient, Lane> lanes(Collection<Recipient> recipients) {
    Map<Recipient, Lane> found = new HashMap<>();
    eachLaneBy("recipient", recipients, lane -> found.put(lane.recipient(), lane));
    return found;
  }

  private void eachLaneBy(String column, Collection<Recipient> keys, Consumer<Lane> visitor) {
    if (!keys.isEmpty()) {
      sql.each(
          "SELECT recipient, stage, waiting, priority, due FROM json_each(?) CROSS JOIN lane ON "
              + column
              + " = value",
          Rows::lane,
          visitor,
          JsonColumns.array(keys.stream().map(Recipient::uri).toList()));
    }
  }

  @Override
  public List<Lane> lanesOf(Collection<Recipient> users) {
    List<Lane> found = new ArrayList<>(lanes(users).values());
    eachLaneBy("owner", users, found::add);
    return found;
  }

  @Override
  public List<Lane> dueLanes(Lane.Stage stage, Priority priority, long now, int limit) {
    return sql.list(
        Rows.LANE + "WHERE stage = ? AND priority = ? AND due <= ? ORDER BY due LIMIT +?",
        Rows::lane,
        stage.ordinal(),
        priority.ordinal(),
        now,
        limit);
  }

  @Override
  public List<Lane> heldLanes(String after, int limit) {
    return sql.list(
        Rows.LANE + "WHERE recipient > ? AND +stage = 4 ORDER BY recipient LIMIT +?",
        Rows::lane,
        after,
        limit);
  }

  @Override
  public void eachLane(Lane.Stage stage, Consumer<Lane> visitor) {
    sql.each(Rows.LANE + "WHERE stage = ?", Rows::lane, visitor, stage.ordinal());
  }

  @Override
  public Optional<Fanout> fanout(DeliveryKey group) {
    return sql.first(
        Rows.FANOUT + "WHERE push = ? AND position = ?",
        Rows::fanout,
        group.push(),
        group.address());
  }

  @Override
  public Optional<Fanout> firstFanout(Fanout.Stage stage, long now) {
    return sql.first(
        Rows.FANOUT
            + "INDEXED BY fanout_work WHERE stage < 2 AND stage = +?"
            + " AND not_before <= ? ORDER BY priority, push, position LIMIT 1",
        Rows::fanout,
        stage.ordinal(),
        now);
  }

  @Override
  public Map<String, Long> pendingCounts() {
    Map<String, Long> counts = new HashMap<>();
    sql.each(
        "SELECT initiator, pending FROM tally",
        row -> Map.entry(row.getString(1), row.getLong(2)),
        count -> counts.put(count.getKey(), count.getValue()));
    return counts;
  }

  @Override
  public long lastPushId() {
    return sql.first("SELECT max(id) FROM push", row -> row.getLong(1)).orElseThrow();
  }

  @Override
  public boolean usesFile(String name) {
    return sql.exists("SELECT 1 FROM push INDEXED BY push_by_file WHERE file = ?", name);
  }

  @Override
  public List<JournalEntry> journal(long afterSequence, int limit) {
    return sql.list(
        Rows.JOURNAL + "WHERE sequence > ? ORDER BY sequence LIMIT +?",
        Rows::journal,
        afterSequence,
        limit);
  }

  @Override
  public List<String> endpoints(String after, int limit) {
    // One seek for each endpoint; DISTINCT could read every notification.
    List<String> found = new ArrayList<>();
    for (String last = after; found.size() < limit; last = found.get(found.size() - 1)) {
      if (!found.addAll(
          sql.list(
              "SELECT endpoint FROM notification WHERE endpoint > ? ORDER BY endpoint LIMIT 1",
              row -> row.getString(1),
              last))) {
        break;
      }
    }
    return found;
  }

  @Override
  public List<Notification> dueNotifications(String endpoint, long now, int limit) {
    return sql.list(
        Rows.NOTIFICATION + "WHERE endpoint = ? AND due <= ? ORDER BY due LIMIT +?",
        Rows::notification,
        endpoint,
        now,
        limit);
  }

  @Override
  public Set<Long> withNotifications(Collection<Long> pushes) {
    return pushes.stream()
        .filter(push -> sql.exists("SELECT 1 FROM notification WHERE push = ? LIMIT 1", push))
        .collect(Collectors.toSet());
  }

  @Override
  public void eachPresence(Consumer<byte[]> visitor) {
    sql.each("SELECT saved FROM presence", row -> Rows.blob(row, 1), visitor);
  }

  @Override
  public Optional<byte[]> property(String name) {
    return sql.first("SELECT value FROM property WHERE name = ?", row -> Rows.blob(row, 1), name);
  }

  @Override
  public DirectoryUpdates directory() {
    return new SqliteDirectory(sql);
  }

  /** For look-ups that find a row each, which costs more than the statement does. */
  private static <K, V> Map<K, V> byKey(Collection<K> keys, Function<K, Optional<V>> lookUp) {
    Map<K, V> found = new HashMap<>();
    keys.forEach(key -> lookUp.apply(key).ifPresent(value -> found.put(key, value)));
    return found;
  }
}
