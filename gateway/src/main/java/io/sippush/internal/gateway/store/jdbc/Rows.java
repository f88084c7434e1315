package io.sippush.internal.gateway.store.jdbc;

import static java.util.Objects.requireNonNull;

import io.sippush.featuretags.PushResource;
import io.sippush.internal.gateway.model.Content;
import io.sippush.internal.gateway.model.DeliveryMethod;
import io.sippush.internal.gateway.model.Evidence;
import io.sippush.internal.gateway.model.Options;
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
import io.sippush.internal.gateway.store.LaneCount;
import io.sippush.internal.gateway.store.Notification;
import io.sippush.internal.gateway.store.Phase;
import io.sippush.internal.gateway.store.PushRow;
import java.net.URI;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Turns rows into values. Each reader takes the columns of the SELECT above it, in order. */
public final class Rows {
  private static final List<Priority> PRIORITIES = List.of(Priority.values());
  private static final List<Phase> PHASES = List.of(Phase.values());
  private static final List<Lane.Stage> STAGES = List.of(Lane.Stage.values());

  private static final List<Fanout.Stage> FANOUT_STAGES = List.of(Fanout.Stage.values());
  private static final PushResource UNREADABLE = PushResource.of("unreadable");

  public static final String PUSH =
      """
      SELECT id, nonce, initiator, push_id, received, expires, addresses, resource, priority, method,
        content_type, size, url IS NOT NULL, options, keep_until FROM push\s""";

  public static final String CONTENT = "SELECT id, file, size, sha1, url, content FROM push ";

  public static final String DELIVERY =
      """
      SELECT push, position, member, address, spelling, recipient, priority, collapse, phase, due,
        state, evidence, may_have_arrived, attempts, failures, detail, history, reply_type, reply,
        not_before, claim, withdrawn FROM delivery\s""";

  public static final String LANE =
      "SELECT recipient, stage, waiting, priority, due, sponsor, sponsored_through FROM lane ";

  public static final String FANOUT =
      """
      SELECT push, position, roster, priority, size, stage, cancelled, not_before, last_member, swept,
        expanded, pending, delivered, expired, exposed, initiator, members_cancelled, members_aborted
      FROM fanout\s""";

  public static final String JOURNAL =
      """
      SELECT push, position, member, sequence, at, id, initiator, address, recipient, resource,
        bytes, state, evidence, attempts, bearer, charging_id FROM journal\s""";

  public static final String NOTIFICATION =
      "SELECT push, position, 0, endpoint, due, attempts FROM notification ";
  public static final String ENTRY = "SELECT recipient, roster, size, name FROM directory ";
  public static final String RULE = "SELECT subscriber, initiator, resource, allow FROM rule ";

  private Rows() {}

  public static PushRow push(ResultSet row) throws SQLException {
    long id = row.getLong(1);
    Damage damage = new Damage("push", id);
    PushResource resource = damage.read("resource", row.getString(8), PushResource::of, UNREADABLE);
    Priority priority = priority(damage, row.getInt(9));
    DeliveryMethod method =
        damage.read(
            "method", row.getString(10), DeliveryMethod::valueOf, DeliveryMethod.UNCONFIRMED);
    Options options = damage.read("options", row.getString(14), JsonColumns::options, Options.NONE);
    return new PushRow(
        id,
        row.getLong(2),
        row.getString(3),
        row.getString(4),
        row.getLong(5),
        row.getLong(6),
        row.getInt(7),
        resource,
        priority,
        method,
        row.getString(11),
        row.getLong(12),
        row.getBoolean(13),
        options,
        row.getLong(15),
        damage.isFound());
  }

  /** Stands in for a push that has deliveries and no row. */
  public static PushRow missingPush(long id) {
    new Damage("push", id).note("row");
    return new PushRow(
        id,
        0,
        "",
        null,
        0,
        0,
        0,
        UNREADABLE,
        Priority.LOW,
        DeliveryMethod.UNCONFIRMED,
        "",
        0,
        false,
        Options.NONE,
        0,
        true);
  }

  /** Stands in for a fan-out whose members are there, and whose row is not. */
  public static Fanout missingFanout(DeliveryKey group) {
    new Damage("fanout", group).note("row");
    Fanout fanout = new Fanout(group, "", 0, Priority.LOW, 0);
    fanout.stage = Fanout.Stage.SETTLED;
    fanout.exposed = 1;
    return fanout;
  }

  public static Optional<Content> content(ResultSet row, Contents contents) throws SQLException {
    String file = row.getString(2);
    long size = row.getLong(3);
    String sha1 = row.getString(4);
    String url = row.getString(5);
    byte[] bytes = blob(row, 6);
    return new Damage("push", row.getLong(1))
        .read(
            "content",
            size,
            stated -> {
              Content content =
                  file != null
                      ? contents.named(file, size, requireNonNull(sha1))
                      : url != null
                          ? new Content.Link(URI.create(url), size, sha1)
                          : new Content.Inline(bytes);
              if (content.size() != stated) {
                throw new IllegalArgumentException("it has another size");
              }
              return Optional.of(content);
            },
            Optional.empty());
  }

