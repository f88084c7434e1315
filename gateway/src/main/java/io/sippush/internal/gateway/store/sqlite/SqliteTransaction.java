package io.sippush.internal.gateway.store.sqlite;

import static io.sippush.internal.gateway.store.sqlite.Sql.values;

import io.sippush.internal.gateway.model.Content;
import io.sippush.internal.gateway.model.Evidence;
import io.sippush.internal.gateway.model.Recipient;
import io.sippush.internal.gateway.store.Delivery;
import io.sippush.internal.gateway.store.DeliveryKey;
import io.sippush.internal.gateway.store.Fanout;
import io.sippush.internal.gateway.store.JournalEntry;
import io.sippush.internal.gateway.store.JsonColumns;
import io.sippush.internal.gateway.store.Lane;
import io.sippush.internal.gateway.store.Notification;
import io.sippush.internal.gateway.store.PushRow;
import io.sippush.internal.gateway.store.Transaction;
import java.nio.file.Path;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The writes. */
@SuppressWarnings("EnumOrdinal") // Ordinals are the stored form, which a test pins.
final class SqliteTransaction extends SqliteQueries implements Transaction {
  SqliteTransaction(Sql sql, Path contentFolder) {
    super(sql, contentFolder);
  }

  @Override
  public void insertPushes(Collection<PushRow> pushes) {
    sql.batch(
        """
        INSERT INTO push (id, nonce, initiator, push_id, received, expires, addresses, resource,
          priority, method, content_type, options, size, content, file, url, sha1)
        VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)""",
        pushes,
        SqliteTransaction::columns);
  }

  private static List<@Nullable Object> columns(PushRow push) {
    Content content = push.content();
    Content.OnDisk file = content instanceof Content.OnDisk onDisk ? onDisk : null;
    Content.Link link = content instanceof Content.Link linked ? linked : null;
    return values(
        push.id(),
        push.nonce(),
        push.initiator(),
        push.pushId(),
        push.received(),
        push.expires(),
        push.addresses(),
        push.resource().toString(),
        push.priority().ordinal(),
        push.method().name(),
        push.contentType(),
        JsonColumns.write(push.options()),
        content.size(),
        content instanceof Content.Inline inline ? inline.bytes() : null,
        file == null ? null : file.file().getFileName().toString(),
        link == null ? null : link.url().toString(),
        file != null ? file.sha1() : link != null ? link.sha1() : null);
  }

  @Override
  public void keepPush(long id, long until) {
    sql.update("UPDATE push SET keep_until = ? WHERE id = ? AND keep_until < ?", until, id, until);
  }

  @Override
  public void deletePush(long id) {
    sql.update("DELETE FROM delivery WHERE push = ?", id);
    sql.update("DELETE FROM fanout WHERE push = ?", id);
    sql.update("DELETE FROM push WHERE id = ?", id);
  }

  @Override
  public void insertDeliveries(Collection<Delivery> deliveries) {
    sql.batch(
        """
        INSERT INTO delivery (push, position, member, address, spelling, recipient, priority,
          collapse, phase, due, state, detail) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)""",
        deliveries,
        d -> {
          String recipient = d.recipient == null ? null : d.recipient.uri();
          return values(
              d.key.push(),
              d.key.address(),
              d.key.member(),
              unless(recipient, d.address),
              unless(d.address, d.spelling),
              recipient,
              d.priority.ordinal(),
              d.collapse,
              d.phase.ordinal(),
              d.due,
              d.state.name(),
              unless("", d.detail));
        });
  }

  @Override
  public void updateDeliveries(Collection<Delivery> deliveries) {
    sql.batch(
        """
        UPDATE delivery SET phase = ?, due = ?, state = ?, evidence = ?, may_have_arrived = ?,
          attempts = ?, failures = ?, not_before = ?, detail = ?, history = ?,
          reply_type = ?, reply = ?\s"""
            + BY_KEY,
        deliveries,
        d ->
            values(
                d.phase.ordinal(),
                d.due,
                d.state.name(),
                name(d.evidence),
                d.mayHaveArrived,
                d.attempts,
                d.failures,
                d.notBefore,
                unless("", d.detail),
                JsonColumns.write(d.history),
                d.reply == null ? null : d.reply.contentType(),
                d.reply == null ? null : d.reply.bytes(),
                d.key.push(),
                d.key.address(),
                d.key.member()));
  }

