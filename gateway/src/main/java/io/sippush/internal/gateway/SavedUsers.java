package io.sippush.internal.gateway;

import static java.util.Objects.requireNonNull;

import io.sippush.internal.gateway.bearer.Bearer;
import io.sippush.internal.gateway.store.Store;
import java.time.Clock;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicReference;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Gives a bearer back what it knew of users before a restart. */
final class SavedUsers {
  private static final Logger LOG = LoggerFactory.getLogger(SavedUsers.class);

  private SavedUsers() {}

  static void restore(Store store, Bearer bearer, Clock clock) {
    store.update(tx -> tx.deleteExpiredPresence(clock.millis()));
    store
        .read(
            queries -> {
              AtomicReference<CompletableFuture<Void>> last =
                  new AtomicReference<>(CompletableFuture.completedFuture(null));
              queries.eachPresence(
                  saved -> {
                    try {
                      last.set(bearer.restore(saved));
                    } catch (IllegalArgumentException e) {
                      LOG.warn(
                          "A saved registration cannot be read ({}). It will be learned again.",
                          e.getMessage());
                    }
                  });
              return requireNonNull(last.get());
            })
        .join();
  }
}
