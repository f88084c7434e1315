package io.sippush.internal.gateway.engine;

import static java.util.Objects.requireNonNull;

import io.sippush.internal.gateway.access.Initiator;
import io.sippush.internal.gateway.life.DeliveryEvent;
import io.sippush.internal.gateway.model.Accepted;
import io.sippush.internal.gateway.model.Address;
import io.sippush.internal.gateway.model.Content;
import io.sippush.internal.gateway.model.Recipient;
import io.sippush.internal.gateway.model.Refusal.Reason;
import io.sippush.internal.gateway.model.RefusedException;
import io.sippush.internal.gateway.model.Submission;
import io.sippush.internal.gateway.store.Delivery;
import io.sippush.internal.gateway.store.DeliveryKey;
import io.sippush.internal.gateway.store.DirectoryQueries;
import io.sippush.internal.gateway.store.Fanout;
import io.sippush.internal.gateway.store.Phase;
import io.sippush.internal.gateway.store.PushRow;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.stream.Stream;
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

  /** For initiators with a quota, the members of their groups that have no delivery yet. */
  private final Map<String, Long> unexpanded = new HashMap<>();

  /** One for each submission. */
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
    new Capacity(turn).requireRoom(screened.initiator().name(), screened.priority());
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
    List<Delivery> collapsedGroups = new ArrayList<>();
    for (Target target : targets) {
      if (target.obstacle() == null && target.entry() instanceof DirectoryQueries.Group group) {
        collapsedGroups.addAll(
            turn.cancelling.rivals(screened.initiator().name(), group, collapse));
      }
    }
    checkQuota(
        screened.initiator(),
        targets,
        Stream.concat(replaceable.values().stream(), collapsedGroups.stream()).distinct().toList(),
        collapse);

    PushRow push =
        new PushRow(
            ids.remove(),
            screened.nonce(),
            screened.initiator().name(),
            submission.pushId(),
            turn.now,
            screened.expires(),
            targets.size(),
            submission.resource(),
            screened.priority(),
            submission.method(),
            submission.contentType(),
            screened.content().size(),
            screened.content() instanceof Content.Link,
            screened.options(),
            0,
            false);
    turn.ledger.insert(push, screened.content());
    if (name != null) {
      taken.put(name, push.id());
    }
    replaceable
        .values()
        .forEach(old -> turn.cancelling.cancel(old, "Replaced by " + push.publicId() + "."));
    collapsedGroups.forEach(old -> turn.cancelling.collapseGroup(old, push));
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
        obstacle = Reason.FORBIDDEN.at("to", Consent.withheldFrom(alias.recipient()));
      } else if (!takesAPlace && isFull(alias.recipient(), collapse)) {
        obstacle = Reason.RECIPIENT_FULL.retryAfter(RETRY_WHEN_FULL, full());
      }
    }
    return new Target(address, entry, obstacle);
  }

  private boolean isFull(Recipient recipient, @Nullable String collapse) {
    return turn.ledger.waitingForSubscriber(recipient) >= turn.settings.maxWaitingPerRecipient()
        && !turn.cancelling.wouldCollapse(recipient, collapse);
  }

  private String full() {
    return turn.settings.maxWaitingPerRecipient() + " pushes wait for this recipient already.";
  }

  /** A group counts with all its members from the start, however late they get their deliveries. */
  private void checkQuota(
      Initiator initiator,
      List<Target> targets,
      List<Delivery> replaced,
      @Nullable String collapse) {
    if (initiator.maxPending() == Long.MAX_VALUE) {
      return;
    }
    long room =
        initiator.maxPending()
            - turn.ledger.backlog.pending(initiator.name())
            - unexpanded.computeIfAbsent(
                initiator.name(), name -> turn.ledger.store().unexpandedMembers(name));
    long wanted =
        targets.stream()
                .filter(target -> target.obstacle() == null)
                .mapToLong(
                    target ->
                        target.entry() instanceof DirectoryQueries.Group group ? group.size() : 1)
                .sum()
            - replaced.stream()
                .mapToLong(
                    old -> old.phase() == Phase.GROUP ? freedBy(turn.ledger.fanout(old.key())) : 1)
                .sum();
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

  /** A stopped group stays pending for the members that may have its push. */
  private static long freedBy(Fanout stopped) {
    return stopped.exposed == 0
        ? 1L + stopped.unfinished()
        : Math.max(0, stopped.unfinished() - stopped.exposed);
  }

  private void place(
      Target target, DeliveryKey key, PushRow push, @Nullable String collapse, long notBefore) {
    Address address = target.address();
    Delivery delivery =
        Delivery.of(
            key,
            address.canonical(),
            address.spelling(),
            target.recipient(),
            push.priority(),
            collapse);
    RefusedException obstacle = target.obstacle();
    if (obstacle != null) {
      turn.transitions.apply(
          delivery, push, new DeliveryEvent.Barred(obstacle.refusal().message()));
    } else if (target.entry() instanceof DirectoryQueries.Group group) {
      turn.fanouts.begin(delivery, push, group, notBefore);
      unexpanded.remove(push.initiator());
    } else {
      enqueue(delivery, push, notBefore);
    }
  }

  /** A member of a group passes the checks of any recipient when it gets its delivery. */
  void admitMember(Delivery member, PushRow push) {
    if (!turn.consent.allows(member.to(), push.initiator(), push.resource())) {
      turn.transitions.apply(
          member, push, new DeliveryEvent.Barred(Consent.withheldFrom(member.to())));
    } else if (isFull(member.to(), member.collapse())) {
      turn.transitions.apply(member, push, new DeliveryEvent.Barred(full()));
    } else {
      enqueue(member, push, 0);
    }
  }

  private void enqueue(Delivery delivery, PushRow push, long notBefore) {
    if (turn.cancelling.collapse(delivery, push)) {
      turn.transitions.apply(
          delivery,
          push,
          new DeliveryEvent.Cancelled("A later push with the same collapse key took its place."));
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
        Statuses.addresses(turn.ledger.store(), earlier).stream().map(Delivery::address).toList();
    if (!addresses.equals(screened.addresses().stream().map(Address::canonical).toList())
        || !earlier.resource().equals(submission.resource())
        || !isSame(
            turn.ledger.store().contents(List.of(earlier.id())).get(earlier.id()),
            screened.content())) {
      throw Reason.DUPLICATE.at("Idempotency-Key", "This key was used for a different push.");
    }
    return new Accepted(earlier.publicId(), true);
  }

  private static boolean isSame(@Nullable Content one, Content other) {
    if (one instanceof Content.Inline a && other instanceof Content.Inline b) {
      return Arrays.equals(a.bytes(), b.bytes());
    }
    if (one instanceof Content.Large a && other instanceof Content.Large b) {
      return a.sha1().equals(b.sha1());
    }
    return other.equals(one);
  }
}