  @Override
  public void deleteDeliveries(Collection<DeliveryKey> keys) {
    sql.batch(
        "DELETE FROM delivery " + BY_KEY,
        keys,
        key -> values(key.push(), key.address(), key.member()));
  }

  @Override
  public void putLanes(Collection<Lane> lanes) {
    sql.batch(
        """
        INSERT INTO lane (recipient, owner, stage, waiting, priority, due) VALUES (?, ?, ?, ?, ?, ?)
        ON CONFLICT (recipient) DO UPDATE SET stage = excluded.stage, waiting = excluded.waiting,
          priority = excluded.priority, due = excluded.due""",
        lanes,
        lane ->
            values(
                lane.recipient().uri(),
                unless(lane.recipient().uri(), lane.recipient().user().uri()),
                lane.stage().ordinal(),
                lane.waiting(),
                lane.priority().ordinal(),
                lane.due()));
  }

  @Override
  public void deleteLanes(Collection<Recipient> recipients) {
    sql.batch(
        "DELETE FROM lane WHERE recipient = ?", recipients, recipient -> values(recipient.uri()));
  }

  @Override
  public void putFanouts(Collection<Fanout> fanouts) {
    sql.batch(
        """
        REPLACE INTO fanout (push, position, roster, priority, size, stage, cancelled, not_before,
          last_member, swept, expanded, pending, delivered, expired, exposed)
        VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)""",
        fanouts,
        f ->
            values(
                f.key.push(),
                f.key.address(),
                f.roster,
                f.priority.ordinal(),
                f.size,
                f.stage.ordinal(),
                f.cancelled,
                f.notBefore,
                f.lastMember,
                f.swept,
                f.expanded,
                f.pending,
                f.delivered,
                f.expired,
                f.exposed));
  }

  @Override
  public void addPending(Map<String, Long> changes) {
    sql.batch(
        """
        INSERT INTO tally (initiator, pending) VALUES (?, ?)
        ON CONFLICT (initiator) DO UPDATE SET pending = pending + excluded.pending""",
        changes.entrySet(),
        change -> values(change.getKey(), change.getValue()));
  }

  @Override
  public void append(Collection<JournalEntry> entries) {
    sql.batch(
        """
        INSERT INTO journal (at, push, position, member, id, initiator, address, recipient, resource,
          bytes, state, evidence, attempts, bearer, charging_id)
        VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)""",
        entries,
        SqliteTransaction::journalColumns);
  }

  private static List<@Nullable Object> journalColumns(JournalEntry entry) {
    DeliveryKey key = entry.key();
    JournalEntry.Charge c = entry.charge();
    return c == null
        ? values(
            entry.at(),
            key.push(),
            key.address(),
            key.member(),
            null,
            null,
            null,
            null,
            null,
            null,
            null,
            null,
            null,
            null,
            null)
        : values(
            entry.at(),
            key.push(),
            key.address(),
            key.member(),
            c.id(),
            c.initiator(),
            unless(c.recipient(), c.address()),
            c.recipient(),
            c.resource(),
            c.bytes(),
            c.state().name(),
            name(c.evidence()),
            c.attempts(),
            unless("", c.bearer()),
            unless("", c.chargingId()));
  }

  @Override
  public void trimJournal(long throughSequence) {
    // SQLite numbers a row one above the highest, so an emptied journal keeps a blank last entry.
    sql.update(
        """
        INSERT INTO journal (at, push, position, member) SELECT 0, 0, 0, 0
        WHERE (SELECT max(sequence) FROM journal) <= ?""",
        throughSequence);
    sql.update("DELETE FROM journal WHERE sequence <= ?", throughSequence);
  }

  @Override
  public void putNotifications(Collection<Notification> notifications) {
    sql.batch(
        "REPLACE INTO notification (push, position, endpoint, due, attempts) VALUES (?, ?, ?, ?, ?)",
        notifications,
        n -> values(n.key().push(), n.key().address(), n.endpoint(), n.due(), n.attempts()));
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

  /** A column is null where it would hold the usual value. */
  private static @Nullable String unless(@Nullable String usual, String value) {
    return value.equals(usual) ? null : value;
  }

  private static @Nullable String name(@Nullable Evidence evidence) {
    return evidence == null ? null : evidence.name();
  }
}
