package io.sippush.internal.gateway.store.jdbc;

import static java.util.Objects.requireNonNull;

import io.sippush.featuretags.PushResource;
import io.sippush.internal.gateway.model.Content;
import io.sippush.internal.gateway.model.DeliveryMethod;
import io.sippush.internal.gateway.model.Evidence;
import io.sippush.internal.gateway.model.Priority;
import io.sippush.internal.gateway.model.Recipient;
import io.sippush.internal.gateway.model.Reply;
import io.sippush.internal.gateway.model.Rule;
import io.sippush.internal.gateway.model.State;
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
import java.net.URI;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Turns rows into values. Each reader takes the columns of the SELECT above it, in order. */
public final class Rows {
  private static final List<Priority> PRIORITIES = List.of(Priority.values());
  private static final List<Phase> PHASES = List.of(Phase.values());
  private static final List<Lane.Stage> STAGES = List.of(Lane.Stage.values());

  public static final String PUSH =
      """
      SELECT id, nonce, initiator, push_id, received, expires, addresses, resource, priority, method,
        content_type, content, file, url, size, sha1, options, keep_until FROM push\s""";

  public static final String DELIVERY =
      """
      SELECT push, position, member, address, spelling, recipient, priority, collapse, phase, due,
        state, evidence, may_have_arrived, attempts, failures, detail, history, reply_type, reply,
        not_before FROM delivery\s""";

  public static final String LANE = "SELECT recipient, stage, waiting, priority, due FROM lane ";

  public static final String FANOUT =
      """
      SELECT push, position, roster, priority, size, stage, cancelled, not_before, last_member,
        swept, expanded, pending, delivered, expired, exposed FROM fanout\s""";

  public static final String JOURNAL =
      """
      SELECT push, position, member, sequence, at, id, initiator, address, recipient, resource,
        bytes, state, evidence, attempts, bearer, charging_id FROM journal\s""";

  public static final String NOTIFICATION =
      "SELECT push, position, 0, endpoint, due, attempts FROM notification ";
  public static final String ENTRY = "SELECT recipient, roster, size, name FROM directory ";
  public static final String RULE = "SELECT subscriber, initiator, resource, allow FROM rule ";

  private Rows() {}

  public static PushRow push(ResultSet row, Contents contents) throws SQLException {
    return new PushRow(
        row.getLong(1),
        row.getLong(2),
        row.getString(3),
        row.getString(4),
        row.getLong(5),
        row.getLong(6),
        row.getInt(7),
        PushResource.of(row.getString(8)),
        PRIORITIES.get(row.getInt(9)),
        DeliveryMethod.valueOf(row.getString(10)),
        row.getString(11),
        content(row, contents),
        JsonColumns.options(row.getString(17)),
        row.getLong(18));
  }

  private static Content content(ResultSet row, Contents contents) throws SQLException {
    String file = row.getString(13);
    if (file != null) {
      return contents.named(file, row.getLong(15), row.getString(16));
    }
    String url = row.getString(14);
    return url != null
        ? new Content.Link(URI.create(url), row.getLong(15), row.getString(16))
        : new Content.Inline(blob(row, 12));
  }

  public static Delivery delivery(ResultSet row) throws SQLException {
    String recipient = row.getString(6);
    String address = or(row.getString(4), recipient);
    Delivery delivery =
        new Delivery(
            key(row),
            address,
            or(row.getString(5), address),
            recipient == null ? null : new Recipient(recipient),
            PRIORITIES.get(row.getInt(7)),
            row.getString(8));
    delivery.phase = PHASES.get(row.getInt(9));
    delivery.due = row.getLong(10);
    delivery.state = State.valueOf(row.getString(11));
    delivery.evidence = evidence(row.getString(12));
    delivery.mayHaveArrived = row.getBoolean(13);
    delivery.attempts = row.getInt(14);
    delivery.failures = row.getInt(15);
    delivery.detail = or(row.getString(16), "");
    delivery.history = JsonColumns.history(row.getString(17));
    String replyType = row.getString(18);
    delivery.reply = replyType == null ? null : new Reply(replyType, blob(row, 19));
    delivery.notBefore = row.getLong(20);
    return delivery;
  }

  public static Lane lane(ResultSet row) throws SQLException {
    return new Lane(
        new Recipient(row.getString(1)),
        STAGES.get(row.getInt(2)),
        row.getInt(3),
        PRIORITIES.get(row.getInt(4)),
        row.getLong(5));
  }

  public static Fanout fanout(ResultSet row) throws SQLException {
    Fanout fanout =
        new Fanout(
            new DeliveryKey(row.getLong(1), row.getInt(2), 0),
            row.getLong(3),
            PRIORITIES.get(row.getInt(4)),
            row.getInt(5));
    fanout.stage = List.of(Fanout.Stage.values()).get(row.getInt(6));
    fanout.cancelled = row.getBoolean(7);
    fanout.notBefore = row.getLong(8);
    fanout.lastMember = row.getString(9);
    fanout.swept = row.getInt(10);
    fanout.expanded = row.getInt(11);
    fanout.pending = row.getInt(12);
    fanout.delivered = row.getInt(13);
    fanout.expired = row.getInt(14);
    fanout.exposed = row.getInt(15);
    return fanout;
  }

  public static JournalEntry journal(ResultSet row) throws SQLException {
    String id = row.getString(6);
    String recipient = row.getString(9);
    JournalEntry.Charge charge =
        id == null
            ? null
            : new JournalEntry.Charge(
                id,
                row.getString(7),
                or(row.getString(8), recipient),
                recipient,
                row.getString(10),
                row.getLong(11),
                State.valueOf(row.getString(12)),
                evidence(row.getString(13)),
                row.getInt(14),
                or(row.getString(15), ""),
                or(row.getString(16), ""));
    return new JournalEntry(row.getLong(4), row.getLong(5), key(row), charge);
  }

  public static Notification notification(ResultSet row) throws SQLException {
    return new Notification(key(row), row.getString(4), row.getLong(5), row.getInt(6));
  }

  public static DirectoryQueries.Entry entry(ResultSet row) throws SQLException {
    String recipient = row.getString(1);
    return recipient != null
        ? new DirectoryQueries.Alias(new Recipient(recipient))
        : new DirectoryQueries.Group(row.getLong(2), row.getInt(3));
  }

  public static Rule rule(ResultSet row) throws SQLException {
    return new Rule(
        new Recipient(row.getString(1)), row.getString(2), row.getString(3), row.getBoolean(4));
  }

  private static DeliveryKey key(ResultSet row) throws SQLException {
    return new DeliveryKey(row.getLong(1), row.getInt(2), row.getInt(3));
  }

  /** The driver may give null for a blob of no bytes. */
  public static byte[] blob(ResultSet row, int column) throws SQLException {
    return Objects.requireNonNullElseGet(row.getBytes(column), () -> new byte[0]);
  }

  private static @Nullable Evidence evidence(@Nullable String name) {
    return name == null ? null : Evidence.valueOf(name);
  }

  private static String or(@Nullable String stored, @Nullable String usual) {
    return stored != null ? stored : requireNonNull(usual);
  }
}
