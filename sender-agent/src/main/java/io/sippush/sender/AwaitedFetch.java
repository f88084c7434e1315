package io.sippush.sender;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;

/** Whether the content of one delivery has been fetched. Thread-safe. */
final class AwaitedFetch {
  final CompletableFuture<Boolean> fetched = new CompletableFuture<>();

  /** One for each URL that still works, and one for the attempt, which may announce more. */
  private final AtomicInteger chances = new AtomicInteger(1);

  void addChance() {
    chances.incrementAndGet();
  }

  void removeChance() {
    if (chances.decrementAndGet() == 0) {
      fetched.complete(false);
    }
  }
}
