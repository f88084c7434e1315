package io.sippush.internal.gateway.store.postgres;

import io.sippush.internal.gateway.model.Priority;
import io.sippush.internal.gateway.model.Recipient;
import io.sippush.internal.gateway.store.Contents;
import io.sippush.internal.gateway.store.Delivery;
import io.sippush.internal.gateway.store.DeliveryKey;
import io.sippush.internal.gateway.store.DirectoryUpdates;
import io.sippush.internal.gateway.store.JournalEntry;
import io.sippush.internal.gateway.store.Lane;
import io.sippush.internal.gateway.store.LaneCount;
import io.sippush.internal.gateway.store.Notification;
import io.sippush.internal.gateway.store.Phase;
import io.sippush.internal.gateway.store.Registrations;
import io.sippush.internal.gateway.store.SharedTransaction;
import io.sippush.internal.gateway.store.Totals;
import io.sippush.internal.gateway.store.jdbc.Columns;
import io.sippush.internal.gateway.store.jdbc.Rows;
import io.sippush.internal.gateway.store.jdbc.Sql;
import io.sippush.internal.gateway.store.jdbc.SqlTransaction;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** What PostgreSQL does in its own way: leases, and the rows that every node writes. */
@SuppressWarnings("EnumOrdinal") // Ordinals are the stored form, which a test pins.
final class PostgresTransaction extends SqlTransaction implements SharedTransaction {
  /** Deliveries with their lanes, so that both can be locked. */
  private static final String WITH_LANE =
      Rows.DELIVERY + "JOIN (SELECT recipient FROM lane) AS lane USING (recipient) ";

  private static final String UNTIL = "clock_timestamp() + ? * interval '1 ms'";
  private static final Columns<Delivery> NEW_DELIVERY =
      Columns.NEW_DELIVERY.plus("sending_to", Delivery::sendingTo);
  private static final Columns<Delivery> PROGRESS =
      Columns.PROGRESS.plus("sending_to", Delivery::sendingTo);
  private static final String SAME_KEY = Pipeline.whereGiven("delivery", Columns.KEY.names());

  private static final String INSERT_DELIVERIES =
      "INSERT INTO delivery ("
          + NEW_DELIVERY.list()
          + ", leased_until) SELECT *, CASE WHEN given.phase = 3 THEN "
          + UNTIL
          + " END FROM "
          + Pipeline.unnest(NEW_DELIVERY);

  /** A change to an attempt under way keeps its user and its lease. */
  private static final String UPDATE_DELIVERIES =
      "UPDATE delivery SET "
          + Columns.PROGRESS.assignments("given.%s", Columns.KEY.names())
          + ", sending_to = CASE WHEN given.phase = 3 THEN coalesce(given.sending_to, delivery.sending_to) END"
          + ", leased_until = CASE WHEN given.phase <> 3 THEN NULL WHEN delivery.phase = 3 AND delivery.claim = given.claim AND delivery.attempts = given.attempts AND delivery.due = given.due THEN leased_until ELSE "
          + UNTIL
          + " END FROM "
          + Pipeline.unnest(PROGRESS)
          + SAME_KEY;

  private static final String RENEW_LEASES =
      "UPDATE delivery SET leased_until = "
          + UNTIL
          + " FROM "
          + Pipeline.unnest(Columns.KEY)
          + SAME_KEY;

  private static final int MAX_USERS_PURGED = 5000;

  private final Pipeline pipeline;
  private final long leaseMillis;
  private final long node;

  /** The statements on rows that every node writes. */
  private final List<Runnable> closing = new ArrayList<>();

