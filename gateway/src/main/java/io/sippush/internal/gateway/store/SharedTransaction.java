package io.sippush.internal.gateway.store;

import io.sippush.internal.gateway.model.Priority;
import io.sippush.internal.gateway.model.Recipient;
import java.util.Collection;
import java.util.List;
import java.util.Map;

/**
 * A transaction beside those of other nodes. Reading a lane or a fan-out locks it, and the queries
 * for what is due pass over what others have locked. A delivery may be changed only if it was read
 * under the lock of its lane, or for a group, of its fan-out.
 *
 * <p>What has no row cannot be locked. If two nodes then insert it, the second one's turn is done
 * again: see {@link Store#turn}.
 */
public interface SharedTransaction extends Transaction {
  /**
   * What nearly every turn begins by reading.
   *
   * @param totals those of all nodes
   * @param ids rising, and above that of any push accepted before
   * @param attempts as they are once their lanes are locked
   */
  record Opening(
      Totals totals,
      List<Lane> lanes,
      Map<PushRow.Name, Long> named,
      List<Long> ids,
      Map<DeliveryKey, Delivery> attempts) {}

  /** Reads all of an opening in one round trip. */
  Opening open(
      Collection<Recipient> recipients,
      Collection<PushRow.Name> names,
      int pushes,
      Collection<DeliveryKey> attempts);

  /** Adds to the totals' ready counts when the transaction ends. */
  void addReady(Map<Priority, Long> lanes, long deliveries);

  /** Reads deliveries and locks them. */
  Map<DeliveryKey, Delivery> lock(Collection<DeliveryKey> keys);

  /** Claims attempts whose lease has run out. Writing one that is being sent renews its lease. */
  List<Delivery> lapsed(int limit);

  /** Tells the other nodes, on commit, that there is work for them. */
  void wakeOthers();

  Registrations registrations();
}
