package io.sippush.internal.gateway.store;

import io.sippush.internal.gateway.model.Priority;
import io.sippush.internal.gateway.model.Recipient;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;

/** Reads. None costs more with a longer backlog, unless it says so. */
public interface Queries {
  Map<Long, PushRow> pushes(Collection<Long> ids);

  /** The pushes that hold these push-ids. */
  Map<PushRow.Name, Long> named(Collection<PushRow.Name> names);

  Map<DeliveryKey, Delivery> deliveries(Collection<DeliveryKey> keys);

  default Optional<Delivery> delivery(DeliveryKey key) {
    return Optional.ofNullable(deliveries(List.of(key)).get(key));
  }

  /** A recipient's deliveries in one waiting phase, by priority and then submission. */
  List<Delivery> waiting(Recipient recipient, Phase phase, int limit);

  /** For each recipient that has one, the first queued delivery. */
  Map<Recipient, Delivery> heads(Collection<Recipient> recipients);

  /** Deliveries in a pending phase whose time has come, the earliest first. */
  List<Delivery> due(Phase phase, long now, int limit);

  /** Unfinished deliveries to a recipient under one collapse key. */
  List<Delivery> collapsible(Recipient recipient, String collapse);

  /** The deliveries to a group's members that follow {@code after}, in order. */
  List<Delivery> members(DeliveryKey after, int limit);

  Map<Recipient, Lane> lanes(Collection<Recipient> recipients);

  /** The lanes of these users, and of their terminals. */
  List<Lane> lanesOf(Collection<Recipient> users);

  /** Lanes of one stage and priority whose time has come, the earliest first. */
  List<Lane> dueLanes(Lane.Stage stage, Priority priority, long now, int limit);

  /** Held lanes in order of recipient. Paging through them reads every lane once. */
  List<Lane> heldLanes(String after, int limit);

  /** Visits every lane in a stage. */
  void eachLane(Lane.Stage stage, Consumer<Lane> visitor);

  Optional<Fanout> fanout(DeliveryKey group);

  /** The most urgent fan-out in a stage, of those whose time has come. */
  Optional<Fanout> firstFanout(Fanout.Stage stage, long now);

  /** Unfinished deliveries, by initiator. */
  Map<String, Long> pendingCounts();

  /** The highest push id, or 0. */
  long lastPushId();

  boolean usesFile(String name);

  /** Entries of the journal, in order. */
  List<JournalEntry> journal(long afterSequence, int limit);

  /** Endpoints that have notifications, in order. */
  List<String> endpoints(String after, int limit);

  List<Notification> dueNotifications(String endpoint, long now, int limit);

  /** Those of the pushes for which a notification is owed. */
  Set<Long> withNotifications(Collection<Long> pushes);

  /** Visits what bearers have saved. */
  void eachPresence(Consumer<byte[]> visitor);

  Optional<byte[]> property(String name);

  DirectoryQueries directory();
}
