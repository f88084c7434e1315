package io.sippush.internal.gateway.store;

import io.sippush.internal.gateway.model.Content;
import io.sippush.internal.gateway.model.Priority;
import io.sippush.internal.gateway.model.Recipient;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Reads. None costs more with a longer backlog, unless it says so. */
public interface Queries {
  Map<Long, PushRow> pushes(Collection<Long> ids);

  /** Content, by push. Content that cannot be read is left out. */
  Map<Long, Content> contents(Collection<Long> pushes);

  /** The pushes that hold these push-ids. */
  Map<PushRow.Name, Long> named(Collection<PushRow.Name> names);

  Map<DeliveryKey, Delivery> deliveries(Collection<DeliveryKey> keys);

  default Optional<Delivery> delivery(DeliveryKey key) {
    return Optional.ofNullable(deliveries(List.of(key)).get(key));
  }

  /** A recipient's deliveries in one waiting phase, by priority and then submission. */
  List<Delivery> waiting(Recipient recipient, Phase phase, @Nullable Delivery after, int limit);

  /** How many of an initiator's pushes wait under an address. It costs more with a longer lane. */
  int countWaiting(Recipient recipient, String initiator, String address);

  /** For each recipient that has one, the first queued delivery. */
  Map<Recipient, Delivery> heads(Collection<Recipient> recipients);

  /** Deliveries in a waiting phase that are due between two times, the earliest first. */
  List<Delivery> due(Phase phase, long after, long now, int limit);

  /** Unfinished deliveries to a recipient under one collapse key. */
  List<Delivery> collapsible(Recipient recipient, String collapse);

  /** The deliveries to a group's members that follow {@code after}, in order. */
  List<Delivery> members(DeliveryKey after, int limit);

  Map<Recipient, Lane> lanes(Collection<Recipient> recipients);

  /**
   * The lanes of subscribers, by folded key, whose recipient is not spelled as that key. None is
   * locked.
   */
  List<Lane> otherSpellings(Collection<String> subscribers);

  /** The lanes of these users, and of their terminals. */
  List<Lane> lanesOf(Collection<Recipient> users);

  /** Lanes of one stage and priority whose time has come, the earliest first. */
  List<Lane> dueLanes(Lane.Stage stage, Priority priority, long now, int limit);

  /** The front of a queue of ready or stalled lanes. */
  List<Lane> firstLanes(LaneCount.Key queue, int limit);

  /** Held lanes in order of recipient. Paging through them reads every lane once. */
  List<Lane> heldLanes(String after, int limit);

  Optional<Fanout> fanout(DeliveryKey group);

  /** The initiators that have fan-outs which are not settled, in order. */
  List<String> fanoutInitiators();

  /**
   * An initiator's most urgent fan-outs in a stage, of those whose time has come. None is locked.
   */
  List<Fanout> firstFanouts(String initiator, Fanout.Stage stage, long now, int limit);

  /**
   * The addresses of an initiator's pushes to a roster, under one collapse key, that are still to
   * be expanded.
   */
  List<Delivery> collapsibleGroups(String initiator, long roster, String collapse);

  /** The members of an initiator's groups that have no delivery yet. */
  long unexpandedMembers(String initiator);

  Totals totals();

  boolean usesFile(String name);

  /** Entries of the journal, in order. */
  List<JournalEntry> journal(long afterSequence, int limit);

  /** The first entry after a number that is no later than a time. It reads all that it passes. */
  Optional<JournalEntry> firstInJournalBy(long afterSequence, long time);

  /** Those of the pushes of which no address is pending, or finished between the two times. */
  Map<Long, FinishedPush> finishedPushes(Collection<Long> ids, long cutoff, long now);

  /** Endpoints that have notifications, in order. */
  List<String> endpoints(String after, int limit);

  List<Notification> dueNotifications(String endpoint, long now, int limit);

  /** Visits what bearers have saved. */
  void eachPresence(Consumer<byte[]> visitor);

  Optional<byte[]> property(String name);

  DirectoryQueries directory();
}
