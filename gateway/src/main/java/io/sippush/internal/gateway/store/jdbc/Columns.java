package io.sippush.internal.gateway.store.jdbc;

import io.sippush.internal.gateway.model.Content;
import io.sippush.internal.gateway.model.Evidence;
import io.sippush.internal.gateway.model.Reply;
import io.sippush.internal.gateway.model.Rule;
import io.sippush.internal.gateway.model.SubscriberKey;
import io.sippush.internal.gateway.store.Delivery;
import io.sippush.internal.gateway.store.DeliveryKey;
import io.sippush.internal.gateway.store.Fanout;
import io.sippush.internal.gateway.store.JournalEntry;
import io.sippush.internal.gateway.store.Lane;
import io.sippush.internal.gateway.store.LaneCount;
import io.sippush.internal.gateway.store.Notification;
import io.sippush.internal.gateway.store.PushRow;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * How values become rows.
 *
 * @param types as PostgreSQL calls them
 */
@SuppressWarnings("EnumOrdinal") // Ordinals are the stored form, which a test pins.
public record Columns<T>(
    List<String> names, List<String> types, Function<T, List<@Nullable Object>> values) {
  /**
   * A stalled lane is stored as a retry with this added to its time. Nodes of schema 1, which would
   * fail on a new stage, then leave it alone.
   */
  static final long STALLED = 1L << 60;

  public static final Columns<PushRow.Whole> PUSH =
      of(
          """
      id int8, nonce int8, initiator text, push_id text, received int8, expires int8,
      addresses int4, resource text, priority int4, method text, content_type text,
      options text, size int8, content bytea, file text, url text, sha1 text""",
          Columns::push);

  public static final Columns<DeliveryKey> KEY =
      of(
          "push int8, position int4, member int4",
          key -> values(key.push(), key.address(), key.member()));

  public static final Columns<DeliveryKey> ADDRESS_KEY =
      of("push int8, position int4", key -> values(key.push(), key.address()));

  /** A delivery that has had no attempt. */
  public static final Columns<Delivery> NEW_DELIVERY =
      of(
          """
      push int8, position int4, member int4, address text, spelling text, recipient text,
      priority int4, collapse text, phase int4, due int8, claim int4, state text, detail text""",
          Columns::newDelivery);

  /** What may change of a delivery, and then its key. */
  public static final Columns<Delivery> PROGRESS =
      of(
          """
      phase int4, due int8, state text, evidence text, may_have_arrived bool, attempts int4,
      failures int4, not_before int8, detail text, history text, reply_type text, reply bytea,
          claim int4, withdrawn bool, push int8, position int4, member int4""",
          Columns::progress);

  public static final Columns<Lane> LANE =
      of(
          """
          recipient text, owner text, subscriber text, stage int4, waiting int4, priority int4,
          due int8, sponsor text, sponsored_through int8""",
          Columns::lane);

  public static final Columns<LaneCount> LANE_COUNT =
      of(
          "sponsor text, stage int4, priority int4, lanes int8, ready int8",
          count ->
              values(
                  count.key().sponsor(),
                  count.key().stage().ordinal(),
                  count.key().priority().ordinal(),
                  count.lanes(),
                  count.ready()));

  public static final Columns<Fanout> FANOUT =
      of(
          """
      push int8, position int4, roster int8, priority int4, size int4, stage int4,
      cancelled bool, not_before int8, last_member text, swept int4, expanded int4,
      pending int4, delivered int4, expired int4, exposed int4, initiator text, members_cancelled int4,
          members_aborted int4""",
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
                  f.exposed,
                  f.initiator,
                  f.membersCancelled,
                  f.membersAborted));

  public static final Columns<JournalEntry> JOURNAL =
      of(
          """
      at int8, push int8, position int4, member int4, id text, initiator text, address text,
      recipient text, resource text, bytes int8, state text, evidence text, attempts int4,
      bearer text, charging_id text""",
          Columns::journal);

  public static final Columns<Notification> NOTIFICATION =
      of(
          "push int8, position int4, endpoint text, due int8, attempts int4",
          n -> values(n.key().push(), n.key().address(), n.endpoint(), n.due(), n.attempts()));

  public static final Columns<Map.Entry<String, Long>> TALLY =
      of("initiator text, pending int8", change -> values(change.getKey(), change.getValue()));

  public static final Columns<Rule> RULE =
      of(
          "subscriber text, initiator text, resource text, allow bool, block_key text",
          rule ->
              values(
                  rule.subscriber().uri(),
                  rule.initiator(),
                  rule.resource(),
                  rule.allow(),
                  SubscriberKey.of(rule.subscriber()).forBlocking()));

  /** Takes names and types as in {@code "id int8, name text"}. */
  public static <T> Columns<T> of(String declaration, Function<T, List<@Nullable Object>> values) {
    List<String[]> pairs =
        Pattern.compile(",\\s*")
            .splitAsStream(declaration)
            .map(pair -> pair.split(" ", 2))
            .toList();
    return new Columns<>(
        pairs.stream().map(pair -> pair[0]).toList(),
        pairs.stream().map(pair -> pair[1]).toList(),
        values);
  }

  /** With one more column, of text. */
  public Columns<T> plus(String name, Function<T, @Nullable String> value) {
    return new Columns<>(
        Stream.concat(names.stream(), Stream.of(name)).toList(),
        Stream.concat(types.stream(), Stream.of("text")).toList(),
        item -> {
          List<@Nullable Object> row = new ArrayList<>(values.apply(item));
          row.add(value.apply(item));
          return row;
        });
  }

  /** The clause by which an insert replaces the row that has its key. */
  public String replacing(String... key) {
    return " ON CONFLICT ("
        + String.join(", ", key)
        + ") DO UPDATE SET "
        + assignments("excluded.%s", List.of(key));
  }

  /** Sets each column but those of the key to a value, in which {@code %s} stands for its name. */
  public String assignments(String value, List<String> key) {
    return names.stream()
        .filter(name -> !key.contains(name))
        .map(name -> name + " = " + value.replace("%s", name))
        .collect(Collectors.joining(", "));
  }

  /** The names, for a statement. */
  public String list() {
    return String.join(", ", names);
  }

  public static List<@Nullable Object> values(@Nullable Object... values) {
    return Arrays.asList(values);
  }

  private static List<@Nullable Object> push(PushRow.Whole whole) {
    PushRow push = whole.row();
    Content content = whole.content();
    Content.Large large = content instanceof Content.Large stored ? stored : null;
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
        large == null ? null : large.name(),
        link == null ? null : link.url().toString(),
        large != null ? large.sha1() : link != null ? link.sha1() : null);
  }

  private static List<@Nullable Object> newDelivery(Delivery d) {
    String recipient = d.recipient() == null ? null : d.to().uri();
    return values(
        d.key().push(),
        d.key().address(),
        d.key().member(),
        unless(recipient, d.address()),
        unless(d.address(), d.spelling()),
        recipient,
        d.priority().ordinal(),
        d.collapse(),
        d.phase().ordinal(),
        d.due(),
        d.claim(),
        d.state().name(),
        unless("", d.detail()));
  }

  private static List<@Nullable Object> progress(Delivery d) {
    Reply reply = d.reply();
    return values(
        d.phase().ordinal(),
        d.due(),
        d.state().name(),
        name(d.evidence()),
        d.mayHaveArrived(),
        d.attempts(),
        d.failures(),
        d.notBefore(),
        unless("", d.detail()),
        JsonColumns.write(d.history()),
        reply == null ? null : reply.contentType(),
        reply == null ? null : reply.bytes(),
        d.claim(),
        d.withdrawn(),
        d.key().push(),
        d.key().address(),
        d.key().member());
  }

  private static List<@Nullable Object> lane(Lane lane) {
    String uri = lane.recipient().uri();
    boolean stalled = lane.stage() == Lane.Stage.STALLED;
    return values(
        uri,
        unless(uri, lane.recipient().user().uri()),
        unless(uri, SubscriberKey.of(lane.recipient()).folded()),
        (stalled ? Lane.Stage.RETRY : lane.stage()).ordinal(),
        lane.waiting(),
        lane.priority().ordinal(),
        stalled ? STALLED + lane.due() : lane.due(),
        lane.sponsor().initiator(),
        lane.sponsor().throughPush());
  }

  private static List<@Nullable Object> journal(JournalEntry entry) {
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

  /** A column is null where it would hold the usual value. */
  private static @Nullable String unless(@Nullable String usual, String value) {
    return value.equals(usual) ? null : value;
  }

  private static @Nullable String name(@Nullable Evidence evidence) {
    return evidence == null ? null : evidence.name();
  }
}
