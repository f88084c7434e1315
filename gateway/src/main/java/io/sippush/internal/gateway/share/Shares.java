package io.sippush.internal.gateway.share;

import java.util.Collection;

/** Divides a limit by weight. */
public final class Shares {
  private Shares() {}

  /**
   * Whether an initiator holds all of its part of a limit that it shares with these users of it.
   */
  public static boolean hasItsShare(
      String initiator, long held, long limit, Collection<String> users, Weights weights) {
    long others =
        users.stream().filter(user -> !user.equals(initiator)).mapToLong(weights::of).sum();
    long own = weights.of(initiator);
    return held * (own + others) >= limit * own;
  }
}
