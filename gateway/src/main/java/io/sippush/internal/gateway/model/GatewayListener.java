package io.sippush.internal.gateway.model;

import java.time.Duration;

/** Events for metrics and traces. Calls come on the gateway's threads and must not block. */
public interface GatewayListener {
  default void accepted(String initiator, String id) {}

  default void refused(String initiator, Refusal refusal) {}

  default void attempted(String id, Attempt attempt) {}

  /** One recipient's final state is on disk. */
  default void finished(String initiator, String id, State state, Duration sinceAccepted) {}

  default void committed(int commands, Duration took) {}

  default void notified(String initiator, boolean success) {}
}
