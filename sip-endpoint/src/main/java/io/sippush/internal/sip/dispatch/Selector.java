package io.sippush.internal.sip.dispatch;

import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;

/**
 * Picks a server from a list, after Cheng et al.'s dispatching among GGSNs (Computer Communications
 * 28, 2005): the list is ordered by bytes in flight for a bulk request and by their number for any
 * other, and a server that is known to be full is not asked.
 */
public enum Selector {
  /** The first that has room. */
  ORDERED,
  /** Spreads the load. */
  LEAST_LOADED,
  /** Fills one server before the next, which leaves the most room in one place. */
  MOST_LOADED;

  /** The server for a request; empty if all are full. */
  public <T> Optional<T> choose(
      List<T> servers, Function<T, Load> loadOf, Demand demand, Instant now) {
    T best = null;
    for (T server : servers) {
      Load load = loadOf.apply(server);
      if (load.hasRoom(demand, now)
          && (best == null || prefers(load, loadOf.apply(best), demand))) {
        best = server;
      }
    }
    return Optional.ofNullable(best);
  }

  private boolean prefers(Load later, Load earlier, Demand demand) {
    int order =
        demand.bulk()
            ? Long.compare(later.bytes(), earlier.bytes())
            : Integer.compare(later.requests(), earlier.requests());
    return switch (this) {
      case ORDERED -> false;
      // Under light load all are idle, and then they take turns.
      case LEAST_LOADED ->
          order < 0 || (order == 0 && later.lastTaken().isBefore(earlier.lastTaken()));
      case MOST_LOADED -> order > 0;
    };
  }
}
