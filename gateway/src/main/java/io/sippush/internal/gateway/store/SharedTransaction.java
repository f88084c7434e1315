package io.sippush.internal.gateway.store;

import java.util.Collection;
import java.util.List;

/** What only a transaction beside those of other nodes needs. */
public interface SharedTransaction extends Transaction {
  /** Extends the leases of attempts under way. */
  void renewLeases(Collection<DeliveryKey> attempts);

  /** The attempts under way, on any node, that are to be stopped. */
  List<DeliveryKey> withdrawnAttempts();

  Registrations registrations();

  /** Has the other nodes hear a text of under 8,000 bytes, if this commits. */
  void announce(String text);
}
