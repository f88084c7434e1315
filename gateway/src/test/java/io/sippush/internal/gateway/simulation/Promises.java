package io.sippush.internal.gateway.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import io.sippush.internal.gateway.access.Initiator;
import io.sippush.internal.gateway.bearer.Parcel;
import io.sippush.internal.gateway.bearer.Report;
import io.sippush.internal.gateway.model.Address;
import io.sippush.internal.gateway.model.DeliveryMethod;
import io.sippush.internal.gateway.model.PushStatus;
import io.sippush.internal.gateway.model.Recipient;
import io.sippush.internal.gateway.model.State;
import io.sippush.internal.gateway.model.Submission;
import io.sippush.internal.gateway.store.JournalEntry;
import io.sippush.internal.gateway.store.PushRow;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;

/** Keeps what really happened, and holds the gateway's records and timing to docs/guarantees.md. */
final class Promises {
  /** How long a push that nothing holds back may wait, with the steps of the simulation. */
  private static final long PROMPTLY = 2000;

  /** One attempt, as the network saw it. */
  static final class Try {
    final String pushId;
    final CompletableFuture<Report> report;
    boolean left;
    boolean arrived;

    Try(String pushId, CompletableFuture<Report> report) {
      this.pushId = pushId;
      this.report = report;
    }
  }

  /** A push that was acknowledged. */
  record Acknowledged(
      String id,
      Initiator initiator,
      Submission submission,
      List<Recipient> recipients,
      Instant deadline) {
    /** Whether a later push may have stopped its group before every member had a delivery. */
    boolean mayBeCollapsed() {
      return submission.options().collapseKey() != null
          && submission.addresses().get(0) instanceof Address.Named;
    }

    boolean keepsItsPlace() {
      return submission.deliverAfter() == null
          && !submission.resource().equals(SimulatedNetwork.RARE)
          && submission.addresses().get(0) instanceof Address.Direct;
    }
  }

  private record Target(String id, Recipient to) {}

  final List<Acknowledged> acknowledged = new ArrayList<>();
  final List<JournalEntry> journal = new ArrayList<>();

  /** The pushes that were asked to stop. A group's later members then get no delivery. */
  final Set<String> stopped = new HashSet<>();

  private final VirtualTime time;
  private final int maxInFlight;
  private final Map<String, Acknowledged> byId = new HashMap<>();
  private final Map<Target, List<Try>> tries = new HashMap<>();
  private final Map<Target, Integer> crashes = new HashMap<>();
  private final Map<Target, JournalEntry.Charge> charges = new HashMap<>();
  private final Map<Recipient, Try> underWay = new HashMap<>();
  private final Map<String, Long> lastInOrder = new HashMap<>();

  /** Those that must be tried promptly, and since when nothing has held each back. */
  private final Map<Target, Long> expected = new LinkedHashMap<>();

  Promises(VirtualTime time, int maxInFlight) {
    this.time = time;
    this.maxInFlight = maxInFlight;
  }

  void acknowledged(Acknowledged push, boolean isPrompt) {
    acknowledged.add(push);
    byId.put(push.id(), push);
    if (isPrompt) {
      push.recipients().forEach(to -> expected.put(new Target(push.id(), to), time.now));
    }
  }

  Try handedOver(Parcel parcel, CompletableFuture<Report> report) {
    Target target = new Target(parcel.id().split("\\.")[0], parcel.to());
    assertThat(charges).as("nothing is sent once it has a final state").doesNotContainKey(target);
    underWay.values().removeIf(attempt -> attempt.report.isDone());
    Try attempt = new Try(target.id(), report);
    assertThat(underWay.put(parcel.to(), attempt))
        .as("a second attempt to %s", parcel.to())
        .isNull();
    assertThat(underWay.size()).as("attempts under way").isLessThanOrEqualTo(maxInFlight);
    tries.computeIfAbsent(target, first -> new ArrayList<>()).add(attempt);
    expected.remove(target);

    Acknowledged push = byId.get(target.id());
    if (push != null && push.keepsItsPlace()) {
      long number = PushRow.idIn(push.id()).orElseThrow();
      Long last = lastInOrder.put(parcel.to() + " " + parcel.priority(), number);
      assertThat(last == null || last <= number)
          .as("%s is sent in order of submission", target)
          .isTrue();
    }
    if (push != null && push.submission().deliverAfter() != null) {
      assertThat(time.truth())
          .as("the time of %s", target)
          .isAfterOrEqualTo(push.submission().deliverAfter());
    }
    return attempt;
  }

  /** The process has died with this attempt on record. */
  void crashedDuring(String id, Recipient to) {
    crashes.merge(new Target(id, to), 1, Integer::sum);
  }

  void restarted() {
    underWay.clear();
  }

