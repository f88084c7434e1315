package io.sippush.internal.gateway.engine;

import io.sippush.internal.gateway.model.GatewaySettings;
import io.sippush.internal.gateway.model.Load;
import io.sippush.internal.gateway.model.Priority;
import io.sippush.internal.gateway.store.Lane;
import io.sippush.internal.gateway.store.Queries;
import io.sippush.internal.gateway.store.SharedTransaction;
import io.sippush.internal.gateway.store.Totals;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.Map;

/** Running totals of what is in the store. A turn changes a copy, which counts if it commits. */
final class Backlog {

  private final Map<Priority, Long> readyLanes = new EnumMap<>(Priority.class);
  private final Map<String, Long> pending;
  private long ready;
  private int inFlight;

  Backlog(Map<String, Long> pending) {
    this.pending = new HashMap<>(pending);
  }

  static Backlog read(Queries store) {
    Backlog backlog = new Backlog(store.pendingCounts());
    store.eachLane(Lane.Stage.READY, lane -> backlog.count(lane, 1));
    store.eachLane(Lane.Stage.SENDING, lane -> backlog.count(lane, 1));
    return backlog;
  }

  /** This node's attempts alone. In a cluster, each turn adds the rest from the store. */
  Backlog own() {
    Backlog own = new Backlog(Map.of());
    own.inFlight = inFlight;
    return own;
  }

  void add(Totals totals) {
    totals.pending().forEach(this::addPending);
    totals.readyLanes().forEach((priority, count) -> readyLanes.merge(priority, count, Long::sum));
    ready += totals.ready();
  }

  /**
   * Stores how the ready counts differ from those that were read, and calls the other nodes if
   * lanes were added.
   */
  void share(Totals read, SharedTransaction tx) {
    Map<Priority, Long> lanes = new EnumMap<>(readyLanes);
    read.readyLanes().forEach((priority, count) -> lanes.merge(priority, -count, Long::sum));
    lanes.values().removeIf(change -> change == 0);
    if (!lanes.isEmpty() || ready != read.ready()) {
      tx.addReady(lanes, ready - read.ready());
    }
    if (lanes.values().stream().anyMatch(change -> change > 0)) {
      tx.wakeOthers();
    }
  }

  Backlog copy() {
    Backlog copy = new Backlog(pending);
    copy.readyLanes.putAll(readyLanes);
    copy.ready = ready;
    copy.inFlight = inFlight;
    return copy;
  }

  /** Adds a lane to the totals, or with a sign of -1 takes it out. */
  void count(Lane lane, long sign) {
    if (lane.stage() == Lane.Stage.READY) {
      readyLanes.merge(lane.priority(), sign, Long::sum);
    }
    ready += sign * lane.ready();
  }

  void addPending(String initiator, long deliveries) {
    pending.merge(initiator, deliveries, Long::sum);
  }

  void addInFlight(int flights) {
    inFlight += flights;
  }

  long pending(String initiator) {
    return pending.getOrDefault(initiator, 0L);
  }

  boolean hasReady(Priority priority) {
    return readyLanes.getOrDefault(priority, 0L) > 0;
  }

  long ready() {
    return ready;
  }

  int inFlight() {
    return inFlight;
  }

  Load load() {
    return new Load(pending.values().stream().mapToLong(Long::longValue).sum(), ready, inFlight);
  }

  void requireRoom(Priority priority, GatewaySettings settings) {
    if (ready >= (priority == Priority.HIGH ? 2L : 1L) * settings.maxReady()) {
      throw Inbox.overloaded();
    }
  }
}
