package io.sippush.internal.gateway.bearer;

import java.util.function.Consumer;

/**
 * Passes a short text to the other nodes of a cluster, for a report that has come to a node which
 * does not await it. A text is lost if the database is away. Nothing here blocks, and a listener
 * must not.
 */
public interface OtherNodes {
  /** The longest text. Those over it are dropped. */
  int MAX_CHARACTERS = 2400;

  void tell(String topic, String text);

  void listen(String topic, Consumer<String> listener);
}
