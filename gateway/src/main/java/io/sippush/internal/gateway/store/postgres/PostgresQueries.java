package io.sippush.internal.gateway.store.postgres;

import static io.sippush.internal.gateway.store.postgres.Pipeline.arrays;
import static io.sippush.internal.gateway.store.postgres.Pipeline.texts;
import static io.sippush.internal.gateway.store.postgres.Pipeline.unnest;
import static java.util.stream.Collectors.toMap;

import io.sippush.internal.gateway.model.Priority;
import io.sippush.internal.gateway.model.Recipient;
import io.sippush.internal.gateway.store.Contents;
import io.sippush.internal.gateway.store.Delivery;
import io.sippush.internal.gateway.store.DeliveryKey;
import io.sippush.internal.gateway.store.DirectoryQueries;
import io.sippush.internal.gateway.store.Fanout;
import io.sippush.internal.gateway.store.JournalEntry;
import io.sippush.internal.gateway.store.Lane;
import io.sippush.internal.gateway.store.Notification;
import io.sippush.internal.gateway.store.Phase;
import io.sippush.internal.gateway.store.PushRow;
import io.sippush.internal.gateway.store.Queries;
import io.sippush.internal.gateway.store.jdbc.Columns;
import io.sippush.internal.gateway.store.jdbc.Rows;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;

/**
 * The reads: one statement for each batch. A query that needs a partial index repeats its
 * condition.
 */
@SuppressWarnings("EnumOrdinal") // Ordinals are the stored form, which a test pins.
class PostgresQueries implements Queries {
  static final String BY_KEYS =
      Rows.DELIVERY + "JOIN " + unnest(Columns.KEY) + " USING (push, position, member) ";

  /** Deliveries with their lanes, so that both can be locked. */
  static final String WITH_LANE =
      Rows.DELIVERY + "JOIN (SELECT recipient FROM lane) AS lane USING (recipient) ";

  private static final String IN_ORDER = " ORDER BY priority, push, position, member LIMIT ";
  private static final int PAGE = 1000;
  private static final Columns<PushRow.Name> NAME =
      Columns.of(
          "initiator text, push_id text", name -> Columns.values(name.initiator(), name.pushId()));
  private static final String NAMED =
      "SELECT initiator, push_id, id FROM push JOIN "
          + unnest(NAME)
          + " USING (initiator, push_id)";

  final Pipeline sql;
  private final Contents contents;

  /** What follows a query whose rows a transaction must have to itself. */
  private final String lock;

  /** Likewise, where rows that another node has are not waited for. */
  private final String claim;

  PostgresQueries(Pipeline sql, Contents contents, boolean locking) {
    this.sql = sql;
    this.contents = contents;
    lock = locking ? " FOR UPDATE" : "";
    claim = locking ? " FOR UPDATE SKIP LOCKED" : "";
  }

  @Override
  public Map<Long, PushRow> pushes(Collection<Long> ids) {
    return ids.isEmpty()
        ? Map.of()
        : by(
            PushRow::id,
            sql.list(
                Rows.PUSH + "WHERE id = ANY (?)",
                row -> Rows.push(row, contents),
                (Object) ids.toArray(Long[]::new)));
  }

  @Override
  public Map<PushRow.Name, Long> named(Collection<PushRow.Name> names) {
    return map(now(namedSoon(names)));
  }

  final List<Map.Entry<PushRow.Name, Long>> namedSoon(Collection<PushRow.Name> names) {
    return names.isEmpty()
        ? List.of()
        : sql.soon(
            NAMED,
            row -> Map.entry(new PushRow.Name(row.getString(1), row.getString(2)), row.getLong(3)),
            arrays(NAME, names));
  }

  /** The rows of a query that was waiting. */
  final <T> List<T> now(List<T> rows) {
    sql.flush();
    return rows;
  }

  @Override
  public Map<DeliveryKey, Delivery> deliveries(Collection<DeliveryKey> keys) {
    return by(delivery -> delivery.key, now(deliveriesSoon(BY_KEYS, keys)));
  }

  final List<Delivery> deliveriesSoon(String query, Collection<DeliveryKey> keys) {
    return keys.isEmpty() ? List.of() : sql.soon(query, Rows::delivery, arrays(Columns.KEY, keys));
  }

