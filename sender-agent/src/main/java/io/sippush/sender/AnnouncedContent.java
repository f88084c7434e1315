package io.sippush.sender;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import io.sippush.internal.sip.Timers;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;

/** A content store that also knows which of its URLs nobody has fetched yet. Thread-safe. */
final class AnnouncedContent implements ContentStore {
  private static final int MAX_REMEMBERED_PUSHES = 10_000;

  private final ContentStore store;
  private final Timers timers;
  private final int maxAwaited;

  /** By token, futures that tell whether it was fetched before it stopped working. */
  private final Map<String, CompletableFuture<Boolean>> unfetched = new ConcurrentHashMap<>();

  /** A terminal does not fetch a repeat, so all tries of one push share its first fetch. */
  private final Cache<String, CompletableFuture<Boolean>> firstFetches =
      Caffeine.newBuilder().executor(Runnable::run).maximumSize(MAX_REMEMBERED_PUSHES).build();

  /** Past {@code maxAwaited} URLs, nothing waits for the fetch of another. */
  AnnouncedContent(ContentStore store, Timers timers, int maxAwaited) {
    this.maxAwaited = maxAwaited;
    this.store = store;
    this.timers = timers;
  }

  @Override
  public String put(Push push, Instant expiration) {
    String token = store.put(push, expiration);
    AwaitedFetch awaited = push.awaitedFetch;
    if (awaited != null && unfetched.size() < maxAwaited) {
      awaited.addChance();
      CompletableFuture<Boolean> firstFetch =
          firstFetches.get(
              push.id() + " " + push.resource + " " + push.recipient(),
              first -> new CompletableFuture<>());
      firstFetch.thenAccept(awaited.fetched::complete);
      Timers.Timer expiry =
          timers.after(Duration.between(timers.now(), expiration), () -> settle(token, false));
      unfetched
          .computeIfAbsent(token, first -> new CompletableFuture<>())
          .thenAccept(
              fetched -> {
                expiry.cancel();
                if (fetched) {
                  firstFetch.complete(true);
                }
                awaited.removeChance();
              });
    }
    return token;
  }

  @Override
  public void remove(String token) {
    store.remove(token);
    settle(token, false);
  }

  @Override
  public Optional<Hosted> get(String token) throws IOException {
    return store
        .get(token)
        .map(
            hosted ->
                new Hosted(
                    hosted.content(),
                    hosted.expiration(),
                    () -> {
                      try {
                        hosted.onFetched().run();
                      } finally {
                        settle(token, true);
                      }
                    }));
  }

  private void settle(String token, boolean fetched) {
    CompletableFuture<Boolean> url = unfetched.remove(token);
    if (url != null) {
      url.complete(fetched);
    }
  }

  /** Completes when each URL that works now has been fetched, or has expired. */
  CompletableFuture<?> allSettled() {
    return CompletableFuture.allOf(unfetched.values().toArray(CompletableFuture<?>[]::new));
  }

  /** Tells those who still wait that nothing more will be served. */
  void abandon() {
    List.copyOf(unfetched.keySet()).forEach(token -> settle(token, false));
  }
}
