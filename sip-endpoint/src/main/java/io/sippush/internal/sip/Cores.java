package io.sippush.internal.sip;

import io.sippush.gruu.internal.SipUri;
import io.sippush.internal.sip.dispatch.Demand;
import io.sippush.internal.sip.dispatch.Load;
import io.sippush.internal.sip.dispatch.Selector;
import io.sippush.internal.sip.message.SipRequest;
import io.sippush.internal.sip.transport.TransportAddress;
import java.net.UnknownHostException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;

/**
 * The next hops for requests that we start: chooses among them by load, keeps each within its caps
 * (SIP Push 9.4), and finds out by OPTIONS which are alive. Used on the SIP thread.
 */
public final class Cores {
  private static final Duration TICK = Duration.ofMillis(500);
  private static final Duration PROBE_INTERVAL = Duration.ofSeconds(5);
  private static final Duration FORGET_AFTER = Duration.ofHours(1);

  /** Silence for this long, with requests waiting, calls for a probe. */
  private static final Duration SUSPICIOUS = Duration.ofSeconds(1);

  /** A 503 may be some terminal's, passed on by mistake; it must not stop all pushes for long. */
  private static final Duration LONGEST_HOLD = Duration.ofMinutes(5);

  final SipEndpoint endpoint;
  private final Settings settings;
  private final Map<TransportAddress, Core> known = new LinkedHashMap<>();
  private final Set<CoreExchange> waiting = new LinkedHashSet<>();
  private final Set<SipUri> unresolved = new HashSet<>();
  private Timers.Timer slotTimer = Timers.NONE;
  private boolean resuming;

  /**
   * How cores are used.
   *
   * @param from the URI that probes come from
   */
  public record Settings(List<SipUri> uris, Selector selector, Load.Limits limits, String from) {}

  /** A core's state, for operators. */
  public record Status(
      TransportAddress address, Optional<String> problem, int requests, long bytes, long sent) {}

  /**
   * A core, the URI that led to it, and its rank: a higher rank serves when the lower ones are
   * down.
   */
  record Candidate(Core core, SipUri uri, int rank) {}

  /** Adds to a request what depends on the URI of the core that it goes to. */
  @FunctionalInterface
  public interface Preloading {
    SipRequest apply(SipRequest request, SipUri core);
  }

  /**
   * How one request is to be routed.
   *
   * @param preferred a next hop to try before the configured ones
   * @param session if the request begins a session, its bytes, which count until it has ended
   */
  public record Routing(
      Optional<SipUri> preferred, Preloading preloading, Optional<Session> session) {}

  /** A session's content, and its end. */
  public record Session(long bytes, CompletableFuture<?> ended) {}

  public Cores(SipEndpoint endpoint, Settings settings) {
    this.endpoint = endpoint;
    this.settings = settings;
    endpoint.loop().post(this::tick);
  }

  public Route route(Routing routing) {
    return (request, deadline, observer) ->
        new CoreExchange(this, routing, request, deadline, observer).begin();
  }

  public List<Status> status() {
    return known.values().stream()
        .map(
            core ->
                new Status(
                    core.address,
                    core.problem(),
                    core.load.requests(),
                    core.load.bytes(),
                    core.load.taken()))
        .toList();
  }

  /** All cores for a request. Fails only if there is none. */
  CompletableFuture<List<Candidate>> candidates(Optional<SipUri> preferred) {
    List<Candidate> found = new ArrayList<>(settings.uris().size());
    List<Throwable> failures = new ArrayList<>(0);
    CompletableFuture<?> all =
        preferred.isPresent()
            ? collect(preferred.get(), Integer.MIN_VALUE, found, failures)
            : CompletableFuture.completedFuture(true);
    for (SipUri uri : settings.uris()) {
      all = all.thenCompose(done -> collect(uri, 0, found, failures));
    }
    return all.thenCompose(
        done ->
            found.isEmpty()
                ? CompletableFuture.failedFuture(failures.get(0))
                : CompletableFuture.completedFuture(found));
  }

  private CompletableFuture<Boolean> collect(
      SipUri uri, int firstRank, List<Candidate> found, List<Throwable> failures) {
    CompletableFuture<List<Dns.Located>> asked = endpoint.locator().locate(uri);
    if (!asked.isDone()
        && unresolved.contains(uri)
        && unresolved.size() < Set.copyOf(settings.uris()).size()) {
      // Asking again for a name that has failed must not hold up what another core can take.
      return CompletableFuture.completedFuture(
          failures.add(new UnknownHostException("DNS does not know " + uri.host())));
    }
    return asked.handle(
        (located, failure) -> {
          if (failure != null) {
            if (settings.uris().contains(uri)) {
              unresolved.add(uri);
            }
            return failures.add(failure);
          }
          if (!unresolved.isEmpty()) {
            unresolved.remove(uri);
          }
          located.forEach(
              each ->
                  found.add(
                      new Candidate(
                          core(each.address()),
                          uri,
                          firstRank + each.priority() - located.get(0).priority())));
          return true;
        });
  }

