package io.sippush.internal.sip;

import io.sippush.internal.sip.message.SipRequest;
import io.sippush.internal.sip.message.SipResponse;
import io.sippush.internal.sip.transport.Flow;
import java.time.Duration;
import java.time.Instant;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Finds out by OPTIONS which next hops are alive. Silence after a MESSAGE may be a slow terminal's;
 * silence after OPTIONS is the hop's own, or its connection's. Used on the SIP thread.
 */
final class CoreProbes {
  private static final Logger LOG = LoggerFactory.getLogger(Core.class);
  private static final Duration IDLE_INTERVAL = Duration.ofSeconds(5);

  /** Silence for this long calls for a probe, if requests wait or the core is down. */
  private static final Duration URGENT_INTERVAL = Duration.ofSeconds(1);

  /** Each probe that a core ignores costs a warning, and over TCP a new connection. */
  private static final Duration IGNORED_INTERVAL = Duration.ofMinutes(1);

  /** So many of the oldest requests show where all could go. */
  private static final int SAMPLED_REQUESTS = 256;

  private final SipEndpoint endpoint;
  private final Cores.Settings settings;
  private final Collection<Core> cores;
  private final Runnable onChange;
  private final Instant started;

  CoreProbes(
      SipEndpoint endpoint, Cores.Settings settings, Collection<Core> cores, Runnable onChange) {
    this.onChange = onChange;
    this.endpoint = endpoint;
    this.settings = settings;
    this.cores = cores;
    started = endpoint.timers().now();
  }

  void sendThoseDue() {
    for (Core core : List.copyOf(cores)) {
      if (!core.exchanges.isEmpty() && isSilent(core, URGENT_INTERVAL)) {
        probeWhileRequestsWait(core);
      }
      if (settings.probesIdleCores() && isDueInAnyCase(core)) {
        probe(core);
      }
    }
  }

  /** A probe is of use where the requests could move, or a core's connection could be replaced. */
  private void probeWhileRequestsWait(Core core) {
    List<Core> others =
        core.exchanges.stream()
            .limit(SAMPLED_REQUESTS)
            .flatMap(exchange -> exchange.alternatives().stream())
            .map(Cores.Candidate::core)
            .distinct()
            .toList();
    if (!others.isEmpty() || (settings.isConfigured() && core.address.transport().isReliable())) {
      probe(core);
      others.stream()
          .filter(other -> other.problem != null && other.probe.isDone())
          .forEach(this::probe);
    }
  }

  /**
   * The first probe shows whether the core answers any. That is needed soonest with several cores,
   * and then with a connection.
   */
  private boolean isDueInAnyCase(Core core) {
    if (core.lastProbed.equals(Instant.EPOCH)) {
      return cores.size() > 1
          || hasPassed(
              started, core.address.transport().isReliable() ? URGENT_INTERVAL : IDLE_INTERVAL);
    } else if (core.ignoresProbes) {
      return isSilent(core, IGNORED_INTERVAL);
    }
    return isSilent(core, core.problem == null && !core.suspect ? IDLE_INTERVAL : URGENT_INTERVAL);
  }

  private boolean isSilent(Core core, Duration interval) {
    return core.probe.isDone()
        && hasPassed(core.lastHeard, interval)
        && hasPassed(core.lastProbed, interval);
  }

  private boolean hasPassed(Instant since, Duration interval) {
    return Duration.between(since, endpoint.timers().now()).abs().compareTo(interval) >= 0;
  }

  /** Completes when the core has answered, or has missed a probe that left no earlier than now. */
  CompletableFuture<Boolean> recheck(Core core) {
    if (core.probe.isDone()) {
      return probe(core);
    }
    if (core.nextProbe == null) {
      core.nextProbe =
          core.probe.thenCompose(
              done -> {
                core.nextProbe = null;
                return core.isProvenDown() ? probe(core) : CompletableFuture.completedFuture(true);
              });
    }
    return core.nextProbe;
  }

  /**
   * Completes when each core with requests under way has had a probe that leaves no earlier than
   * now, or is found down.
   */
  CompletableFuture<?> afterRequests() {
    return CompletableFuture.allOf(
        List.copyOf(cores).stream()
            .filter(
                core -> !core.exchanges.isEmpty() && core.problem == null && !core.ignoresProbes)
            .map(
                core ->
                    core.probe.thenCompose(
                        done ->
                            core.problem == null && core.probe.isDone() ? probe(core) : core.probe))
            .toArray(CompletableFuture<?>[]::new));
  }

  private CompletableFuture<Boolean> probe(Core core) {
    String uri = core.address.toUri().toString();
    long heardBefore = core.timesHeard;
    CompletableFuture<Boolean> ended = new CompletableFuture<>();
    core.probe = ended;
    core.suspect = false;
    core.lastProbed = endpoint.timers().now();
    OutgoingRequest options =
        new OutgoingRequest(
            endpoint, SipRequest.initial("OPTIONS", uri, settings.from(), uri), any -> {});
    options
        .sendTo(core.address, Addressing.NONE, endpoint.t1().multipliedBy(4))
        .thenAccept(
            leg -> {
              if (leg instanceof Leg.Answered answered) {
                answered(core, answered.response());
              } else if (core.timesHeard == heardBefore) {
                options.flow().ifPresent(Flow::retire);
                core.missedProbe = true;
                core.ignoresProbes =
                    !core.answersProbes && core.timesHeard > 0 && leg.fate() != Fate.NOT_SENT;
                failed(core, ((Leg.Unanswered) leg).reason());
                List.copyOf(core.exchanges).forEach(FailoverExchange::leaveDeadCore);
              }
              ended.complete(true);
            });
    return ended;
  }

  private void answered(Core core, SipResponse response) {
    core.answersProbes = true;
    core.ignoresProbes = false;
    core.missedProbe = false;
    if (response.status() == 503) {
      failed(core, core.address + " answers OPTIONS with 503");
    } else {
      heard(core, response);
    }
    // The core does answer OPTIONS, so a connection on which it did not is dead.
    endpoint.transports().closeRetired(core.address);
  }

  /** A 503 shows that the core is there, but not that its trouble is over. */
  void heard(Core core, SipResponse response) {
    core.lastHeard = endpoint.timers().now();
    core.timesHeard++;
    core.missedProbe = false;
    core.suspect = false;
    if (response.status() == 503) {
      onChange.run();
      return;
    }
    if (core.problem != null && settings.isConfigured()) {
      LOG.info("The core {} answers again", core.address);
    }
    if (core.problem != null) {
      core.problem = null;
      onChange.run();
    }
  }

  void failed(Core core, String cause) {
    if (core.problem == null && settings.isConfigured() && !endpoint.isClosed()) {
      boolean anotherIsUp =
          cores.stream().anyMatch(other -> !other.equals(core) && other.problem == null);
      LOG.warn(
          "The core {}. {} until it answers; check that it runs and that the address is right.",
          cause,
          anotherIsUp
              ? "Other cores are preferred"
              : core.ignoresProbes
                  ? "It may only be ignoring OPTIONS, so it still gets requests, but is shown as down"
                  : "Nothing can be sent over SIP");
    }
    core.problem = cause;
    onChange.run();
  }
}