  public static Delivery delivery(ResultSet row) throws SQLException {
    DeliveryKey key = key(row);
    Damage damage = new Damage("delivery", key);
    String recipient = row.getString(6);
    String address = or(row.getString(4), or(recipient, ""));
    Phase phase =
        damage.read(
            "phase",
            row.getInt(9),
            PHASES.subList(0, PHASES.indexOf(Phase.NEW))::get,
            Phase.FINISHED);
    if (recipient == null && (phase.isWaiting() || phase == Phase.SENDING)) {
      damage.note("recipient");
      recipient = "";
    }
    State unsure = phase == Phase.FINISHED ? State.TIMEOUT : State.PENDING;
    String replyType = row.getString(18);
    return new Delivery(
        key,
        address,
        or(row.getString(5), address),
        recipient == null ? null : new Recipient(recipient),
        priority(damage, row.getInt(7)),
        row.getString(8),
        phase,
        row.getLong(10),
        row.getLong(20),
        row.getInt(21),
        row.getBoolean(22),
        null,
        damage.read("state", row.getString(11), State::valueOf, unsure),
        evidence(damage, row.getString(12)),
        row.getBoolean(13),
        row.getInt(14),
        row.getInt(15),
        or(row.getString(16), ""),
        damage.read("history", row.getString(17), JsonColumns::history, List.of()),
        replyType == null ? null : new Reply(replyType, blob(row, 19)));
  }

  public static Lane lane(ResultSet row) throws SQLException {
    Recipient recipient = new Recipient(row.getString(1));
    Damage damage = new Damage("lane", recipient);
    Lane.Stage stage = damage.read("stage", row.getInt(2), STAGES::get, Lane.Stage.PROBING);
    long due = damage.isFound() ? 0 : row.getLong(5);
    boolean stalled = stage == Lane.Stage.RETRY && due >= Columns.STALLED;
    return new Lane(
        recipient,
        stalled ? Lane.Stage.STALLED : stage,
        Math.max(row.getInt(3), stage == Lane.Stage.SENDING ? 0 : 1),
        priority(damage, row.getInt(4)),
        stalled ? due - Columns.STALLED : due,
        new Lane.Sponsor(row.getString(6), row.getLong(7)));
  }

  public static LaneCount laneCount(ResultSet row) throws SQLException {
    return new LaneCount(
        new LaneCount.Key(
            row.getString(1), STAGES.get(row.getInt(2)), PRIORITIES.get(row.getInt(3))),
        row.getLong(4),
        row.getLong(5));
  }

  public static Fanout fanout(ResultSet row) throws SQLException {
    DeliveryKey key = new DeliveryKey(row.getLong(1), row.getInt(2), 0);
    Damage damage = new Damage("fanout", key);
    Fanout fanout =
        new Fanout(
            key, row.getString(16), row.getLong(3), priority(damage, row.getInt(4)), row.getInt(5));
    fanout.stage = damage.read("stage", row.getInt(6), FANOUT_STAGES::get, Fanout.Stage.SETTLED);
    fanout.membersCancelled = row.getInt(17);
    fanout.membersAborted = row.getInt(18);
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
    String recipient = or(row.getString(9), "");
    Damage damage = new Damage("journal", row.getLong(4));
    JournalEntry.Charge charge =
        id == null
            ? null
            : new JournalEntry.Charge(
                id,
                or(row.getString(7), ""),
                or(row.getString(8), recipient),
                recipient,
                or(row.getString(10), ""),
                row.getLong(11),
                damage.read("state", row.getString(12), State::valueOf, State.TIMEOUT),
                evidence(damage, row.getString(13)),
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
    Recipient subscriber = new Recipient(row.getString(1));
    String initiator = row.getString(2);
    boolean allow = row.getBoolean(4);
    // In doubt, a block covers every resource and a permission none.
    return new Damage("rule", subscriber)
        .read(
            "resource",
            row.getString(3),
            resource -> new Rule(subscriber, initiator, resource, allow),
            new Rule(subscriber, initiator, allow ? UNREADABLE.toString() : Rule.ANY, allow));
  }

  public static DeliveryKey key(ResultSet row) throws SQLException {
    return new DeliveryKey(row.getLong(1), row.getInt(2), row.getInt(3));
  }

  /** The driver may give null for a blob of no bytes. */
  public static byte[] blob(ResultSet row, int column) throws SQLException {
    return Objects.requireNonNullElseGet(row.getBytes(column), () -> new byte[0]);
  }

  private static Priority priority(Damage damage, int stored) {
    return damage.read("priority", stored, PRIORITIES::get, Priority.LOW);
  }

  private static @Nullable Evidence evidence(Damage damage, @Nullable String name) {
    return name == null ? null : damage.read("evidence", name, Evidence::valueOf, Evidence.NETWORK);
  }

  private static String or(@Nullable String stored, String usual) {
    return stored != null ? stored : usual;
  }
}