  @Override
  public List<Delivery> waiting(Recipient recipient, Phase phase, int limit) {
    return sql.list(
        Rows.DELIVERY + "WHERE phase < 3 AND recipient = ? AND phase = ?" + IN_ORDER + "?",
        Rows::delivery,
        recipient.uri(),
        phase.ordinal(),
        limit);
  }

  @Override
  public Map<Recipient, Delivery> heads(Collection<Recipient> recipients) {
    return recipients.isEmpty()
        ? Map.of()
        : by(
            Delivery::to,
            sql.list(
                "SELECT head.* FROM unnest(?::text[]) AS uri, LATERAL ("
                    + Rows.DELIVERY
                    + "WHERE recipient = uri AND phase = 0"
                    + IN_ORDER
                    + "1) AS head",
                Rows::delivery,
                uris(recipients)));
  }

  @Override
  public List<Delivery> due(Phase phase, long now, int limit) {
    return phase == Phase.SENDING
        ? sql.list(
            Rows.DELIVERY + "WHERE leased_until IS NOT NULL AND due <= ? ORDER BY due LIMIT ?",
            Rows::delivery,
            now,
            limit)
        : sql.list(
            (claim.isEmpty() ? Rows.DELIVERY : WITH_LANE)
                + "WHERE phase < 3 AND phase = ? AND due <= ? ORDER BY due LIMIT ?"
                + claim,
            Rows::delivery,
            phase.ordinal(),
            now,
            limit);
  }

  @Override
  public List<Delivery> collapsible(Recipient recipient, String collapse) {
    return sql.list(
        Rows.DELIVERY + "WHERE phase < 4 AND recipient = ? AND collapse = ?",
        Rows::delivery,
        recipient.uri(),
        collapse);
  }

  @Override
  public List<Delivery> members(DeliveryKey after, int limit) {
    return sql.list(
        Rows.DELIVERY + "WHERE push = ? AND position = ? AND member > ? ORDER BY member LIMIT ?",
        Rows::delivery,
        after.push(),
        after.address(),
        after.member(),
        limit);
  }

  @Override
  public Map<Recipient, Lane> lanes(Collection<Recipient> recipients) {
    return recipients.isEmpty() ? Map.of() : by(Lane::recipient, now(lanesSoon(recipients)));
  }

  /** Locks are taken in one order, so that two turns wait for each other in one direction only. */
  final List<Lane> lanesSoon(Collection<Recipient> recipients) {
    return recipients.isEmpty()
        ? List.of()
        : sql.soon(
            Rows.LANE + "WHERE recipient = ANY (?) ORDER BY recipient" + lock,
            Rows::lane,
            uris(recipients));
  }

  @Override
  public List<Lane> lanesOf(Collection<Recipient> users) {
    return users.isEmpty()
        ? List.of()
        : sql.list(
            Rows.LANE
                + "WHERE recipient = ANY (?::text[] || ARRAY(SELECT recipient FROM lane WHERE owner = ANY (?))) ORDER BY recipient"
                + lock,
            Rows::lane,
            uris(users),
            uris(users));
  }

  @Override
  public List<Lane> dueLanes(Lane.Stage stage, Priority priority, long now, int limit) {
    return sql.list(
        Rows.LANE
            + "WHERE stage <> 2 AND stage = ? AND priority = ? AND due <= ? ORDER BY due LIMIT ?"
            + claim,
        Rows::lane,
        stage.ordinal(),
        priority.ordinal(),
        now,
        limit);
  }

  @Override
  public List<Lane> heldLanes(String after, int limit) {
    return page(Lane.Stage.HELD, after, limit);
  }

  private List<Lane> page(Lane.Stage stage, String after, int limit) {
    return sql.list(
        Rows.LANE + "WHERE recipient > ? AND stage = ? ORDER BY recipient LIMIT ?" + lock,
        Rows::lane,
        after,
        stage.ordinal(),
        limit);
  }

  @Override
  public void eachLane(Lane.Stage stage, Consumer<Lane> visitor) {
    eachPage(after -> page(stage, after, PAGE), lane -> lane.recipient().uri(), visitor);
  }

