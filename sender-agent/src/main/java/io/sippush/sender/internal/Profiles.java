package io.sippush.sender.internal;

import com.github.benmanes.caffeine.cache.AsyncCache;
import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.cache.Expiry;
import io.sippush.gruu.Identity;
import io.sippush.internal.http.GuardedHttpClient;
import io.sippush.internal.sip.Threads;
import io.sippush.sender.Profile;
import java.net.URI;
import java.time.Duration;
import java.time.InstantSource;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * User Agent Profiles by URL: each is fetched once, in the background (SIP Push 5.2 step 2).
 * Terminals choose the URLs and what is behind them, so memory and fetches are both rationed.
 */
public final class Profiles {
  private static final Logger LOG = LoggerFactory.getLogger(Profiles.class);
  private static final int MAX_DOCUMENT_BYTES = 512 * 1024;
  private static final long MAX_KEPT_BYTES = 16L << 20;
  private static final int MAX_FETCHES_AT_ONCE = 16;
  private static final int MAX_FETCHES_OF_A_USER = 8;
  private static final Duration RATION_PERIOD = Duration.ofHours(1);
  private static final int MAX_RATIONED_USERS = 50_000;
  private static final Duration TIMEOUT = Duration.ofSeconds(20);
  private static final Duration KEPT = Duration.ofDays(30);
  private static final Duration FAILURE_KEPT = Duration.ofHours(1);

  // What the heap holds besides the characters, rounded up.
  private static final int BYTES_OF_AN_ENTRY = 1024;
  private static final int BYTES_OF_A_STRING = 48;

  private final GuardedHttpClient http;
  private final Executor readers;
  private final Duration timeout;
  private final AsyncCache<URI, Optional<Profile>> cache;
  private final Cache<Identity, AtomicInteger> fetchesByUser;
  private final Semaphore fetching = new Semaphore(MAX_FETCHES_AT_ONCE);

  public Profiles(GuardedHttpClient http, Executor readers, InstantSource clock) {
    this(http, readers, clock, TIMEOUT);
  }

  Profiles(GuardedHttpClient http, Executor readers, InstantSource clock, Duration timeout) {
    this.http = http;
    this.readers = readers;
    this.timeout = timeout;
    cache =
        timedBy(clock)
            .maximumWeight(MAX_KEPT_BYTES)
            .weigher(Profiles::bytes)
            .expireAfter(
                Expiry.<URI, Optional<Profile>>writing(
                    (url, profile) -> profile.isPresent() ? KEPT : FAILURE_KEPT))
            .buildAsync();
    fetchesByUser =
        timedBy(clock).maximumSize(MAX_RATIONED_USERS).expireAfterWrite(RATION_PERIOD).build();
  }

  private static Caffeine<Object, Object> timedBy(InstantSource clock) {
    return Caffeine.newBuilder()
        .executor(Runnable::run)
        .ticker(() -> TimeUnit.MILLISECONDS.toNanos(clock.millis()));
  }

  /** The profile if it is here. If not, it is sent for; this never waits. */
  Optional<Profile> get(URI url, Identity user) {
    return fetch(url, user).getNow(Optional.empty());
  }

  /** Past a limit the result is empty, and the next call asks again. */
  CompletableFuture<Optional<Profile>> fetch(URI url, Identity user) {
    CompletableFuture<Optional<Profile>> known = cache.getIfPresent(url);
    if (known != null) {
      return known;
    }
    AtomicInteger fetches = fetchesByUser.get(user, first -> new AtomicInteger());
    if (fetches.get() >= MAX_FETCHES_OF_A_USER || !fetching.tryAcquire()) {
      return CompletableFuture.completedFuture(Optional.empty());
    }
    fetches.incrementAndGet();
    return cache
        .get(url, (same, unused) -> download(url))
        .whenComplete((profile, never) -> fetching.release());
  }

  private CompletableFuture<Optional<Profile>> download(URI url) {
    return http.get(url, MAX_DOCUMENT_BYTES, timeout)
        .thenApplyAsync(reply -> Optional.of(UaProf.parse(reply.body())), readers)
        .exceptionally(
            failure -> {
              LOG.info("A terminal's UAProf is not used: {}", Threads.cause(failure).getMessage());
              return Optional.empty();
            });
  }

  /** A URI keeps its text several times over, and a character may take two bytes. */
  private static int bytes(URI url, Optional<Profile> profile) {
    return BYTES_OF_AN_ENTRY
        + 4 * url.toString().length()
        + profile.stream()
            .flatMap(
                each ->
                    Stream.of(
                        each.vendor().stream().toList(),
                        each.model().stream().toList(),
                        each.accept(),
                        each.acceptCharset(),
                        each.acceptEncoding(),
                        each.acceptLanguage(),
                        each.acceptAppId()))
            .flatMap(List::stream)
            .mapToInt(value -> BYTES_OF_A_STRING + 2 * value.length())
            .sum();
  }

  long size() {
    cache.synchronous().cleanUp();
    return cache.synchronous().estimatedSize();
  }
}
