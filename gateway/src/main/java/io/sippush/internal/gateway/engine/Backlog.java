package io.sippush.internal.gateway.engine;

import io.sippush.internal.gateway.model.GatewaySettings;
import io.sippush.internal.gateway.model.Load;
import io.sippush.internal.gateway.model.Priority;
import io.sippush.internal.gateway.share.Shares;
import io.sippush.internal.gateway.share.Weights;
import io.sippush.internal.gateway.store.Lane;
import io.sippush.internal.gateway.store.LaneCount;
import io.sippush.internal.gateway.store.Totals;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;

/** What waits in the store, by initiator: as a turn found it, and with the turn's changes. */
final class Backlog {
  private final Map<String, Long> pending = new HashMap<>();
  private final Map<String, Long> ready = new HashMap<>();
  private final Map<LaneCount.Key, Long> lanes = new HashMap<>();
  private final Map<String, Long> queuedLanes = new TreeMap<>();
  private final Map<String, Long> pendingChanges = new TreeMap<>();
  private final Map<LaneCount.Key, LaneCount> laneChanges = new LinkedHashMap<>();
  private final boolean countsBehindAttempts;
  private long allReady;

  /** The part of that which counts against the limit; {@code ready} has it by sponsor. */
  private long allCounted;

  private long allStalled;

  Backlog(GatewaySettings settings) {
    countsBehindAttempts = settings.readyCountsBehindAttempts();
  }

  /** Takes in what the store has. */
  void read(Totals totals) {
    totals.pending().forEach((initiator, count) -> add(pending, initiator, count));
    totals.lanes().forEach(this::add);
  }

  /** What the store has to add. */
  Totals changes() {
    return new Totals(
        pendingChanges, laneChanges.values().stream().filter(change -> !change.isZero()).toList());
  }

  /** Adds a lane to the totals, or with a sign of -1 takes it out. */
  void count(Lane lane, int sign) {
    LaneCount change = LaneCount.of(lane, sign);
    if (!change.isZero()) {
      add(change);
      laneChanges.merge(change.key(), change, LaneCount::plus);
    }
  }

  private void add(LaneCount count) {
    add(lanes, count.key(), count.lanes());
    add(queuedLanes, count.key().sponsor(), count.lanes());
    if (countsBehindAttempts || count.key().stage() == Lane.Stage.READY) {
      add(ready, count.key().sponsor(), count.ready());
      allCounted += count.ready();
    }
    allReady += count.ready();
    allStalled += count.key().stage() == Lane.Stage.STALLED ? count.lanes() : 0;
  }

  private static <K> void add(Map<K, Long> totals, K key, long change) {
    if (change != 0) {
      totals.merge(key, change, (a, b) -> a + b == 0 ? null : a + b);
    }
  }

  void addPending(String initiator, long deliveries) {
    add(pending, initiator, deliveries);
    add(pendingChanges, initiator, deliveries);
  }

  long pending(String initiator) {
    return pending.getOrDefault(initiator, 0L);
  }

  /** A sponsor's lanes may hold the pushes of others, for which it is not to blame. */
  long ready(String initiator) {
    return Math.min(ready.getOrDefault(initiator, 0L), pending(initiator));
  }

  /** Its ready and stalled lanes. */
  long queuedLanes(String sponsor) {
    return queuedLanes.getOrDefault(sponsor, 0L);
  }

  long readyLanes(String sponsor) {
    return Stream.of(Priority.values())
        .mapToLong(
            priority ->
                lanes.getOrDefault(new LaneCount.Key(sponsor, Lane.Stage.READY, priority), 0L))
        .sum();
  }

  boolean has(LaneCount.Key queue) {
    return lanes.getOrDefault(queue, 0L) > 0;
  }

  /** Whether the sponsor has lanes in a stage that are at least as urgent. */
  boolean hasAhead(String sponsor, Lane.Stage stage, Priority priority) {
    return queuedLanes.containsKey(sponsor)
        && Stream.of(Priority.values())
            .anyMatch(
                other ->
                    other.compareTo(priority) <= 0
                        && has(new LaneCount.Key(sponsor, stage, other)));
  }

  /** Those who have ready or stalled lanes, in order of name. */
  Set<String> sponsors() {
    return queuedLanes.keySet();
  }

  Load load(int inFlight) {
    return new Load(
        pending.values().stream().mapToLong(Long::longValue).sum(), allReady, inFlight, allStalled);
  }

  /** Whether the ready backlog is over a limit, and this initiator has its share of that. */
  boolean isFullFor(String initiator, long limit, Weights weights) {
    return allCounted >= limit
        && Shares.hasItsShare(initiator, ready(initiator), limit, ready.keySet(), weights);
  }
}
