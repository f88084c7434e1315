package io.sippush.internal.gateway.store.jdbc;

import io.sippush.internal.gateway.model.Recipient;
import io.sippush.internal.gateway.store.Contents;
import io.sippush.internal.gateway.store.Delivery;
import io.sippush.internal.gateway.store.DeliveryKey;
import io.sippush.internal.gateway.store.Fanout;
import io.sippush.internal.gateway.store.JournalEntry;
import io.sippush.internal.gateway.store.Lane;
import io.sippush.internal.gateway.store.LaneCount;
import io.sippush.internal.gateway.store.Notification;
import io.sippush.internal.gateway.store.PushRow;
import io.sippush.internal.gateway.store.Totals;
import io.sippush.internal.gateway.store.Transaction;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;

/** The writes, for either database. */
public abstract class SqlTransaction extends SqlQueries implements Transaction {
  private static final String PUT_LANE = Columns.LANE.replacing("recipient");
  private static final String PUT_FANOUT = Columns.FANOUT.replacing("push", "position");

  /** One statement, so that it sees the lanes and their totals at the same moment. */
  private static final String MISCOUNTED =
      """
      SELECT sponsor, stage, priority, sum(lanes), sum(ready) FROM (
        SELECT sponsor, stage, priority, 1 AS lanes, %1$s AS ready FROM lane WHERE stage = 1
        UNION ALL
        SELECT sponsor, stage, priority, 0, %1$s FROM lane WHERE %3$s
        UNION ALL
        SELECT sponsor, 6, priority, 1, 0 FROM lane WHERE stage = 3 AND priority IN (0, 1, 2) AND due >= %2$d
        UNION ALL
        SELECT sponsor, stage, priority, -lanes, -ready FROM lane_count WHERE stage IN (1, 2, 6)) AS counted
      WHERE priority IN (0, 1, 2) GROUP BY sponsor, stage, priority""";

  protected SqlTransaction(Sql sql, Contents contents) {
    super(sql, contents);
  }

  /** Ids for new pushes, which are there after the next flush. */
  protected abstract List<Long> idsSoon(int count, long now);

  protected boolean hasRow(Lane lane) {
    return !lane.isEmpty();
  }

  @Override
  public Opening open(Needs needs) {
    List<Lane> lanes = lanesSoon(needs.recipients());
    List<Lane> otherSpellings = otherSpellingsSoon(needs.subscribers());
    Supplier<Map<PushRow.Name, Long>> named = namedSoon(needs.names());
    List<Long> ids = needs.pushes() == 0 ? List.of() : idsSoon(needs.pushes(), needs.now());
    List<Delivery> attempts = deliveriesSoon(needs.attempts(), "");
    Totals totals = totals();
    return new Opening(
        totals, lanes, otherSpellings, named.get(), ids, by(Delivery::key, attempts));
  }

  @Override
  public Map<DeliveryKey, Delivery> lock(Collection<DeliveryKey> keys) {
    return by(Delivery::key, sql.now(deliveriesSoon(keys, " FOR UPDATE OF delivery")));
  }

  @Override
  public Optional<Fanout> claimFanout(DeliveryKey group) {
    return fanout(group, CLAIM);
  }

  @Override
  public void insertPushes(Collection<PushRow.Whole> pushes) {
    sql.insert("push", Columns.PUSH, pushes, "");
  }

  @Override
  public void keepPush(long id, long until) {
    sql.later("UPDATE push SET keep_until = ? WHERE id = ? AND keep_until < ?", until, id, until);
  }

  @Override
  public void deletePushes(Collection<Long> ids) {
    if (!ids.isEmpty()) {
      sql.later("DELETE FROM delivery WHERE push = ANY (?)", Sql.longs(ids));
      sql.later("DELETE FROM fanout WHERE push = ANY (?)", Sql.longs(ids));
      sql.later("DELETE FROM push WHERE id = ANY (?)", Sql.longs(ids));
    }
  }

