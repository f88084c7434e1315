package io.sippush.internal.gateway.store.jdbc;

import io.sippush.internal.gateway.model.Content;
import io.sippush.internal.gateway.model.Priority;
import io.sippush.internal.gateway.model.Recipient;
import io.sippush.internal.gateway.store.Contents;
import io.sippush.internal.gateway.store.Delivery;
import io.sippush.internal.gateway.store.DeliveryKey;
import io.sippush.internal.gateway.store.Fanout;
import io.sippush.internal.gateway.store.Lane;
import io.sippush.internal.gateway.store.LaneCount;
import io.sippush.internal.gateway.store.Phase;
import io.sippush.internal.gateway.store.PushRow;
import io.sippush.internal.gateway.store.Totals;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The reads, for either database. A query that needs a partial index repeats that index's
 * condition, and names the index so that SQLite fails rather than scans. A plus before a parameter
 * keeps SQLite from planning the statement again for each value.
 */
@SuppressWarnings("EnumOrdinal") // Ordinals are the stored form, which a test pins.
public abstract class SqlQueries extends JournalQueries {
  protected static final String QUEUE_ORDER = " ORDER BY priority, push, position, member LIMIT ";
  protected static final String CLAIM = " FOR UPDATE SKIP LOCKED";

  private static final int PAGE = 1000;

  protected SqlQueries(Sql sql, Contents contents) {
    super(sql, contents);
  }

  @Override
  public Map<Long, PushRow> pushes(Collection<Long> ids) {
    return ids.isEmpty()
        ? Map.of()
        : by(PushRow::id, sql.list(Rows.PUSH + "WHERE id = ANY (?)", Rows::push, Sql.longs(ids)));
  }

  @Override
  public Map<Long, Content> contents(Collection<Long> pushes) {
    Map<Long, Content> found = new HashMap<>();
    if (!pushes.isEmpty()) {
      sql.list(
              Rows.CONTENT + "WHERE id = ANY (?)",
              row -> Map.entry(row.getLong(1), Rows.content(row, contents)),
              Sql.longs(pushes))
          .forEach(read -> read.getValue().ifPresent(content -> found.put(read.getKey(), content)));
    }
    return found;
  }

  @Override
  public Map<PushRow.Name, Long> named(Collection<PushRow.Name> names) {
    return namedSoon(names).get();
  }

  final Supplier<Map<PushRow.Name, Long>> namedSoon(Collection<PushRow.Name> names) {
    List<List<Map.Entry<PushRow.Name, Long>>> found = new ArrayList<>();
    names.stream()
        .collect(Collectors.groupingBy(PushRow.Name::initiator))
        .forEach(
            (initiator, own) ->
                found.add(
                    sql.soon(
                        "SELECT push_id, id FROM push INDEXED BY push_by_name WHERE push_id IS NOT NULL AND initiator = ? AND push_id = ANY (?)",
                        row ->
                            Map.entry(
                                new PushRow.Name(initiator, row.getString(1)), row.getLong(2)),
                        initiator,
                        Sql.texts(own.stream().map(PushRow.Name::pushId)))));
    return () -> map(sql.now(found).stream().flatMap(List::stream).toList());
  }

  @Override
  public Map<DeliveryKey, Delivery> deliveries(Collection<DeliveryKey> keys) {
    return by(Delivery::key, sql.now(deliveriesSoon(keys, "")));
  }

  protected List<Delivery> deliveriesSoon(Collection<DeliveryKey> keys, String lock) {
    return keys.isEmpty()
        ? List.of()
        : sql.soon(Rows.DELIVERY, Columns.KEY, keys, lock, Rows::delivery);
  }

  @Override
  public List<Delivery> waiting(
      Recipient recipient, Phase phase, @Nullable Delivery after, int limit) {
    DeliveryKey key = after == null ? new DeliveryKey(0, 0, 0) : after.key();
    return sql.list(
        Rows.DELIVERY
            + "INDEXED BY delivery_queue WHERE phase < 3 AND recipient = ? AND phase = +? AND (priority, push, position, member) > (?, ?, ?, ?)"
            + QUEUE_ORDER
            + "+?",
        Rows::delivery,
        recipient.uri(),
        phase.ordinal(),
        after == null ? Integer.MIN_VALUE : after.priority().ordinal(),
        key.push(),
        key.address(),
        key.member(),
        limit);
  }

