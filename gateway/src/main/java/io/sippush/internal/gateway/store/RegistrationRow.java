package io.sippush.internal.gateway.store;

import io.sippush.internal.gateway.model.Recipient;
import org.jspecify.annotations.Nullable;

/**
 * What the nodes know of one user.
 *
 * @param state the bearer's own bytes
 * @param expires when it may be purged, if it has no holder
 * @param holder the node that has the user's subscription
 * @param doubted whether the holder should begin or refresh the subscription now
 * @param attemptTo the address of the attempt that is under way to the user; only ever read
 */
public record RegistrationRow(
    String identity,
    byte[] state,
    long expires,
    long holder,
    boolean doubted,
    @Nullable Recipient attemptTo) {
  /** No subscription is needed. */
  public static final long NO_HOLDER = -1;

  /** The node that had the subscription is gone. */
  public static final long ORPHANED = 0;
}