  PostgresTransaction(Pipeline pipeline, Contents contents, Duration lease, long node) {
    super(pipeline, contents);
    this.pipeline = pipeline;
    leaseMillis = lease.toMillis();
    this.node = node;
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
  public void append(Collection<JournalEntry> entries) {
    List<JournalEntry> copy = List.copyOf(entries);
    closing.add(() -> super.append(copy));
  }

  @Override
  public void addToTotals(Totals changes) {
    closing.add(
        () -> {
          super.addToTotals(changes);
          addToBacklog(changes.lanes());
        });
    if (changes.lanes().stream()
        .anyMatch(change -> change.key().stage() == Lane.Stage.READY && change.lanes() > 0)) {
      sql.later("SELECT pg_notify('" + Membership.CHANNEL + "', ?)", Long.toString(node));
    }
  }

  /** Nodes of schema 1 go by this table. */
  private void addToBacklog(Collection<LaneCount> changes) {
    long[] lanes = new long[Priority.values().length];
    long ready = 0;
    for (LaneCount change : changes) {
      lanes[change.key().priority().ordinal()] +=
          change.key().stage() == Lane.Stage.READY ? change.lanes() : 0;
      ready += change.ready();
    }
    if (!changes.isEmpty()) {
      sql.later(
          "UPDATE backlog SET high = high + ?, medium = medium + ?, low = low + ?, ready = ready + ?",
          lanes[0],
          lanes[1],
          lanes[2],
          ready);
    }
  }

  /** Chores run one at a time, so no two nodes add the same correction. */
  @Override
  public void recountLanes() {
    List<LaneCount> corrections =
        miscounted(
            "stage = 2 AND recipient = ANY (ARRAY(SELECT recipient FROM delivery WHERE leased_until IS NOT NULL))");
    if (!corrections.isEmpty()) {
      closing.add(() -> addToLaneCounts(corrections));
    }
  }

  /**
   * Nodes of schema 1 change lanes without counting them, so while any runs they are counted
   * afresh.
   */
  @Override
  public void tidy(long now) {
    registrations().purge(now, MAX_USERS_PURGED);
    if (sql.exists(
        "SELECT FROM node WHERE schema_version < 2 AND (state = 0 OR leased_until > now() - interval '1 minute')")) {
      recountLanes();
    }
  }

  @Override
  protected List<Long> idsSoon(int count, long now) {
    return sql.soon(
        "SELECT nextval('push_ids') FROM generate_series(1, ?)", row -> row.getLong(1), count);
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
                    + QUEUE_ORDER
                    + "1) AS head",
                Rows::delivery,
                Sql.uris(recipients)));
  }

  @Override
  public List<Delivery> due(Phase phase, long after, long now, int limit) {
    return sql.list(
        WITH_LANE
            + "WHERE phase < 3 AND phase = ? AND due > ? AND due <= ? ORDER BY due LIMIT ?"
            + CLAIM,
        Rows::delivery,
        phase.ordinal(),
        after,
        now,
        limit);
  }

  @Override
  public List<Delivery> abandoned(int limit) {
    return sql.list(
        WITH_LANE + "WHERE leased_until < now() ORDER BY leased_until LIMIT ?" + CLAIM,
        Rows::delivery,
        limit);
  }

  @Override
  public List<DeliveryKey> withdrawnAttempts() {
    return sql.list(
        "SELECT push, position, member FROM delivery WHERE leased_until IS NOT NULL AND withdrawn",
        Rows::key);
  }

  @Override
  public void insertDeliveries(Collection<Delivery> deliveries) {
    leasing(INSERT_DELIVERIES, NEW_DELIVERY, deliveries);
  }

  @Override
  public void updateDeliveries(Collection<Delivery> deliveries) {
    leasing(UPDATE_DELIVERIES, PROGRESS, deliveries);
  }

  @Override
  public void renewLeases(Collection<DeliveryKey> attempts) {
    leasing(RENEW_LEASES, Columns.KEY, attempts);
  }

  private <T> void leasing(String statement, Columns<T> columns, Collection<T> rows) {
    if (!rows.isEmpty()) {
      sql.later(
          statement,
          Stream.concat(Stream.of(leaseMillis), Arrays.stream(Pipeline.arrays(columns, rows)))
              .toArray());
    }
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
  public void postponeNotifications(Collection<Notification> notifications) {
    pipeline.later(
        "UPDATE notification SET due = given.due, attempts = given.attempts, leased_until = '-infinity' FROM "
            + Pipeline.unnest(Columns.NOTIFICATION)
            + Pipeline.whereGiven("notification", Columns.ADDRESS_KEY.names())
            + " AND notification.attempts < given.attempts",
        Columns.NOTIFICATION,
        notifications);
  }

  @Override
  public DirectoryUpdates directory() {
    return new PostgresDirectory(sql, node);
  }

  @Override
  public Registrations registrations() {
    return new PostgresRegistrations(pipeline);
  }

  @Override
  public void announce(String text) {
    sql.later("SELECT pg_notify('" + Membership.ANNOUNCEMENTS + "', ?)", node + " " + text);
  }
}
