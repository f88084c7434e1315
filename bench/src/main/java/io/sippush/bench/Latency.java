package io.sippush.bench;

import static io.sippush.bench.Run.median;
import static io.sippush.bench.Run.say;
import static io.sippush.bench.Run.verdict;

import io.sippush.bench.rig.Arrivals;
import io.sippush.bench.rig.Latencies;
import io.sippush.bench.rig.Peer;
import io.sippush.bench.rig.Rig;
import io.sippush.bench.rig.Scscf;
import io.sippush.bench.rig.Server;
import io.sippush.bench.rig.Workload;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

/** From submission to the wire, for the server and Kannel, at half of the server's peak. */
final class Latency {
  /** With more, Kannel's latency is worse. */
  private static final int MAX_CONNECTIONS = Comparison.CONNECTIONS;

  private final Latencies arrivals = new Latencies();
  private final List<Latencies.Summary> rounds = new ArrayList<>();
  private final Workload workload;
  private long missing;
  private long due;
  private long unsent;

  private Latency(Workload workload) {
    this.workload = workload;
  }

  static void run(Run run, Rig rig) throws IOException {
    double rate = run.peak() / 2;
    Latency ours = new Latency(Workload.pap());
    Latency theirs = new Latency(Workload.papByIp());
    int core = new Scscf(rig, ours.arrivals).port();
    int server = new Server(rig, core, "tcp").warmUp(ours.workload, run.warmUp()).apiPort;
    int kannel = Peer.kannel(rig, theirs.arrivals).port();
    ours.warmUp(server, rate, run.size(3, 1));
    theirs.warmUp(kannel, rate, run.size(3, 1));
    for (int round = 0; round < run.size(5, 1); round++) {
      ours.measure(server, rate, run.size(5, 2));
      theirs.measure(kannel, rate, run.size(5, 2));
    }
    say(
        "%-22s p50 ms   p99 ms  missing   unsent  p99 of each round",
        Math.round(rate) + " pushes/s");
    double ratio = ours.report("sip-push, to MESSAGE") / theirs.report("Kannel, to datagram");
    say(
        "  p99 to Kannel's: %.2f (at most 2: %s)",
        ratio,
        theirs.keptUp()
            ? verdict(ratio <= 2 && ours.missing == 0 && ours.keptUp())
            : "void, since Kannel fell behind");
  }

  /** If not, the latency is only that of a growing queue. */
  private boolean keptUp() {
    return unsent < due / 100;
  }

  private void warmUp(int port, double rate, int seconds) throws IOException {
    new Arrivals(workload, port, MAX_CONNECTIONS).run(rate, Duration.ofSeconds(seconds));
    arrivals.take();
  }

  private void measure(int port, double rate, int seconds) throws IOException {
    Arrivals.Tally tally =
        new Arrivals(workload, port, MAX_CONNECTIONS).run(rate, Duration.ofSeconds(seconds));
    Latencies.Summary summary = arrivals.take();
    missing += tally.accepted() + tally.refused() + tally.failed() - summary.arrived();
    due += Math.round(rate * seconds);
    unsent += tally.unsent();
    rounds.add(summary);
  }

  private double report(String name) {
    double p99 = median(rounds, Latencies.Summary::p99);
    say(
        "%-20s %8.2f %8.2f %8d %8d  %s",
        name,
        median(rounds, Latencies.Summary::p50),
        p99,
        missing,
        unsent,
        rounds.stream().map(round -> Math.round(round.p99() * 10) / 10.0).toList());
    return p99;
  }
}
