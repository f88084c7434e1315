package io.sippush.internal.gateway.store.sqlite;

import io.sippush.internal.gateway.model.Recipient;
import io.sippush.internal.gateway.store.Contents;
import io.sippush.internal.gateway.store.Delivery;
import io.sippush.internal.gateway.store.DeliveryKey;
import io.sippush.internal.gateway.store.DirectoryUpdates;
import io.sippush.internal.gateway.store.Lane;
import io.sippush.internal.gateway.store.Notification;
import io.sippush.internal.gateway.store.Phase;
import io.sippush.internal.gateway.store.jdbc.Columns;
import io.sippush.internal.gateway.store.jdbc.Rows;
import io.sippush.internal.gateway.store.jdbc.Sql;
import io.sippush.internal.gateway.store.jdbc.SqlTransaction;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.stream.LongStream;

/**
 * What SQLite does in its own way. With one writer, the attempts under way and their lanes can be
 * kept in memory: settling an attempt then reads nothing, and most lanes never get a row.
 */
@SuppressWarnings("EnumOrdinal") // Ordinals are the stored form, which a test pins.
final class SqliteTransaction extends SqlTransaction {
  private final CachedRows<DeliveryKey, Delivery> attempts = new CachedRows<>();
  private final CachedRows<Recipient, Lane> sendingLanes = new CachedRows<>();

  private long lastPushId;

  /** Serves one transaction after another on the connection. */
  SqliteTransaction(Sql sql, Contents contents) {
    super(sql, contents);
  }

  void committed() {
    attempts.commit();
    sendingLanes.commit();
  }

  void rolledBack() {
    attempts.rollBack();
    sendingLanes.rollBack();
  }

  @Override
  protected List<Long> idsSoon(int count, long now) {
    if (lastPushId == 0) {
      lastPushId = sql.first("SELECT max(id) FROM push", row -> row.getLong(1)).orElseThrow();
    }
    long first = Math.max(lastPushId + 1, now << 16);
    lastPushId = first + count - 1;
    return LongStream.range(first, first + count).boxed().toList();
  }

  @Override
  protected List<Delivery> deliveriesSoon(Collection<DeliveryKey> keys, String lock) {
    List<Delivery> found = new ArrayList<>();
    found.addAll(super.deliveriesSoon(attempts.find(keys, found), lock));
    return found;
  }

  @Override
  protected List<Lane> lanesSoon(Collection<Recipient> recipients) {
    List<Lane> found = new ArrayList<>();
    found.addAll(super.lanesSoon(sendingLanes.find(recipients, found)));
    return found;
  }

  /** A terminal's lane always has a row, so that it can be found by its user. */
  @Override
  protected boolean hasRow(Lane lane) {
    return lane.waiting() > 0 || (!lane.isEmpty() && lane.recipient().gruu().isPresent());
  }

  @Override
  public void changeLanes(Collection<Lane.Change> changes) {
    super.changeLanes(changes);
    for (Lane.Change change : changes) {
      Lane lane = change.after();
      sendingLanes.put(lane.recipient(), lane.stage() == Lane.Stage.SENDING ? lane : null);
    }
  }

  @Override
  public void insertDeliveries(Collection<Delivery> deliveries) {
    sql.insert("delivery", Columns.NEW_DELIVERY, deliveries, "");
    deliveries.forEach(this::remember);
  }

  @Override
  public void updateDeliveries(Collection<Delivery> deliveries) {
    sql.change("delivery", Columns.PROGRESS, Columns.KEY.names(), deliveries);
    deliveries.forEach(this::remember);
  }

  private void remember(Delivery delivery) {
    attempts.put(delivery.key(), delivery.phase() == Phase.SENDING ? delivery : null);
  }

  @Override
  public Map<Recipient, Delivery> heads(Collection<Recipient> recipients) {
    return by(
        Delivery::to,
        recipients.stream()
            .flatMap(recipient -> waiting(recipient, Phase.QUEUED, null, 1).stream())
            .toList());
  }

  @Override
  public List<Delivery> due(Phase phase, long after, long now, int limit) {
    return sql.list(
        Rows.DELIVERY
            + "INDEXED BY delivery_due WHERE phase < 4 AND phase = +? AND due > ? AND due <= ? ORDER BY due LIMIT +?",
        Rows::delivery,
        phase.ordinal(),
        after,
        now,
        limit);
  }

  /** Those of an earlier run, so it is asked before this one has begun any. */
  @Override
  public List<Delivery> abandoned(int limit) {
    return due(Phase.SENDING, Long.MIN_VALUE, Long.MAX_VALUE, limit);
  }

  @Override
  public void recountLanes() {
    addToLaneCounts(miscounted("stage = 2"));
  }

  @Override
  public void tidy(long now) {}

  @Override
  public void trimJournal(long afterSequence, long throughSequence) {
    // SQLite numbers a row one above the highest, so an emptied journal keeps a blank last entry.
    sql.later(
        "INSERT INTO journal (at, push, position, member) SELECT 0, 0, 0, 0 WHERE (SELECT max(sequence) FROM journal) <= ?",
        throughSequence);
    super.trimJournal(afterSequence, throughSequence);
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
  public void postponeNotifications(Collection<Notification> notifications) {
    notifications.forEach(
        n ->
            sql.later(
                "UPDATE notification SET due = ?, attempts = ? WHERE push = ? AND position = ?",
                n.due(),
                n.attempts(),
                n.key().push(),
                n.key().address()));
  }

  @Override
  public DirectoryUpdates directory() {
    return new SqliteDirectory(sql);
  }
}