  private Core core(TransportAddress address) {
    Core core =
        known.computeIfAbsent(
            address,
            unused -> new Core(address, endpoint.to(address), new Load(settings.limits())));
    core.lastListed = now();
    return core;
  }

  /**
   * Of those that may be used now, the ones of the best rank; those that are down as a last resort.
   */
  List<Candidate> eligible(List<Candidate> candidates) {
    Instant now = now();
    List<Candidate> best = new ArrayList<>(candidates.size());
    long bestRank = Long.MAX_VALUE;
    for (Candidate candidate : candidates) {
      long rank = candidate.rank() + (candidate.core().problem().isPresent() ? 1L << 33 : 0);
      if (rank <= bestRank && !candidate.core().heldUntil.isAfter(now)) {
        if (rank < bestRank) {
          best.clear();
        }
        bestRank = rank;
        best.add(candidate);
      }
    }
    return best;
  }

  /** The core for a request; or none, and it waits in line until one has room. */
  Optional<Candidate> choose(CoreExchange exchange, List<Candidate> eligible, Demand demand) {
    Optional<Candidate> chosen =
        settings.selector().choose(eligible, candidate -> candidate.core().load, demand, now());
    if (chosen.isPresent()) {
      waiting.remove(exchange);
      chosen.get().core().load.take(demand, now());
    } else {
      waiting.add(exchange);
      eligible.stream()
          .map(candidate -> candidate.core().load.nextSlot())
          .filter(now()::isBefore)
          .min(Comparator.naturalOrder())
          .ifPresent(this::resumeAt);
    }
    return chosen;
  }

  private void resumeAt(Instant slot) {
    slotTimer.cancel();
    slotTimer = endpoint.timers().after(Duration.between(now(), slot), this::resume);
  }

  void release(Core core, Demand demand) {
    core.load.release(demand);
    resume();
  }

  void withdraw(CoreExchange exchange) {
    waiting.remove(exchange);
  }

  /** Lets those go who wait, oldest first, until a few in a row find no room. */
  private void resume() {
    if (waiting.isEmpty() || resuming) {
      return;
    }
    resuming = true;
    int stuck = 0;
    while (stuck < Math.min(waiting.size(), known.size())) {
      CoreExchange oldest = waiting.stream().skip(stuck).findFirst().orElseThrow();
      oldest.proceed();
      stuck += waiting.contains(oldest) ? 1 : 0;
    }
    resuming = false;
  }

  /** RFC 3261 21.5.4. */
  void hold(Core core, Duration retryAfter) {
    core.heldUntil = now().plus(retryAfter.compareTo(LONGEST_HOLD) < 0 ? retryAfter : LONGEST_HOLD);
  }

  private void tick() {
    endpoint.timers().after(TICK, this::tick);
    candidates(Optional.empty());
    Instant now = now();
    known
        .values()
        .removeIf(
            core -> core.load.requests() == 0 && now.isAfter(core.lastListed.plus(FORGET_AFTER)));
    for (Core core : List.copyOf(known.values())) {
      Duration interval = core.exchanges.isEmpty() ? PROBE_INTERVAL : SUSPICIOUS;
      boolean silent =
          !now.isBefore(core.lastHeard.plus(interval))
              && !now.isBefore(core.lastProbed.plus(interval));
      // With one core there is nothing to choose, so it is probed only when in doubt.
      if (silent && !core.probing && (known.size() > 1 || core.suspect)) {
        probe(core);
      }
    }
    resume();
  }

  /** Silence after a MESSAGE may be a slow terminal's; silence after OPTIONS is the core's own. */
  private void probe(Core core) {
    String uri = core.address.toUri().toString();
    Instant asked = now();
    core.probing = true;
    core.lastProbed = asked;
    core.route
        .send(
            SipRequest.initial("OPTIONS", uri, settings.from(), uri), endpoint.t1().multipliedBy(4))
        .response()
        .whenComplete(
            (response, failure) -> {
              core.probing = false;
              if (failure == null && response.status() != 503) {
                core.heard(now());
              } else if (failure == null) {
                core.down(core.address + " answers OPTIONS with 503");
              } else if (core.lastHeard.isBefore(asked) && !endpoint.isClosed()) {
                core.down(String.valueOf(NoAnswerException.from(failure).getMessage()));
                List.copyOf(core.exchanges).forEach(CoreExchange::leaveDeadCore);
              }
            });
  }

  Instant now() {
    return endpoint.timers().now();
  }
}
