package io.sippush.internal.gateway.store;

import io.sippush.internal.gateway.model.Priority;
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
  /** The totals of all nodes. */
  Totals totals();

  /** Adds to the totals' ready counts when the transaction ends. */
  void addReady(Map<Priority, Long> lanes, long deliveries);

  /** Rising ids, above that of any push accepted before. */
  List<Long> newPushIds(int count);

  /** Reads deliveries and locks them. */
  Map<DeliveryKey, Delivery> lock(Collection<DeliveryKey> keys);

  /** Claims attempts whose lease has run out. Writing one that is being sent renews its lease. */
  List<Delivery> lapsed(int limit);

  /** Tells the other nodes, on commit, that there is work for them. */
  void wakeOthers();

  Registrations registrations();
}
