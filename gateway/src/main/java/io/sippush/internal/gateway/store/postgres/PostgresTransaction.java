package io.sippush.internal.gateway.store.postgres;

import static io.sippush.internal.gateway.store.postgres.Pipeline.insert;
import static io.sippush.internal.gateway.store.postgres.Pipeline.unnest;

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
import io.sippush.internal.gateway.store.PushRow;
import io.sippush.internal.gateway.store.Registrations;
import io.sippush.internal.gateway.store.SharedTransaction;
import io.sippush.internal.gateway.store.Totals;
import io.sippush.internal.gateway.store.jdbc.Columns;
import io.sippush.internal.gateway.store.jdbc.Rows;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The writes: one statement for each batch. */
final class PostgresTransaction extends PostgresQueries implements SharedTransaction {
  private static final String INSERT_PUSHES = insert("push", Columns.PUSH);
  private static final String LEASE =
      "CASE WHEN given.phase = 3 THEN clock_timestamp() + ? * interval '1 ms' END";
  private static final Columns<Delivery> NEW_DELIVERY =
      Columns.NEW_DELIVERY.plus("sending_to", d -> d.sendingTo);
  private static final Columns<Delivery> PROGRESS =
      Columns.PROGRESS.plus("sending_to", d -> d.sendingTo);
  private static final String INSERT_DELIVERIES =
      "INSERT INTO delivery ("
          + NEW_DELIVERY.list()
          + ", leased_until) SELECT *, "
          + LEASE
          + " FROM "
          + unnest(NEW_DELIVERY);
  private static final String SAME_KEY =
      " WHERE (d.push, d.position, d.member) = (given.push, given.position, given.member)";
  private static final String UPDATE_DELIVERIES =
      "UPDATE delivery AS d SET "
          + assignments(Columns.PROGRESS, "given", Columns.KEY.names())
          + ", sending_to = CASE WHEN given.phase = 3 THEN coalesce(given.sending_to, d.sending_to) END, leased_until = "
          + LEASE
          + " FROM "
          + unnest(PROGRESS)
          + SAME_KEY;
  private static final String INSERT_LANES = insert("lane", Columns.LANE);
  private static final String PUT_LANES = upsert("lane", Columns.LANE, "recipient");
  private static final String PUT_FANOUTS = upsert("fanout", Columns.FANOUT, "push", "position");
  private static final String APPEND = insert("journal", Columns.JOURNAL);
  private static final String ADD_PENDING =
      insert("tally", Columns.TALLY)
          + " ON CONFLICT (initiator) DO UPDATE SET pending = tally.pending + excluded.pending";

  private final long leaseMillis;
  private final long node;

  /** The statements on rows that every node writes. */
  private final List<Runnable> closing = new ArrayList<>();

  PostgresTransaction(Pipeline sql, Contents contents, Duration lease, long node) {
    super(sql, contents, true);
    leaseMillis = lease.toMillis();
    this.node = node;
  }

  static String upsert(String table, Columns<?> columns, String... key) {
    return insert(table, columns)
        + " ON CONFLICT ("
        + String.join(", ", key)
        + ") DO UPDATE SET "
        + assignments(columns, "excluded", List.of(key));
  }

  private static String assignments(Columns<?> columns, String source, List<String> except) {
    return columns.names().stream()
        .filter(name -> !except.contains(name))
        .map(name -> name + " = " + source + "." + name)
        .collect(Collectors.joining(", "));
  }

  /**
   * Adds the statements that were kept for the end. They run under a lock that lasts through the
   * commit, so the journal's numbers become visible in order; and they travel with the commit, so
   * no node holds that lock while it thinks.
   */
  void close() {
    if (!closing.isEmpty()) {
      sql.later(Locks.JOURNAL);
      closing.forEach(Runnable::run);
    }
  }

  @Override
  public Opening open(
      Collection<Recipient> recipients,
      Collection<PushRow.Name> names,
      int pushes,
      Collection<DeliveryKey> attempts) {
    List<Lane> lanes = lanesSoon(recipients);
    var named = namedSoon(names);
    List<Long> ids =
        pushes == 0
            ? List.of()
            : sql.soon(
                "SELECT nextval('push_ids') FROM generate_series(1, ?)",
                row -> row.getLong(1),
                pushes);
    List<Delivery> reported = deliveriesSoon(BY_KEYS, attempts);
    Totals totals = totals();
    return new Opening(totals, lanes, map(named), ids, by(delivery -> delivery.key, reported));
  }

  private Totals totals() {
    Map<String, Long> pending = new HashMap<>();
    return sql.list(
            "SELECT high, medium, low, ready, initiator, pending FROM backlog LEFT JOIN tally ON true",
            row -> {
              if (row.getString(5) != null) {
                pending.put(row.getString(5), row.getLong(6));
              }
              return new Totals(
                  pending,
                  Map.of(
                      Priority.HIGH,
                      row.getLong(1),
                      Priority.MEDIUM,
                      row.getLong(2),
                      Priority.LOW,
                      row.getLong(3)),
                  row.getLong(4));
            })
        .get(0);
  }

  @Override
  public void addReady(Map<Priority, Long> lanes, long deliveries) {
    closing.add(
        () ->
            sql.later(
                "UPDATE backlog SET high = high + ?, medium = medium + ?, low = low + ?, ready = ready + ?",
                lanes.getOrDefault(Priority.HIGH, 0L),
                lanes.getOrDefault(Priority.MEDIUM, 0L),
                lanes.getOrDefault(Priority.LOW, 0L),
                deliveries));
  }

