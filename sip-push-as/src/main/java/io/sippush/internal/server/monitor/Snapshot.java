package io.sippush.internal.server.monitor;

import io.sippush.internal.gateway.Gateway;
import io.sippush.internal.gateway.model.Load;
import io.sippush.internal.gateway.model.Readiness;
import io.sippush.internal.gateway.store.StoreException;
import io.sippush.sender.PushSender;
import io.sippush.sender.Statistics;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.TimeUnit;

/** The server's levels at one moment. */
record Snapshot(Readiness readiness, Load load, Duration queueAge, Statistics sip) {
  static final Snapshot NONE =
      new Snapshot(
          Readiness.STARTING,
          new Load(0, 0, 0),
          Duration.ZERO,
          new Statistics(List.of(), 0, 0, 0, 0));

  /** Blocks. A part that cannot answer reads as empty, since the rest matters most then. */
  static Snapshot take(Gateway gateway, PushSender sender) {
    Duration age;
    try {
      age = gateway.readiness() == Readiness.READY ? gateway.queueAge() : Duration.ZERO;
    } catch (StoreException e) {
      age = Duration.ZERO;
    }
    Statistics sip =
        sender
            .statistics()
            .orTimeout(5, TimeUnit.SECONDS)
            .exceptionally(failure -> NONE.sip())
            .join();
    return new Snapshot(gateway.readiness(), gateway.load(), age, sip);
  }

  boolean isReady() {
    return readiness == Readiness.READY;
  }
}
