package io.sippush.internal.sip;

import io.sippush.gruu.internal.SipUri;
import io.sippush.internal.sip.dispatch.Demand;
import io.sippush.internal.sip.dispatch.Load;
import io.sippush.internal.sip.dispatch.Selector;
import io.sippush.internal.sip.message.SipRequest;
import io.sippush.internal.sip.transport.Transport;
import io.sippush.internal.sip.transport.TransportAddress;
import java.net.UnknownHostException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;

/**
 * The next hops for requests that we start: chooses among them by load and by what {@link
 * CoreProbes} has found, and keeps each within its caps (SIP Push 9.4). Used on the SIP thread.
 */
public final class Cores {
  private static final int MOST_RECENT = 1024;
  private static final Duration TICK = Duration.ofMillis(500);

  /** Thousands of idle terminals in one JVM must cost little. */
  private static final Duration IDLE_TICK = Duration.ofSeconds(10);

  /** How long an S-CSCF that serves some user is remembered after the last request to it. */
  private static final Duration PREFERRED_KEPT_FOR = Duration.ofHours(1);

  /** A 503 may be some terminal's, passed on by mistake; it must not stop all pushes for long. */
  private static final Duration LONGEST_HOLD = Duration.ofMinutes(5);

  final SipEndpoint endpoint;
  final CoreProbes probes;
  private final Settings settings;
  private final Map<Key, Core> known = new LinkedHashMap<>();
  private final Set<FailoverExchange> waiting = new LinkedHashSet<>();

  /** The latest requests that wait for an answer. Earlier ones are compacted. */
  private final Set<FailoverExchange> recent = new LinkedHashSet<>();

  private final Set<SipUri> unresolved = new HashSet<>();
  private Timers.Timer slotTimer = Timers.NONE;
  private boolean resuming;
  private Timers.Timer tickTimer = Timers.NONE;

  /** Zero while no tick is booked. */
  private Duration tickInterval = Duration.ZERO;

  private volatile CoreOutlook outlook;

  /**
   * How cores are used.
   *
   * @param from the URI that probes come from
   * @param probesIdleCores false for an agent of which there are too many for a core to be probed
   *     by all
   */
  public record Settings(
      List<SipUri> uris,
      Selector selector,
      Load.Limits limits,
      String from,
      boolean probesIdleCores) {
    public Settings(List<SipUri> uris, Selector selector, Load.Limits limits, String from) {
      this(uris, selector, limits, from, true);
    }

    /** The first that is alive, with no caps, and no probes unless a request waits. */
    public static Settings inOrder(List<SipUri> uris, String from) {
      return new Settings(
          uris,
          Selector.ORDERED,
          new Load.Limits(Integer.MAX_VALUE, Long.MAX_VALUE, 0),
          from,
          false);
    }

    /** False where each request brings its own next hop, as those of a dialog do. */
    boolean isConfigured() {
      return !uris.isEmpty();
    }
  }