  @Override
  public void addPending(Map<String, Long> changes) {
    if (!changes.isEmpty()) {
      Set<Map.Entry<String, Long>> copy = Map.copyOf(changes).entrySet();
      closing.add(() -> sql.later(ADD_PENDING, Columns.TALLY, copy));
    }
  }

  @Override
  public void append(Collection<JournalEntry> entries) {
    List<JournalEntry> copy = List.copyOf(entries);
    closing.add(() -> sql.later(APPEND, Columns.JOURNAL, copy));
  }

  @Override
  public Map<DeliveryKey, Delivery> lock(Collection<DeliveryKey> keys) {
    return keys.isEmpty()
        ? Map.of()
        : by(
            delivery -> delivery.key,
            now(deliveriesSoon(BY_KEYS + "FOR UPDATE OF delivery", keys)));
  }

  @Override
  public List<Delivery> lapsed(int limit) {
    return sql.list(
        WITH_LANE
            + "WHERE leased_until < now() ORDER BY leased_until LIMIT ? FOR UPDATE SKIP LOCKED",
        Rows::delivery,
        limit);
  }

  @Override
  public void wakeOthers() {
    sql.later("SELECT pg_notify('" + Membership.CHANNEL + "', ?)", Long.toString(node));
  }

  @Override
  public void insertPushes(Collection<PushRow> pushes) {
    sql.later(INSERT_PUSHES, Columns.PUSH, pushes);
  }

  @Override
  public void keepPush(long id, long until) {
    sql.later("UPDATE push SET keep_until = ? WHERE id = ? AND keep_until < ?", until, id, until);
  }

  @Override
  public void deletePushes(Collection<Long> ids) {
    if (!ids.isEmpty()) {
      Object all = ids.toArray(Long[]::new);
      sql.later("DELETE FROM delivery WHERE push = ANY (?)", all);
      sql.later("DELETE FROM fanout WHERE push = ANY (?)", all);
      sql.later("DELETE FROM push WHERE id = ANY (?)", all);
    }
  }

  @Override
  public void insertDeliveries(Collection<Delivery> deliveries) {
    leasing(INSERT_DELIVERIES, NEW_DELIVERY, deliveries);
  }

  @Override
  public void updateDeliveries(Collection<Delivery> deliveries) {
    leasing(UPDATE_DELIVERIES, PROGRESS, deliveries);
  }

  private void leasing(
      String statement, Columns<Delivery> columns, Collection<Delivery> deliveries) {
    sql.later(
        statement,
        Stream.concat(Stream.of(leaseMillis), Arrays.stream(Pipeline.arrays(columns, deliveries)))
            .toArray());
  }

  @Override
  public void deleteDeliveries(Collection<DeliveryKey> keys) {
    sql.later(
        "DELETE FROM delivery AS d USING " + unnest(Columns.KEY) + SAME_KEY, Columns.KEY, keys);
  }

  @Override
  public void insertLanes(Collection<Lane> lanes) {
    sql.later(
        INSERT_LANES,
        Columns.LANE,
        lanes.stream().sorted(Comparator.comparing(lane -> lane.recipient().uri())).toList());
  }

  @Override
  public void putLanes(Collection<Lane> lanes) {
    sql.later(PUT_LANES, Columns.LANE, lanes);
  }

  @Override
  public void deleteLanes(Collection<Recipient> recipients) {
    sql.later("DELETE FROM lane WHERE recipient = ANY (?)", uris(recipients));
  }

  @Override
  public void putFanouts(Collection<Fanout> fanouts) {
    sql.later(PUT_FANOUTS, Columns.FANOUT, fanouts);
  }

  @Override
  public void trimJournal(long afterSequence, long throughSequence) {
    sql.later(
        "DELETE FROM journal WHERE sequence > ? AND sequence <= ?", afterSequence, throughSequence);
  }

  @Override
  public void insertNotifications(Collection<Notification> notifications) {
    sql.later(insert("notification", Columns.NOTIFICATION), Columns.NOTIFICATION, notifications);
  }

  @Override
  public void postponeNotifications(Collection<Notification> notifications) {
    sql.later(
        "UPDATE notification AS n SET due = given.due, attempts = given.attempts, leased_until = '-infinity' FROM "
            + unnest(Columns.NOTIFICATION)
            + " WHERE (n.push, n.position) = (given.push, given.position) AND n.attempts < given.attempts",
        Columns.NOTIFICATION,
        notifications);
  }

  @Override
  public void deleteNotifications(Collection<DeliveryKey> keys) {
    sql.later(
        "DELETE FROM notification AS n USING "
            + unnest(Columns.KEY)
            + " WHERE (n.push, n.position) = (given.push, given.position)",
        Columns.KEY,
        keys);
  }

  @Override
  public void putPresence(String key, byte[] saved, long expires) {
    sql.later(
        """
        INSERT INTO presence (name, expires, saved) VALUES (?, ?, ?)
        ON CONFLICT (name) DO UPDATE SET expires = excluded.expires, saved = excluded.saved""",
        key,
        expires,
        saved);
  }

  @Override
  public void deletePresence(String key) {
    sql.later("DELETE FROM presence WHERE name = ?", key);
  }

  @Override
  public void deleteExpiredPresence(long now) {
    sql.later("DELETE FROM presence WHERE expires <= ?", now);
  }

  @Override
  public void putProperty(String name, byte[] value) {
    sql.later(
        "INSERT INTO property (name, value) VALUES (?, ?) ON CONFLICT (name) DO UPDATE SET value = excluded.value",
        name,
        value);
  }

  @Override
  public DirectoryUpdates directory() {
    return new PostgresDirectory(sql, true, node);
  }

  @Override
  public Registrations registrations() {
    return new PostgresRegistrations(sql);
  }
}
