package io.sippush.internal.gateway.engine;

import static java.util.Objects.requireNonNull;

import io.sippush.internal.gateway.access.Initiator;
import io.sippush.internal.gateway.model.Accepted;
import io.sippush.internal.gateway.model.Address;
import io.sippush.internal.gateway.model.Content;
import io.sippush.internal.gateway.model.Recipient;
import io.sippush.internal.gateway.model.Refusal.Reason;
import io.sippush.internal.gateway.model.RefusedException;
import io.sippush.internal.gateway.model.State;
import io.sippush.internal.gateway.model.Submission;
import io.sippush.internal.gateway.store.Delivery;
import io.sippush.internal.gateway.store.DeliveryKey;
import io.sippush.internal.gateway.store.DirectoryQueries;
import io.sippush.internal.gateway.store.PushRow;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import org.jspecify.annotations.Nullable;

/** Accepts or refuses a submission (PPG 5.1.1). Every check comes before the first change. */
final class Admission {
  private static final Duration RETRY_WHEN_FULL = Duration.ofSeconds(30);

  /**
   * What an address came to.
   *
   * @param obstacle why it cannot be served; the others still are
   */
  private record Target(
      Address address,
      DirectoryQueries.@Nullable Entry entry,
      @Nullable RefusedException obstacle) {
    @Nullable Recipient recipient() {
      return entry instanceof DirectoryQueries.Alias alias ? alias.recipient() : null;
    }
  }

  private final Turn turn;
  private final Map<PushRow.Name, Long> taken = new HashMap<>();

  /** In a cluster, one for each submission. */
  private final Queue<Long> ids = new ArrayDeque<>();

  Admission(Turn turn) {
    this.turn = turn;
  }

  /** Takes what was read for the turn's submissions. */
  void prepare(Map<PushRow.Name, Long> named, List<Long> newIds) {
    taken.putAll(named);
    ids.addAll(newIds);
  }

  Accepted admit(Screened screened) {
    Submission submission = screened.submission();
    PushRow.Name name = screened.name();
    Long earlier = name == null ? null : taken.get(name);
    if (earlier != null) {
      return repeat(screened, turn.ledger.push(earlier));
    }
    turn.ledger.backlog.requireRoom(submission.priority(), turn.settings);
    Submission.Replacement replaces = submission.replaces();
    PushRow replaced =
        replaces == null
            ? null
            : Statuses.find(turn.ledger.store(), screened.initiator().name(), replaces.push());
    Map<String, Delivery> replaceable =
        replaced == null ? Map.of() : turn.cancelling.assured(replaced);
    String collapse =
        Cancelling.collapseKey(
            screened.initiator().name(), submission.resource(), screened.options());
    List<Target> targets =
        screened.addresses().stream()
            .map(address -> resolve(screened, address, replaceable, collapse))
            .toList();
    if (targets.stream().allMatch(target -> target.obstacle() != null)) {
      throw requireNonNull(targets.get(0).obstacle());
    }
    checkQuota(screened, targets, replaceable.size(), collapse);

    turn.lastPushId = !ids.isEmpty() ? ids.remove() : Math.max(turn.lastPushId + 1, turn.now << 16);
    PushRow push =
        new PushRow(
            turn.lastPushId,
            screened.nonce(),
            screened.initiator().name(),
            submission.pushId(),
            turn.now,
            screened.expires(),
            targets.size(),
            submission.resource(),
            submission.priority(),
            submission.method(),
            submission.contentType(),
            screened.content(),
            screened.options(),
            0);
    turn.ledger.insert(push);
    if (name != null) {
      taken.put(name, push.id());
    }
    if (replaced != null) {
      replaceable
          .values()
          .forEach(
              old -> turn.cancelling.cancel(old, replaced, "Replaced by " + push.publicId() + "."));
    }
    long notBefore =
        submission.deliverAfter() == null || submission.deliverAfter().isBefore(Instant.EPOCH)
            ? 0
            : submission.deliverAfter().toEpochMilli();
    for (int i = 0; i < targets.size(); i++) {
      place(targets.get(i), new DeliveryKey(push.id(), i, 0), push, collapse, notBefore);
    }
    return new Accepted(push.publicId(), false);
  }

