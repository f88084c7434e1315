package io.sippush.internal.gateway.store;

import io.sippush.internal.gateway.model.Recipient;
import java.util.Collection;
import java.util.Map;

/**
 * Writes, in batches. Reads see the writes before them, except those to the journal and the tally.
 */
public interface Transaction extends Queries {
  void insertPushes(Collection<PushRow> pushes);

  /** Keeps a push, finished or not, at least until then. */
  void keepPush(long id, long until);

  /** Removes pushes with all their deliveries and fan-outs. */
  void deletePushes(Collection<Long> ids);

  /** Adds deliveries that have had no attempt. */
  void insertDeliveries(Collection<Delivery> deliveries);

  void updateDeliveries(Collection<Delivery> deliveries);

  void deleteDeliveries(Collection<DeliveryKey> keys);

  /** Adds lanes that had no row when they were read. */
  void insertLanes(Collection<Lane> lanes);

  void putLanes(Collection<Lane> lanes);

  void deleteLanes(Collection<Recipient> recipients);

  void putFanouts(Collection<Fanout> fanouts);

  void addPending(Map<String, Long> changes);

  /** Appends entries, and gives each a sequence number above all that were ever given. */
  void append(Collection<JournalEntry> entries);

  void trimJournal(long afterSequence, long throughSequence);

  void insertNotifications(Collection<Notification> notifications);

  /** Sets the next try of those that are still owed. */
  void postponeNotifications(Collection<Notification> notifications);

  void deleteNotifications(Collection<DeliveryKey> keys);

  /** Saves a bearer's state for a user. */
  void putPresence(String key, byte[] saved, long expires);

  void deletePresence(String key);

  /** Reads every saved state, so it is for start-up. */
  void deleteExpiredPresence(long now);

  void putProperty(String name, byte[] value);

  @Override
  DirectoryUpdates directory();
}