  @Override
  public void deleteDeliveries(Collection<DeliveryKey> keys) {
    sql.delete("delivery", Columns.KEY, keys);
  }

  /**
   * A lane that had no row is inserted, so that the turn fails if another node has made one since.
   */
  @Override
  public void changeLanes(Collection<Lane.Change> changes) {
    List<Lane> added = new ArrayList<>();
    List<Lane> kept = new ArrayList<>();
    List<Recipient> emptied = new ArrayList<>();
    for (Lane.Change change : changes) {
      if (hasRow(change.after())) {
        (hasRow(change.before()) ? kept : added).add(change.after());
      } else if (hasRow(change.before())) {
        emptied.add(change.after().recipient());
      }
    }
    added.sort(Comparator.comparing(lane -> lane.recipient().uri()));
    sql.insert("lane", Columns.LANE, added, "");
    sql.insert("lane", Columns.LANE, kept, PUT_LANE);
    if (!emptied.isEmpty()) {
      sql.later("DELETE FROM lane WHERE recipient = ANY (?)", Sql.uris(emptied));
    }
  }

  @Override
  public void putFanouts(Collection<Fanout> fanouts) {
    sql.insert("fanout", Columns.FANOUT, fanouts, PUT_FANOUT);
  }

  @Override
  public void addToTotals(Totals changes) {
    sql.insert(
        "tally",
        Columns.TALLY,
        changes.pending().entrySet(),
        " ON CONFLICT (initiator) DO UPDATE SET pending = tally.pending + excluded.pending");
    addToLaneCounts(changes.lanes());
  }

  protected final void addToLaneCounts(Collection<LaneCount> changes) {
    sql.insert(
        "lane_count",
        Columns.LANE_COUNT,
        changes,
        " ON CONFLICT (sponsor, stage, priority) DO UPDATE SET lanes = lane_count.lanes + excluded.lanes, ready = lane_count.ready + excluded.ready");
  }

  /**
   * Has the lanes tried again that no query would find, since their stage or priority is damaged.
   */
  private void mendLanes() {
    for (String damaged :
        List.of(
            "stage < 0",
            "stage > 5",
            "stage IN (1, 3, 4, 5) AND priority < 0",
            "stage IN (1, 3, 4, 5) AND priority > 2")) {
      List<Lane> found =
          sql.list(
              Rows.LANE + "WHERE stage <> 2 AND " + damaged + " LIMIT 10000" + CLAIM, Rows::lane);
      sql.insert("lane", Columns.LANE, found, PUT_LANE);
    }
  }

  /**
   * What has to be added to the totals of the lanes to make them true.
   *
   * @param sending a condition that finds the lanes which are sending, by an index
   */
  protected final List<LaneCount> miscounted(String sending) {
    String ready = "CASE WHEN waiting < %1$d THEN waiting ELSE %1$d END".formatted(Lane.MOST_READY);
    mendLanes();
    return sql.list(MISCOUNTED.formatted(ready, Columns.STALLED, sending), Rows::laneCount).stream()
        .filter(count -> !count.isZero())
        .toList();
  }

  @Override
  public void append(Collection<JournalEntry> entries) {
    sql.insert("journal", Columns.JOURNAL, entries, "");
  }

  @Override
  public void trimJournal(long afterSequence, long throughSequence) {
    sql.later(
        "DELETE FROM journal WHERE sequence > ? AND sequence <= ?", afterSequence, throughSequence);
  }

  @Override
  public void insertNotifications(Collection<Notification> notifications) {
    sql.insert("notification", Columns.NOTIFICATION, notifications, "");
  }

  @Override
  public void deleteNotifications(Collection<DeliveryKey> keys) {
    sql.delete("notification", Columns.ADDRESS_KEY, keys);
  }

  @Override
  public void putPresence(String key, byte[] saved, long expires) {
    sql.later(
        "INSERT INTO presence (name, expires, saved) VALUES (?, ?, ?) ON CONFLICT (name) DO UPDATE SET expires = excluded.expires, saved = excluded.saved",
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
}
