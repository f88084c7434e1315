package io.sippush.internal.gateway.engine;

import io.sippush.internal.gateway.model.Load;
import io.sippush.internal.gateway.model.Priority;
import io.sippush.internal.gateway.share.Weights;
import io.sippush.internal.gateway.share.Window;

/** How busy the engine is in a turn. Once the turn has committed, any thread may ask. */
record Capacity(
    Backlog backlog,
    Window window,
    boolean coreAway,
    int unreadByCore,
    int maxReady,
    Weights weights) {
  Capacity(Turn turn) {
    this(
        turn.ledger.backlog,
        turn.window,
        turn.moment.allowance().coreAway(),
        turn.flights.unreadByCore(),
        turn.settings.maxReady(),
        turn.weights());
  }

  Load load() {
    return backlog.load(window.places());
  }

  /**
   * An outage of the core is no overload: what comes meanwhile is stalled, and only takes disk
   * space.
   */
  void requireRoom(String initiator, Priority priority) {
    if (!coreAway
        && backlog.isFullFor(
            initiator, (priority == Priority.HIGH ? 2L : 1L) * maxReady, weights)) {
      throw Inbox.overloaded();
    }
  }

  /** The initiator's work that a new push of its own would come after. */
  long ahead(String initiator) {
    return backlog.ready(initiator) + Math.min(window.places(initiator), unreadByCore);
  }
}
