package io.sippush.sender.internal;

import io.sippush.gruu.Identity;
import java.util.function.UnaryOperator;

/**
 * News of a user, as a function of what is known. Whoever keeps the cluster's directory applies it
 * under a lock, so news that several nodes hear at once is merged as on one.
 *
 * @param at when it was heard, in epoch seconds; {@link #TIMELESS} if no later news can outdate it
 */
public record Change(Identity identity, Source source, long at, UnaryOperator<SharedUser> merge) {
  public static final long TIMELESS = Long.MAX_VALUE;

  public Change(Identity identity, Source source, UnaryOperator<SharedUser> merge) {
    this(identity, source, TIMELESS, merge);
  }

  /** Where the news is from. */
  public enum Source {
    /** REGISTER or OPTIONS from a terminal that is registered. */
    ARRIVAL,
    /** REGISTER that ends a registration. */
    DEPARTURE,
    /** The subscription. It counts only from the node that holds it. */
    SUBSCRIPTION,
    /** The answer to a push. */
    ANSWER,
    /** Bookkeeping, for which no push waits. */
    UPKEEP
  }

  /** Changes nothing, but has the subscription's holder settled. */
  public static Change review(Identity identity) {
    return new Change(identity, Source.UPKEEP, UnaryOperator.identity());
  }
}
