package io.sippush.sender.internal;

import com.github.benmanes.caffeine.cache.AsyncLoadingCache;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.cache.Expiry;
import io.sippush.internal.http.GuardedHttpClient;
import io.sippush.internal.sip.Threads;
import io.sippush.sender.Profile;
import java.net.URI;
import java.time.Duration;
import java.time.InstantSource;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** User Agent Profiles by URL: each is fetched once, in the background (SIP Push 5.2 step 2). */
public final class Profiles {
  private static final Logger LOG = LoggerFactory.getLogger(Profiles.class);
  private static final int MAX_PROFILES = 10_000;
  private static final int MAX_BYTES = 512 * 1024;
  private static final Duration TIMEOUT = Duration.ofSeconds(20);
  private static final Duration KEPT = Duration.ofDays(30);
  private static final Duration FAILURE_KEPT = Duration.ofHours(1);

  private final AsyncLoadingCache<URI, Optional<Profile>> cache;

  public Profiles(GuardedHttpClient http, Executor readers, InstantSource clock) {
    this(http, readers, clock, TIMEOUT);
  }

  Profiles(GuardedHttpClient http, Executor readers, InstantSource clock, Duration timeout) {
    cache =
        Caffeine.newBuilder()
            .executor(Runnable::run)
            .ticker(() -> TimeUnit.MILLISECONDS.toNanos(clock.millis()))
            .maximumSize(MAX_PROFILES)
            .expireAfter(
                Expiry.<URI, Optional<Profile>>writing(
                    (url, profile) -> profile.isPresent() ? KEPT : FAILURE_KEPT))
            .buildAsync(
                (url, unused) ->
                    http.get(url, MAX_BYTES, timeout)
                        .thenApplyAsync(reply -> Optional.of(UaProf.parse(reply.body())), readers)
                        .exceptionally(
                            failure -> {
                              LOG.info(
                                  "A terminal's UAProf is not used: {}",
                                  Threads.cause(failure).getMessage());
                              return Optional.empty();
                            }));
  }

  /** The profile if it is here. If not, it is sent for; this never waits. */
  Optional<Profile> get(URI url) {
    return fetch(url).getNow(Optional.empty());
  }

  CompletableFuture<Optional<Profile>> fetch(URI url) {
    return cache.get(url);
  }

  long size() {
    return cache.synchronous().estimatedSize();
  }
}
