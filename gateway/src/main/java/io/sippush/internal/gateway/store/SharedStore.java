package io.sippush.internal.gateway.store;

import io.sippush.internal.gateway.model.Node;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Supplier;

/**
 * A store that other nodes use at the same time. Its turns run side by side with theirs, so they
 * lock what they change: see {@link SharedTransaction}.
 */
public interface SharedStore extends Store {
  /** What a node reports of itself. */
  record Figures(int inFlight, int subscriptions) {}

  /** How long an attempt or a node's subscriptions stay its own without a sign of life. */
  Duration lease();

  /** Names this node, until the others take it for lost; it then goes on under a new id. */
  long nodeId();

  /** False for a while after the database was away, so that the others can renew their leases. */
  boolean maySeize();

  /**
   * Sets what this node reports, and who hears that another has left work for anyone. Neither may
   * block.
   */
  void attach(Supplier<Figures> figures, Runnable onWork);

  /** Adds a listener for what other nodes announce. It must not block. */
  void onAnnouncement(Consumer<String> listener);

  /** The nodes that are up, and those that have stopped or were lost in the last hour. */
  List<Node> nodes();

  /** Reads users without locking them. */
  Map<String, RegistrationRow> registrations(Collection<String> identities);
}