  private Target resolve(
      Screened screened,
      Address address,
      Map<String, Delivery> replaceable,
      @Nullable String collapse) {
    DirectoryQueries.Entry entry =
        address instanceof Address.Direct direct
            ? new DirectoryQueries.Alias(direct.recipient())
            : turn.ledger
                .unflushed()
                .directory()
                .entry(((Address.Named) address).name())
                .orElse(null);
    Submission.Replacement replaces = screened.submission().replaces();
    boolean takesAPlace = replaceable.containsKey(address.canonical());
    RefusedException obstacle = null;
    if (entry == null) {
      obstacle = Statuses.unknown(address);
    } else if (replaces != null && replaces.pendingOnly() && !takesAPlace) {
      obstacle =
          Reason.NOT_ASSURED.at(
              "replace",
              "The earlier push can no longer be withdrawn from " + address.spelling() + ".");
    } else if (entry instanceof DirectoryQueries.Alias alias) {
      if (!turn.consent.allows(
          alias.recipient(), screened.initiator().name(), screened.submission().resource())) {
        obstacle = Reason.FORBIDDEN.at("to", Consent.WITHHELD);
      } else if (!takesAPlace && isFull(alias.recipient(), collapse)) {
        obstacle = Reason.RECIPIENT_FULL.retryAfter(RETRY_WHEN_FULL, full());
      }
    }
    return new Target(address, entry, obstacle);
  }

  boolean isFull(Recipient recipient, @Nullable String collapse) {
    return turn.ledger.lane(recipient).waiting() >= turn.settings.maxWaitingPerRecipient()
        && !turn.cancelling.wouldCollapse(recipient, collapse);
  }

  String full() {
    return turn.settings.maxWaitingPerRecipient() + " pushes wait for this recipient already.";
  }

  private void checkQuota(
      Screened screened, List<Target> targets, int replaced, @Nullable String collapse) {
    Initiator initiator = screened.initiator();
    long room = initiator.maxPending() - turn.ledger.backlog.pending(initiator.name());
    long wanted =
        targets.stream()
                .filter(target -> target.obstacle() == null)
                .mapToLong(
                    target ->
                        target.entry() instanceof DirectoryQueries.Group group ? group.size() : 1)
                .sum()
            - replaced;
    if (wanted > room
        && wanted
                - targets.stream()
                    .map(Target::recipient)
                    .filter(to -> to != null && turn.cancelling.wouldCollapse(to, collapse))
                    .count()
            > room) {
      throw Reason.QUOTA_EXCEEDED.retryAfter(
          RETRY_WHEN_FULL,
          "This initiator may have " + initiator.maxPending() + " deliveries pending.");
    }
  }

  private void place(
      Target target, DeliveryKey key, PushRow push, @Nullable String collapse, long notBefore) {
    Address address = target.address();
    Delivery delivery =
        new Delivery(
            key,
            address.canonical(),
            address.spelling(),
            target.recipient(),
            push.priority(),
            collapse);
    RefusedException obstacle = target.obstacle();
    if (obstacle != null) {
      turn.ledger.insert(delivery, push);
      turn.settlement.turnAway(delivery, push, State.UNDELIVERABLE, obstacle.refusal().message());
    } else if (target.entry() instanceof DirectoryQueries.Group group) {
      turn.fanouts.begin(delivery, push, group, notBefore);
    } else {
      enqueue(delivery, push, notBefore);
    }
  }

  /** Adds a delivery to one recipient, who is known to take it. */
  void enqueue(Delivery delivery, PushRow push, long notBefore) {
    boolean superseded = turn.cancelling.collapse(delivery, push);
    turn.ledger.insert(delivery, push);
    if (superseded) {
      turn.settlement.turnAway(
          delivery,
          push,
          State.CANCELLED,
          "A later push with the same collapse key took its place.");
    } else if (push.expires() <= turn.now) {
      turn.settlement.turnAway(delivery, push, State.EXPIRED, "Its deadline passed.");
    } else {
      turn.scheduler.place(delivery, push, notBefore);
    }
  }

  private Accepted repeat(Screened screened, PushRow earlier) {
    Submission submission = screened.submission();
    if (!submission.idempotent()) {
      throw Reason.DUPLICATE.at("push-id", "This push-id is in use.");
    }
    List<String> addresses =
        Statuses.addresses(turn.ledger.store(), earlier).stream()
            .map(delivery -> delivery.address)
            .toList();
    if (!addresses.equals(screened.addresses().stream().map(Address::canonical).toList())
        || !earlier.resource().equals(submission.resource())
        || !isSame(earlier.content(), screened.content())) {
      throw Reason.DUPLICATE.at("Idempotency-Key", "This key was used for a different push.");
    }
    return new Accepted(earlier.publicId(), true);
  }

  private static boolean isSame(Content one, Content other) {
    if (one instanceof Content.Inline a && other instanceof Content.Inline b) {
      return Arrays.equals(a.bytes(), b.bytes());
    }
    if (one instanceof Content.Large a && other instanceof Content.Large b) {
      return a.sha1().equals(b.sha1());
    }
    return one.equals(other);
  }
}
