package io.sippush.internal.gateway.store.postgres;

import java.time.Duration;

/**
 * What makes a server one node of a cluster.
 *
 * @param node its name, for the console and the metrics
 * @param lease how long its attempts and subscriptions stay its own without a sign of life
 */
public record ClusterSettings(DatabaseUrl database, String node, Duration lease) {
  /** Renewed every fifth, it always outlasts a MESSAGE's 32 seconds (RFC 3261 Timer F). */
  public static final Duration DEFAULT_LEASE = Duration.ofSeconds(45);
}