  @Override
  public Optional<Fanout> fanout(DeliveryKey group) {
    return sql.first(
        Rows.FANOUT + "WHERE push = ? AND position = ?" + lock,
        Rows::fanout,
        group.push(),
        group.address());
  }

  @Override
  public Optional<Fanout> firstFanout(Fanout.Stage stage, long now) {
    return sql.first(
        Rows.FANOUT
            + "WHERE stage < 2 AND stage = ? AND not_before <= ? ORDER BY priority, push, position LIMIT 1"
            + claim,
        Rows::fanout,
        stage.ordinal(),
        now);
  }

  @Override
  public Map<String, Long> pendingCounts() {
    return map(
        sql.list(
            "SELECT initiator, pending FROM tally",
            row -> Map.entry(row.getString(1), row.getLong(2))));
  }

  @Override
  public long lastPushId() {
    return sql.first("SELECT max(id) FROM push", row -> row.getLong(1)).orElseThrow();
  }

  @Override
  public boolean usesFile(String name) {
    return sql.exists("SELECT FROM push WHERE file = ?", name);
  }

  @Override
  public List<JournalEntry> journal(long afterSequence, int limit) {
    return sql.list(
        Rows.JOURNAL + "WHERE sequence > ? ORDER BY sequence LIMIT ?",
        Rows::journal,
        afterSequence,
        limit);
  }

  /** One seek for each endpoint; DISTINCT would read every notification. */
  @Override
  public List<String> endpoints(String after, int limit) {
    return sql.list(
        """
        WITH RECURSIVE found (endpoint) AS (
          SELECT min(endpoint) FROM notification WHERE endpoint > ?
          UNION ALL
          SELECT (SELECT min(endpoint) FROM notification WHERE endpoint > found.endpoint)
          FROM found WHERE endpoint IS NOT NULL)
        SELECT endpoint FROM found WHERE endpoint IS NOT NULL LIMIT ?""",
        row -> row.getString(1),
        after,
        limit);
  }

  @Override
  public List<Notification> dueNotifications(String endpoint, long now, int limit) {
    return sql.list(
        Rows.NOTIFICATION
            + "WHERE endpoint = ? AND due <= ? AND leased_until < now() ORDER BY due LIMIT ?",
        Rows::notification,
        endpoint,
        now,
        limit);
  }

  @Override
  public Set<Long> withNotifications(Collection<Long> pushes) {
    return pushes.isEmpty()
        ? Set.of()
        : Set.copyOf(
            sql.list(
                "SELECT push FROM notification WHERE push = ANY (?)",
                row -> row.getLong(1),
                (Object) pushes.toArray(Long[]::new)));
  }

  @Override
  public void eachPresence(Consumer<byte[]> visitor) {
    eachPage(
        after ->
            sql.list(
                "SELECT name, saved FROM presence WHERE name > ? ORDER BY name LIMIT ?",
                row -> Map.entry(row.getString(1), row.getBytes(2)),
                after,
                PAGE),
        Map.Entry::getKey,
        entry -> visitor.accept(entry.getValue()));
  }

  @Override
  public Optional<byte[]> property(String name) {
    return sql.first("SELECT value FROM property WHERE name = ?", row -> row.getBytes(1), name);
  }

  @Override
  public DirectoryQueries directory() {
    return new PostgresDirectory(sql, false, 0);
  }

  static Object uris(Collection<Recipient> recipients) {
    return texts(recipients.stream().map(Recipient::uri));
  }

  static <K, V> Map<K, V> map(List<Map.Entry<K, V>> entries) {
    return entries.stream()
        .collect(toMap(Map.Entry::getKey, Map.Entry::getValue, (first, same) -> first));
  }

  static <K, V> Map<K, V> by(Function<V, K> key, List<V> values) {
    return values.stream().collect(toMap(key, value -> value, (first, same) -> first));
  }

  private static <T> void eachPage(
      Function<String, List<T>> pageAfter, Function<T, String> key, Consumer<T> visitor) {
    for (List<T> page = pageAfter.apply("");
        !page.isEmpty();
        page = pageAfter.apply(key.apply(page.get(page.size() - 1)))) {
      page.forEach(visitor);
    }
  }
}
