package io.sippush.internal.server.monitor;

import io.sippush.internal.gateway.Gateway;
import io.sippush.internal.gateway.model.Load;
import io.sippush.internal.gateway.model.Node;
import io.sippush.internal.gateway.model.Readiness;
import io.sippush.internal.gateway.store.StoreException;
import io.sippush.sender.PushSender;
import io.sippush.sender.Statistics;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

/** The server's levels at one moment. */
record Snapshot(
    Readiness readiness, Load load, Duration queueAge, Statistics sip, List<Node> nodes) {
  static final Snapshot NONE =
      new Snapshot(
          Readiness.STARTING,
          new Load(0, 0, 0, 0),
          Duration.ZERO,
          new Statistics(List.of(), 0, 0, 0, 0),
          List.of());

  /** Blocks. A part that cannot answer reads as empty, since the rest matters most then. */
  static Snapshot take(Gateway gateway, PushSender sender) {
    boolean ready = gateway.readiness() == Readiness.READY;
    Duration age = ready ? read(gateway.overview()::queueAge, Duration.ZERO) : Duration.ZERO;
    List<Node> nodes = ready ? read(gateway.overview()::nodes, List.of()) : List.of();
    Statistics sip =
        sender
            .statistics()
            .orTimeout(5, TimeUnit.SECONDS)
            .exceptionally(failure -> NONE.sip())
            .join();
    return new Snapshot(gateway.readiness(), gateway.load(), age, sip, nodes);
  }

  private static <T> T read(Supplier<T> query, T otherwise) {
    try {
      return query.get();
    } catch (StoreException e) {
      return otherwise;
    }
  }

  boolean isReady() {
    return readiness == Readiness.READY;
  }
}