  /** One address is two TLS peers if it must prove two names. */
  private record Key(TransportAddress address, Optional<String> name) {}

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
      Optional<SipUri> preferred,
      Preloading preloading,
      Addressing addressing,
      Optional<Session> session) {
    public static final Routing PLAIN = addressed(Addressing.NONE);

    public static Routing addressed(Addressing addressing) {
      return new Routing(
          Optional.empty(), (request, core) -> request, addressing, Optional.empty());
    }
  }

  /** A session's content, and its end. */
  public record Session(long bytes, CompletableFuture<?> ended) {}

  public Cores(SipEndpoint endpoint, Settings settings) {
    this.endpoint = endpoint;
    this.settings = settings;
    this.probes = new CoreProbes(endpoint, settings, known.values(), this::updateOutlook);
    outlook = new CoreOutlook(1, true, settings.limits());
    if (settings.isConfigured()) {
      tickInterval = TICK;
      endpoint.loop().post(this::tick);
    }
  }

  public Route route(Routing routing) {
    Supplier<CompletableFuture<List<Candidate>>> candidates = () -> candidates(routing.preferred());
    return (request, deadline, observer) ->
        new FailoverExchange(this, routing, request, deadline, observer, candidates).begin();
  }

  public List<Status> status() {
    return known.values().stream()
        .map(
            core ->
                new Status(
                    core.address,
                    Optional.ofNullable(core.problem),
                    core.load.requests(),
                    core.load.bytes(),
                    core.load.taken()))
        .toList();
  }

  /** For any thread. */
  public CoreOutlook outlook() {
    return outlook;
  }

  private void updateOutlook() {
    outlook = CoreOutlook.of(known.values(), settings.limits(), now());
  }

  /**
   * Completes when each core has answered a probe that left after the requests under way, which
   * shows that it has read them, or has missed it. For any thread.
   */
  public CompletableFuture<?> awaitRead() {
    return endpoint.loop().call(probes::afterRequests).thenCompose(read -> read);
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
          found.addAll(candidates(uri, located, firstRank));
          return true;
        });
  }

  List<Candidate> candidates(SipUri uri, List<Dns.Located> located, int firstRank) {
    boolean preferred = firstRank < 0;
    Instant keptUntil = now().plus(preferred ? PREFERRED_KEPT_FOR : CoreAddresses.GRACE);
    List<Candidate> found = new ArrayList<>(located.size());
    for (Dns.Located each : located) {
      Core core =
          known.computeIfAbsent(
              new Key(each.address(), each.address().certifiedName()),
              key -> new Core(key.address(), new Load(settings.limits())));
      core.keptUntil = keptUntil;
      int rank = each.priority() - located.get(0).priority();
      core.rank = rank;
      found.add(new Candidate(core, uri, firstRank + rank));
    }
    tickWithin(IDLE_TICK);
    return found;
  }

  boolean hasUnresolvedNames() {
    return !unresolved.isEmpty();
  }

  /** RFC 3261 26.2.2: a request for a sips: URI travels over TLS or not at all. */
  static List<Candidate> fitFor(boolean needsTls, List<Candidate> candidates) {
    return needsTls
        ? candidates.stream()
            .filter(each -> each.core().address.transport() == Transport.TLS)
            .toList()
        : candidates;
  }

  /**
   * Of those that may be used now, the ones of the best rank; those that are down as a last resort.
   */
  List<Candidate> eligible(List<Candidate> candidates) {
    Instant now = now();
    List<Candidate> best = new ArrayList<>(candidates.size());
    long bestRank = Long.MAX_VALUE;
    for (Candidate candidate : candidates) {
      long rank =
          candidate.rank()
              + (candidate.core().problem != null ? 1L << 33 : 0)
              + (candidate.core().isProvenDown() ? 1L << 33 : 0);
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
  Optional<Candidate> choose(FailoverExchange exchange, List<Candidate> eligible, Demand demand) {
    tickWithin(TICK);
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

  void sent(FailoverExchange exchange) {
    if (recent.size() == MOST_RECENT) {
      FailoverExchange oldest = recent.iterator().next();
      recent.remove(oldest);
      oldest.compact();
    }
    recent.add(exchange);
  }

  void ended(FailoverExchange exchange) {
    recent.remove(exchange);
  }

  void withdraw(FailoverExchange exchange) {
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
      FailoverExchange oldest = waiting.stream().skip(stuck).findFirst().orElseThrow();
      oldest.proceed();
      stuck += waiting.contains(oldest) ? 1 : 0;
    }
    resuming = false;
  }

  /** RFC 3261 21.5.4. A dialog has no other way, so its hop is never held. */
  void hold(Core core, Duration retryAfter) {
    if (settings.isConfigured()) {
      core.heldUntil = now().plus(Collections.min(List.of(retryAfter, LONGEST_HOLD)));
      updateOutlook();
    }
  }

  private void tickWithin(Duration interval) {
    if (tickInterval.isZero() || interval.compareTo(tickInterval) < 0) {
      tickInterval = interval;
      tickTimer.cancel();
      tickTimer = endpoint.timers().after(interval, this::tick);
    }
  }

  private void tick() {
    if (settings.isConfigured()) {
      candidates(Optional.empty())
          .thenAccept(
              found ->
                  endpoint
                      .coreAddresses()
                      .listed(
                          found.stream().map(each -> each.core().address.socket()).toList(),
                          now()));
    }
    Instant now = now();
    known
        .values()
        .removeIf(
            core ->
                core.load.requests() == 0
                    && now.isAfter(core.keptUntil)
                    && now.isAfter(core.heldUntil));
    tickInterval = Duration.ZERO;
    if (settings.probesIdleCores()
        || !waiting.isEmpty()
        || known.values().stream().anyMatch(core -> !core.exchanges.isEmpty())) {
      tickWithin(TICK);
    } else if (settings.isConfigured() || !known.isEmpty()) {
      tickWithin(IDLE_TICK);
    }
    probes.sendThoseDue();
    updateOutlook();
    resume();
  }

  Instant now() {
    return endpoint.timers().now();
  }
}