  @Override
  public int countWaiting(Recipient recipient, String initiator, String address) {
    return sql.first(
            """
        SELECT count(*) FROM delivery INDEXED BY delivery_queue
        WHERE phase < 3 AND recipient = ? AND coalesce(address, recipient) = ?
          AND (SELECT initiator FROM push WHERE id = delivery.push) = ?""",
            row -> row.getInt(1),
            recipient.uri(),
            address,
            initiator)
        .orElseThrow();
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
    return recipients.isEmpty() ? Map.of() : by(Lane::recipient, sql.now(lanesSoon(recipients)));
  }

  /** Locks are taken in one order, so that two turns wait for each other in one direction only. */
  protected List<Lane> lanesSoon(Collection<Recipient> recipients) {
    return recipients.isEmpty()
        ? List.of()
        : sql.soon(
            Rows.LANE + "WHERE recipient = ANY (?) ORDER BY recipient FOR UPDATE",
            Rows::lane,
            Sql.uris(recipients));
  }

  @Override
  public List<Lane> otherSpellings(Collection<String> subscribers) {
    return sql.now(otherSpellingsSoon(subscribers));
  }

  final List<Lane> otherSpellingsSoon(Collection<String> subscribers) {
    return subscribers.isEmpty()
        ? List.of()
        : sql.soon(
            Rows.LANE
                + "INDEXED BY lane_by_subscriber WHERE subscriber IS NOT NULL AND subscriber = ANY (?)",
            Rows::lane,
            Sql.texts(subscribers.stream()));
  }

  @Override
  public List<Lane> lanesOf(Collection<Recipient> users) {
    if (users.isEmpty()) {
      return List.of();
    }
    List<Lane> own = lanesSoon(users);
    List<Lane> terminals =
        sql.list(
            Rows.LANE
                + "INDEXED BY lane_by_owner WHERE owner IS NOT NULL AND owner = ANY (?) ORDER BY recipient FOR UPDATE",
            Rows::lane,
            Sql.uris(users));
    return Stream.concat(own.stream(), terminals.stream()).toList();
  }

  @Override
  public List<Lane> dueLanes(Lane.Stage stage, Priority priority, long now, int limit) {
    return sql.list(
        Rows.LANE
            + "INDEXED BY lane_work WHERE stage <> 2 AND stage = +? AND priority = ? AND due <= ? ORDER BY due LIMIT +?"
            + CLAIM,
        Rows::lane,
        stage.ordinal(),
        priority.ordinal(),
        now,
        limit);
  }

  @Override
  public List<Lane> firstLanes(LaneCount.Key queue, int limit) {
    boolean stalled = queue.stage() == Lane.Stage.STALLED;
    return sql.list(
        Rows.LANE
            + "INDEXED BY lane_by_sponsor WHERE stage IN (1, 3) AND sponsor = ? AND stage = +? AND priority = ? AND due >= ? ORDER BY due LIMIT +?"
            + CLAIM,
        Rows::lane,
        queue.sponsor(),
        (stalled ? Lane.Stage.RETRY : queue.stage()).ordinal(),
        queue.priority().ordinal(),
        stalled ? Columns.STALLED : Long.MIN_VALUE,
        limit);
  }

  @Override
  public List<Lane> heldLanes(String after, int limit) {
    return sql.list(
        Rows.LANE + "WHERE recipient > ? AND +stage = 4 ORDER BY recipient LIMIT +? FOR UPDATE",
        Rows::lane,
        after,
        limit);
  }

  @Override
  public Optional<Fanout> fanout(DeliveryKey group) {
    return fanout(group, " FOR UPDATE");
  }

  final Optional<Fanout> fanout(DeliveryKey group, String lock) {
    return sql.first(
        Rows.FANOUT + "WHERE push = ? AND position = ?" + lock,
        Rows::fanout,
        group.push(),
        group.address());
  }

  @Override
  public List<String> fanoutInitiators() {
    return distinct(
        "initiator",
        "fanout INDEXED BY fanout_by_initiator WHERE stage < 2 AND",
        ">=",
        "",
        Integer.MAX_VALUE);
  }

