package io.sippush.internal.sip;

import io.sippush.gruu.internal.SipUri;
import io.sippush.internal.sip.transport.Transport;
import java.net.UnknownHostException;
import java.time.Duration;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;

/** Finds the addresses of next hops, and keeps DNS off the SIP thread. Used on the SIP thread. */
final class Locator {
  private static final int MAX_NAMES = 1024;

  /** How long an answer is used before DNS, which has its own cache by TTL, is asked again. */
  private static final Duration FRESH_FOR = Duration.ofSeconds(10);

  /** How long a failure stands, if there is no older answer to use. */
  private static final Duration FAILED_FOR = Duration.ofSeconds(2);

  private final Dns dns;
  private final List<Transport> ours;
  private final Executor threads;
  private final SipLoop loop;
  private final Timers timers;
  private final Map<SipUri, Entry> known = new LinkedHashMap<>(16, 0.75f, true);

  private record Entry(
      Instant asked, CompletableFuture<List<Dns.Located>> found, CompletableFuture<?> lookUp) {
    boolean serves(Instant now) {
      return !lookUp.isDone()
          || now.isBefore(asked.plus(found.isCompletedExceptionally() ? FAILED_FOR : FRESH_FOR));
    }
  }

  Locator(Dns dns, List<Transport> ours, SipLoop loop, Timers timers) {
    this.dns = dns;
    this.ours = ours;
    this.loop = loop;
    this.timers = timers;
    this.threads = loop.threads.lookUps;
  }

  /** The addresses to try, in order. An old answer serves until there is a new one. */
  CompletableFuture<List<Dns.Located>> locate(SipUri uri) {
    Entry entry = known.get(uri);
    if (entry != null && entry.serves(timers.now())) {
      return entry.found();
    }
    if (entry == null && known.size() >= MAX_NAMES) {
      known.remove(known.keySet().iterator().next());
    }
    CompletableFuture<List<Dns.Located>> fresh = ask(uri);
    boolean usable = entry != null && !entry.found().isCompletedExceptionally();
    Entry meanwhile =
        new Entry(timers.now(), entry != null && usable ? entry.found() : fresh, fresh);
    known.put(uri, meanwhile);
    fresh.thenRun(() -> known.replace(uri, meanwhile, new Entry(meanwhile.asked(), fresh, fresh)));
    return meanwhile.found();
  }

  private CompletableFuture<List<Dns.Located>> ask(SipUri uri) {
    try {
      return Dns.literal(uri, ours)
          .map(only -> CompletableFuture.completedFuture(List.of(only)))
          .orElseGet(
              () ->
                  CompletableFuture.supplyAsync(() -> lookUp(uri), threads)
                      .whenCompleteAsync((found, failure) -> {}, loop::post));
    } catch (IllegalArgumentException | RejectedExecutionException e) {
      return CompletableFuture.failedFuture(e);
    }
  }

  private List<Dns.Located> lookUp(SipUri uri) {
    try {
      return dns.locate(uri, ours);
    } catch (UnknownHostException e) {
      throw new CompletionException(e);
    }
  }
}