  void journalled(JournalEntry entry) {
    journal.add(entry);
    JournalEntry.Charge charge = entry.charge();
    if (charge != null) {
      Target target = new Target(charge.id(), new Recipient(charge.recipient()));
      assertThat(charges.put(target, charge)).as("an earlier final state of %s", target).isNull();
      expected.remove(target);
      Acknowledged push = byId.get(charge.id());
      if (push != null && charge.state() == State.EXPIRED) {
        assertThat(time.truth()).as("when %s expired", target).isAfterOrEqualTo(push.deadline());
      }
    }
  }

  /**
   * A push of an initiator with little to send is tried at once, unless one of its own or an
   * attempt is ahead of it. Another initiator's load, and a less urgent push that pauses, are no
   * excuse.
   */
  void checkPromptness(boolean troubled, Set<Recipient> away) {
    expected.replaceAll(
        (target, since) ->
            troubled
                    || away.contains(target.to())
                    || isBehindAnother(target)
                    || holdsTheLastPlaces(byId.get(target.id()).initiator())
                ? time.now
                : since);
    expected.forEach(
        (target, since) ->
            assertThat(time.now - since)
                .as("the wait of %s", target)
                .isLessThanOrEqualTo(PROMPTLY));
  }

  /** This window is so small that a few attempts of its own can use up what was kept free. */
  private boolean holdsTheLastPlaces(Initiator initiator) {
    List<Try> open =
        underWay.values().stream().filter(attempt -> !attempt.report.isDone()).toList();
    return open.size() >= maxInFlight * 15 / 16 - 1
        && open.stream()
            .anyMatch(
                attempt ->
                    !byId.containsKey(attempt.pushId)
                        || byId.get(attempt.pushId).initiator().equals(initiator));
  }

  private boolean isBehindAnother(Target target) {
    Try attempt = underWay.get(target.to());
    Acknowledged own = byId.get(target.id());
    return (attempt != null && !attempt.report.isDone())
        || acknowledged.stream()
            .anyMatch(
                other ->
                    other.initiator().equals(own.initiator())
                        && !other.id().equals(own.id())
                        && other.recipients().contains(target.to())
                        && tries.containsKey(new Target(other.id(), target.to()))
                        && !charges.containsKey(new Target(other.id(), target.to())))
        || tries.keySet().stream()
            .anyMatch(
                other ->
                    other.to().equals(target.to())
                        && !byId.containsKey(other.id())
                        && !charges.containsKey(other));
  }

  long pending(Initiator initiator) {
    return acknowledged.stream()
        .filter(
            push ->
                push.initiator().equals(initiator)
                    && !stopped.contains(push.id())
                    && !push.mayBeCollapsed())
        .flatMap(push -> push.recipients().stream().map(to -> new Target(push.id(), to)))
        .filter(target -> !charges.containsKey(target))
        .count();
  }

  void checkQuota(Initiator initiator) {
    assertThat(pending(initiator))
        .as("deliveries pending for %s", initiator.name())
        .isLessThanOrEqualTo(initiator.maxPending());
  }

  /** Holds a final state to what the network saw. */
  void checkOutcome(Acknowledged push, PushStatus status) {
    boolean anyArrived = false;
    boolean isGroup = push.submission().addresses().get(0) instanceof Address.Named;
    for (Recipient to : push.recipients()) {
      Target target = new Target(push.id(), to);
      List<Try> left =
          tries.getOrDefault(target, List.of()).stream().filter(attempt -> attempt.left).toList();
      boolean arrived = left.stream().anyMatch(attempt -> attempt.arrived);
      anyArrived |= arrived;
      JournalEntry.Charge charge = charges.get(target);
      if (charge == null) {
        assertThat(
                isGroup && left.isEmpty() && (stopped.contains(push.id()) || push.mayBeCollapsed()))
            .as("%s has a final state, unless its group was stopped before its turn", target)
            .isTrue();
        continue;
      }
      checkState(target.toString(), charge.state(), arrived);
      int mayHaveLeft = left.size() + crashes.getOrDefault(target, 0);
      assertThat(charge.attempts())
          .as("the attempts of %s", target)
          .isLessThanOrEqualTo(mayHaveLeft);
      if (charge.state() == State.UNDELIVERABLE || charge.state() == State.TIMEOUT) {
        assertThat(mayHaveLeft)
            .as("%s is given up only after something has left", target)
            .isPositive();
      }
      if (push.submission().method() == DeliveryMethod.ONESHOT) {
        assertThat(left).as("the attempts of oneshot %s", target).hasSizeLessThan(2);
      }
    }
    assertThat(status.state()).as("the state of %s", push.id()).isNotEqualTo(State.PENDING);
    if (isGroup) {
      checkState("the group of " + push.id(), status.state(), anyArrived);
    }
  }

  private static void checkState(String what, State state, boolean arrived) {
    assertThat(state)
        .as("the state of %s, which has %s", what, arrived ? "arrived" : "not arrived")
        .isIn(
            arrived
                ? Set.of(State.DELIVERED, State.TIMEOUT, State.EXPIRED)
                : Set.of(State.UNDELIVERABLE, State.CANCELLED, State.TIMEOUT, State.EXPIRED));
  }
}
