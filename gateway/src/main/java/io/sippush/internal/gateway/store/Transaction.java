package io.sippush.internal.gateway.store;

import io.sippush.internal.gateway.model.Recipient;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * Writes, in batches. Reads see the writes before them, except those to the journal and the totals.
 *
 * <p>Other nodes' transactions may run beside it. So reading a lane or a fan-out locks it, and the
 * queries for what is due pass over what others have locked. A delivery may be changed only if it
 * was read under the lock of its lane, or for a group, of its fan-out. What has no row cannot be
 * locked; if two nodes insert it, the second one's turn is done again (see {@link Store#turn}).
 */
public interface Transaction extends Queries {
  /**
   * What a turn will need.
   *
   * @param subscribers folded keys, whose waiting deliveries are to be counted
   * @param pushes how many ids it may use
   */
  record Needs(
      Collection<Recipient> recipients,
      Collection<String> subscribers,
      Collection<PushRow.Name> names,
      int pushes,
      Collection<DeliveryKey> attempts,
      long now) {}

  /**
   * What a turn begins with.
   *
   * @param otherSpellings the subscribers' lanes whose recipient is not spelled as the folded key
   * @param ids rising, and above that of any push accepted before
   * @param attempts as they are once their lanes are locked
   */
  record Opening(
      Totals totals,
      List<Lane> lanes,
      List<Lane> otherSpellings,
      Map<PushRow.Name, Long> named,
      List<Long> ids,
      Map<DeliveryKey, Delivery> attempts) {}

  /** Reads all of an opening in one round trip. */
  Opening open(Needs needs);

  /** Reads deliveries and locks them. */
  Map<DeliveryKey, Delivery> lock(Collection<DeliveryKey> keys);

  /** Reads a fan-out and locks it, unless another node has it. */
  Optional<Fanout> claimFanout(DeliveryKey group);

  /** Claims attempts whose report will never come, since whoever made them is gone. */
  List<Delivery> abandoned(int limit);

  void insertPushes(Collection<PushRow.Whole> pushes);

  /** Keeps a push, finished or not, at least until then. */
  void keepPush(long id, long until);

  /** Removes pushes with all their deliveries and fan-outs. */
  void deletePushes(Collection<Long> ids);

  /** Adds deliveries that have had no attempt. */
  void insertDeliveries(Collection<Delivery> deliveries);

  void updateDeliveries(Collection<Delivery> deliveries);

  void deleteDeliveries(Collection<DeliveryKey> keys);

  void changeLanes(Collection<Lane.Change> changes);

  void putFanouts(Collection<Fanout> fanouts);

  void addToTotals(Totals changes);

  /** Corrects the totals of the lanes, by reading every lane that counts. */
  void recountLanes();

  /** Does some of the upkeep that only this kind of store needs. Called often. */
  void tidy(long now);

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