  @Override
  public List<Fanout> firstFanouts(String initiator, Fanout.Stage stage, long now, int limit) {
    return sql.list(
        Rows.FANOUT
            + "INDEXED BY fanout_by_initiator WHERE stage < 2 AND initiator = ? AND stage = +? AND not_before <= ? ORDER BY priority, push, position LIMIT +?",
        Rows::fanout,
        initiator,
        stage.ordinal(),
        now,
        limit);
  }

  @Override
  public List<Delivery> collapsibleGroups(String initiator, long roster, String collapse) {
    return sql.list(
        Rows.DELIVERY
            + """
        WHERE collapse = ? AND (push, position, member) IN (
          SELECT push, position, 0 FROM fanout INDEXED BY fanout_by_initiator
          WHERE stage < 2 AND initiator = ? AND stage = 0 AND roster = ?)""",
        Rows::delivery,
        collapse,
        initiator,
        roster);
  }

  @Override
  public long unexpandedMembers(String initiator) {
    return sql.first(
            "SELECT sum(size - expanded) FROM fanout INDEXED BY fanout_by_initiator WHERE stage < 2 AND initiator = ? AND stage = 0 AND size > expanded",
            row -> row.getLong(1),
            initiator)
        .orElseThrow();
  }

  @Override
  public Totals totals() {
    List<Map.Entry<String, Long>> pending =
        sql.soon(
            "SELECT initiator, pending FROM tally WHERE pending <> 0",
            row -> Map.entry(row.getString(1), row.getLong(2)));
    List<LaneCount> lanes =
        sql.list(
            "SELECT sponsor, stage, priority, lanes, ready FROM lane_count WHERE (lanes <> 0 OR ready <> 0) AND stage IN (1, 2, 6) AND priority IN (0, 1, 2)",
            Rows::laneCount);
    return new Totals(map(pending), lanes);
  }

  @Override
  public boolean usesFile(String name) {
    return sql.exists("SELECT 1 FROM push INDEXED BY push_by_file WHERE file = ?", name);
  }

  @Override
  public List<String> endpoints(String after, int limit) {
    return distinct("endpoint", "notification WHERE", ">", after, limit);
  }

  /** A column's values in order, by one seek for each; DISTINCT would read every row. */
  private List<String> distinct(
      String column, String fromWhere, String comparison, String start, int limit) {
    return sql.list(
        """
        WITH RECURSIVE found (name) AS (
          SELECT min(%1$s) FROM %2$s %1$s %3$s ?
          UNION ALL
          SELECT (SELECT min(%1$s) FROM %2$s %1$s > found.name) FROM found WHERE name IS NOT NULL)
        SELECT name FROM found WHERE name IS NOT NULL LIMIT +?"""
            .formatted(column, fromWhere, comparison),
        row -> row.getString(1),
        start,
        limit);
  }

  @Override
  public void eachPresence(Consumer<byte[]> visitor) {
    List<Map.Entry<String, byte[]>> page = presenceAfter("");
    while (!page.isEmpty()) {
      page.forEach(entry -> visitor.accept(entry.getValue()));
      page = presenceAfter(page.get(page.size() - 1).getKey());
    }
  }

  private List<Map.Entry<String, byte[]>> presenceAfter(String name) {
    return sql.list(
        "SELECT name, saved FROM presence WHERE name > ? ORDER BY name LIMIT +?",
        row -> Map.entry(row.getString(1), Rows.blob(row, 2)),
        name,
        PAGE);
  }

  @Override
  public Optional<byte[]> property(String name) {
    return sql.first("SELECT value FROM property WHERE name = ?", row -> Rows.blob(row, 1), name);
  }

  public static <K, V> Map<K, V> map(List<Map.Entry<K, V>> entries) {
    return entries.stream()
        .collect(Collectors.toMap(Map.Entry::getKey, Map.Entry::getValue, (first, same) -> first));
  }

  protected static <K, V> Map<K, V> by(Function<V, K> key, List<V> values) {
    return values.stream().collect(Collectors.toMap(key, value -> value, (first, same) -> first));
  }
}
