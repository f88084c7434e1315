package io.sippush.internal.gateway.store.sqlite;

import static io.sippush.internal.gateway.store.jdbc.Columns.values;
import static io.sippush.internal.gateway.store.sqlite.Sql.insert;

import io.sippush.internal.gateway.model.Recipient;
import io.sippush.internal.gateway.store.Contents;
import io.sippush.internal.gateway.store.Delivery;
import io.sippush.internal.gateway.store.DeliveryKey;
import io.sippush.internal.gateway.store.Fanout;
import io.sippush.internal.gateway.store.JournalEntry;
import io.sippush.internal.gateway.store.Lane;
import io.sippush.internal.gateway.store.Notification;
import io.sippush.internal.gateway.store.PushRow;
import io.sippush.internal.gateway.store.Transaction;
import io.sippush.internal.gateway.store.jdbc.Columns;
import java.util.Collection;
import java.util.Map;
import java.util.stream.Collectors;

/** The writes. */
final class SqliteTransaction extends SqliteQueries implements Transaction {
  private static final String INSERT_PUSH = "INSERT" + insert("push", Columns.PUSH);
  private static final String INSERT_DELIVERY = "INSERT" + insert("delivery", Columns.NEW_DELIVERY);
  private static final String UPDATE_DELIVERY =
      Columns.PROGRESS.names().stream()
          .filter(name -> !Columns.KEY.names().contains(name))
          .collect(Collectors.joining(" = ?, ", "UPDATE delivery SET ", " = ? " + BY_KEY));
  private static final String PUT_LANE =
      "INSERT"
          + insert("lane", Columns.LANE)
          + """
      ON CONFLICT (recipient) DO UPDATE SET stage = excluded.stage,
        waiting = excluded.waiting, priority = excluded.priority, due = excluded.due""";
  private static final String PUT_FANOUT = "REPLACE" + insert("fanout", Columns.FANOUT);
  private static final String ADD_PENDING =
      "INSERT"
          + insert("tally", Columns.TALLY)
          + " ON CONFLICT (initiator) DO UPDATE SET pending = pending + excluded.pending";
  private static final String APPEND = "INSERT" + insert("journal", Columns.JOURNAL);
  private static final String INSERT_NOTIFICATION =
      "INSERT" + insert("notification", Columns.NOTIFICATION);

  SqliteTransaction(Sql sql, Contents contents) {
    super(sql, contents);
  }

  @Override
  public void insertPushes(Collection<PushRow> pushes) {
    sql.batch(INSERT_PUSH, pushes, Columns.PUSH.values());
  }

  @Override
  public void keepPush(long id, long until) {
    sql.update("UPDATE push SET keep_until = ? WHERE id = ? AND keep_until < ?", until, id, until);
  }

  @Override
  public void deletePushes(Collection<Long> ids) {
    sql.batch("DELETE FROM delivery WHERE push = ?", ids, id -> values(id));
    sql.batch("DELETE FROM fanout WHERE push = ?", ids, id -> values(id));
    sql.batch("DELETE FROM push WHERE id = ?", ids, id -> values(id));
  }

  @Override
  public void insertDeliveries(Collection<Delivery> deliveries) {
    sql.batch(INSERT_DELIVERY, deliveries, Columns.NEW_DELIVERY.values());
  }

  @Override
  public void updateDeliveries(Collection<Delivery> deliveries) {
    sql.batch(UPDATE_DELIVERY, deliveries, Columns.PROGRESS.values());
  }

  @Override
  public void deleteDeliveries(Collection<DeliveryKey> keys) {
    sql.batch("DELETE FROM delivery " + BY_KEY, keys, Columns.KEY.values());
  }

  @Override
  public void insertLanes(Collection<Lane> lanes) {
    putLanes(lanes);
  }

  @Override
  public void putLanes(Collection<Lane> lanes) {
    sql.batch(PUT_LANE, lanes, Columns.LANE.values());
  }

  @Override
  public void deleteLanes(Collection<Recipient> recipients) {
    sql.batch(
        "DELETE FROM lane WHERE recipient = ?", recipients, recipient -> values(recipient.uri()));
  }

  @Override
  public void putFanouts(Collection<Fanout> fanouts) {
    sql.batch(PUT_FANOUT, fanouts, Columns.FANOUT.values());
  }

  @Override
  public void addPending(Map<String, Long> changes) {
    sql.batch(ADD_PENDING, changes.entrySet(), Columns.TALLY.values());
  }

  @Override
  public void append(Collection<JournalEntry> entries) {
    sql.batch(APPEND, entries, Columns.JOURNAL.values());
  }

  @Override
  public void trimJournal(long afterSequence, long throughSequence) {
    // SQLite numbers a row one above the highest, so an emptied journal keeps a blank last entry.
    sql.update(
        """
        INSERT INTO journal (at, push, position, member)
        SELECT 0, 0, 0, 0 WHERE (SELECT max(sequence) FROM journal) <= ?""",
        throughSequence);
    sql.update(
        "DELETE FROM journal WHERE sequence > ? AND sequence <= ?", afterSequence, throughSequence);
  }

  @Override
  public void insertNotifications(Collection<Notification> notifications) {
    sql.batch(INSERT_NOTIFICATION, notifications, Columns.NOTIFICATION.values());
  }

  @Override
  public void postponeNotifications(Collection<Notification> notifications) {
    sql.batch(
        "UPDATE notification SET due = ?, attempts = ? WHERE push = ? AND position = ?",
        notifications,
        n -> values(n.due(), n.attempts(), n.key().push(), n.key().address()));
  }

  @Override
  public void deleteNotifications(Collection<DeliveryKey> keys) {
    sql.batch(
        "DELETE FROM notification WHERE push = ? AND position = ?",
        keys,
        key -> values(key.push(), key.address()));
  }

  @Override
  public void putPresence(String key, byte[] saved, long expires) {
    sql.update(
        """
        INSERT INTO presence (name, expires, saved) VALUES (?, ?, ?)
        ON CONFLICT (name) DO UPDATE SET expires = excluded.expires, saved = excluded.saved""",
        key,
        expires,
        saved);
  }

  @Override
  public void deletePresence(String key) {
    sql.update("DELETE FROM presence WHERE name = ?", key);
  }

  @Override
  public void deleteExpiredPresence(long now) {
    sql.update("DELETE FROM presence WHERE expires <= ?", now);
  }

  @Override
  public void putProperty(String name, byte[] value) {
    sql.update("REPLACE INTO property (name, value) VALUES (?, ?)", name, value);
  }
}
