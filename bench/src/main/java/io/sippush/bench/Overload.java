package io.sippush.bench;

import static io.sippush.bench.Run.median;
import static io.sippush.bench.Run.say;
import static io.sippush.bench.Run.verdict;

import io.sippush.bench.rig.Arrivals;
import io.sippush.bench.rig.BareRefuser;
import io.sippush.bench.rig.Peer;
import io.sippush.bench.rig.Rig;
import io.sippush.bench.rig.Server;
import io.sippush.bench.rig.Time;
import io.sippush.bench.rig.Workload;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

/** Twice what the server can carry, by REST, where a refusal has an HTTP status of its own. */
final class Overload {
  private static final int PEAK_CONNECTIONS = 256;

  /** Just under what the listener takes. */
  private static final int FLOOD_CONNECTIONS = 4000;

  private static final double TARGET = 0.8;

  /**
   * One spell of load, in rates for each second.
   *
   * @param processors those used by the server, the generator and the core together
   */
  private record Phase(
      double delivered,
      double refused,
      double unsent,
      long failed,
      long backlog,
      double processors) {}

  /** The machine's speed drifts, so each flood is held against the peak just before it. */
  private record Round(Phase peak, Phase flood, double heap) {
    double share() {
      return flood.delivered / peak.delivered;
    }

    double cpuForDelivery() {
      return peak.processors / peak.delivered;
    }

    /** All that the flood cost beyond its deliveries, shared among its refusals. */
    double cpuForRefusal() {
      return (flood.processors - flood.delivered * cpuForDelivery()) / flood.refused;
    }
  }

  private final Workload workload = Workload.rest();
  private final Peer core;
  private final Server server;

  private Overload(Rig rig) throws IOException {
    core = Peer.answeringCore(rig);
    server = new Server(rig, core.port(), "tcp", "", "-Xmx256m");
  }

  static void run(Run run, Rig rig) throws IOException {
    Overload overload = new Overload(rig);
    overload.warmUp(run);
    List<Round> rounds = new ArrayList<>();
    while (rounds.size() < run.rounds()) {
      rounds.add(overload.round(run));
    }
    report(rounds);
    overload.reportFloor(run, rounds);
  }

  private void warmUp(Run run) throws IOException {
    server.warmUp(workload, run.warmUp());
    // Refusing is other code, which has to be compiled too.
    offer(Arrivals.FLAT_OUT, FLOOD_CONNECTIONS, run.size(20, 1));
    server.warmUp(workload, run.warmUp());
  }

  private Round round(Run run) throws IOException {
    Phase peak = offer(Arrivals.FLAT_OUT, PEAK_CONNECTIONS, run.size(5, 2));
    Phase flood = offer(2 * peak.delivered(), FLOOD_CONNECTIONS, run.size(15, 4));
    Round round = new Round(peak, flood, server.heapMebibytes());
    // The heap has just been collected and shrunk, which would lower the next peak.
    offer(Arrivals.FLAT_OUT, PEAK_CONNECTIONS, run.size(3, 1));
    return round;
  }

  private static void report(List<Round> rounds) {
    say(
        "  peak/s  offered/s  delivered/s  refused/s  not sent/s  other answers  backlog  heap MiB");
    for (Round round : rounds) {
      Phase flood = round.flood();
      double peak = round.peak().delivered();
      say(
          "%8.0f %10.0f %12.0f %10.0f %11.0f %14d %8d %9.0f",
          peak,
          2 * peak,
          flood.delivered(),
          flood.refused(),
          flood.unsent(),
          flood.failed(),
          flood.backlog(),
          round.heap());
    }
    double share = median(rounds, Round::share);
    say("  Delivered: %.0f%% of the peak (above 80%%: %s)", 100 * share, verdict(share > TARGET));
    say(
        "  Whatever was sent and not accepted was refused with Retry-After: %s",
        verdict(rounds.stream().allMatch(round -> round.flood().failed() == 0)));
    double unsent =
        median(rounds, round -> round.flood().unsent() / (2 * round.peak().delivered()));
    say(
        "  Not sent, for want of a free connection: %.1f%% of the load (under 1%%: %s)",
        100 * unsent, verdict(unsent < 0.01));
  }

  /** The refusals have only the processor time that the deliveries give up. */
  private void reportFloor(Run run, List<Round> rounds) throws IOException {
    if (rounds.stream().anyMatch(round -> round.flood().refused() == 0)) {
      return;
    }
    double delivery = median(rounds, Round::cpuForDelivery);
    double refusal = median(rounds, Round::cpuForRefusal);
    double bare = Double.MAX_VALUE;
    for (int round = 0; round < run.rounds(); round++) {
      bare = Math.min(bare, bareRefusal(run.size(3, 1)));
    }
    say(
        "With the generator and the core, a delivery costs %.0f us and a refusal %.0f; a 503 that parses nothing costs %.0f.",
        1e6 * delivery, 1e6 * refusal, 1e6 * bare);
    say(
        "  A refusal may cost %.2f of a delivery if both targets are to hold. It costs %.2f, and that 503 costs %.2f.",
        (1 - TARGET) / (2 - TARGET), refusal / delivery, bare / delivery);
  }

  private double bareRefusal(int seconds) throws IOException {
    try (BareRefuser refuser = new BareRefuser()) {
      Duration before = ownCpu();
      long refused =
          new Arrivals(workload, refuser.port(), PEAK_CONNECTIONS)
              .run(Arrivals.FLAT_OUT, Duration.ofSeconds(seconds))
              .refused();
      return ownCpu().minus(before).toNanos() / 1e9 / refused;
    }
  }

  private Phase offer(double rate, int connections, int seconds) throws IOException {
    Server.Progress before = server.drained();
    Duration cpu = allCpu();

    Arrivals.Tally tally =
        new Arrivals(workload, server.apiPort, connections).run(rate, Duration.ofSeconds(seconds));
    Server.Progress after = server.progress();
    double took = Time.secondsSince(tally.began());
    double processors = allCpu().minus(cpu).toNanos() / 1e9 / took;
    return new Phase(
        server.delivered(before, after) / took,
        tally.refused() / took,
        tally.unsent() / (double) seconds,
        tally.failed(),
        after.pending(),
        processors);
  }

  private Duration allCpu() {
    return ownCpu().plus(server.process.cpu()).plus(core.cpu());
  }

  private static Duration ownCpu() {
    return ProcessHandle.current().info().totalCpuDuration().orElseThrow();
  }
}
