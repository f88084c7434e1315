package io.sippush.bench;

import static io.sippush.bench.Run.say;
import static io.sippush.bench.Run.verdict;

import io.sippush.bench.rig.Arrivals;
import io.sippush.bench.rig.Peer;
import io.sippush.bench.rig.Rig;
import io.sippush.bench.rig.Server;
import io.sippush.bench.rig.Time;
import io.sippush.bench.rig.Workload;
import java.io.IOException;
import java.time.Duration;

/** Twice what the server can carry, by REST, where a refusal has an HTTP status of its own. */
final class Overload {
  private static final int PEAK_CONNECTIONS = 256;

  /** Just under what the listener takes. */
  private static final int FLOOD_CONNECTIONS = 4000;

  private record Phase(
      Arrivals.Tally tally,
      double delivered,
      long backlog,
      double serverCpu,
      double generatorCpu) {}

  private final Workload workload = Workload.rest();
  private final Server server;

  private Overload(Server server) {
    this.server = server;
  }

  static void run(Run run, Rig rig) throws IOException {
    Server server = new Server(rig, Peer.answeringCore(rig).port(), "tcp", "", "-Xmx256m");
    Overload overload = new Overload(server);
    server.warmUp(overload.workload, run.warmUp());
    // Refusing is other code, which has to be compiled too.
    overload.offer(Arrivals.FLAT_OUT, FLOOD_CONNECTIONS, run.size(20, 1));
    server.warmUp(overload.workload, run.warmUp());
    Phase best = overload.offer(Arrivals.FLAT_OUT, PEAK_CONNECTIONS, run.size(6, 2));
    double peak = best.delivered();
    say("Peak: %.0f delivered/s, with %.0f MiB of live heap", peak, server.heapMebibytes());
    int seconds = run.size(20, 4);
    Phase flood = overload.offer(2 * peak, FLOOD_CONNECTIONS, seconds);
    Arrivals.Tally tally = flood.tally();
    say(
        "At %.0f/s for %d s, each second: %d accepted, %d refused with Retry-After, %d not sent"
            + " for want of a free connection",
        2 * peak,
        seconds,
        tally.accepted() / seconds,
        tally.refused() / seconds,
        tally.unsent() / seconds);
    say(
        "Other answers or none: %d. At the end: a backlog of %d, %.0f MiB of live heap in 256",
        tally.failed(), flood.backlog(), server.heapMebibytes());
    say(
        "Processors in use, at the peak and in the flood: the server %.2f and %.2f, the generator %.2f and %.2f",
        best.serverCpu(), flood.serverCpu(), best.generatorCpu(), flood.generatorCpu());
    double share = flood.delivered() / peak;
    say(
        "  Delivered: %.0f/s, %.0f%% of the peak (above 80%%: %s)",
        flood.delivered(), 100 * share, verdict(share > 0.8));
    say(
        "  The rest refused with Retry-After: %s",
        verdict(tally.failed() == 0 && tally.unsent() < peak * seconds / 20));
    server.drained();
  }

  private Phase offer(double rate, int connections, int seconds) throws IOException {
    Server.Progress before = server.progress();
    long start = System.nanoTime();
    Duration served = server.process.cpu();
    Duration generated = ownCpu();
    Arrivals.Tally tally =
        new Arrivals(workload, server.apiPort, connections).run(rate, Duration.ofSeconds(seconds));
    Server.Progress after = server.progress();
    double took = Time.secondsSince(start);
    return new Phase(
        tally,
        server.delivered(before, after) / took,
        after.pending(),
        server.process.cpu().minus(served).toNanos() / 1e9 / took,
        ownCpu().minus(generated).toNanos() / 1e9 / took);
  }

  private static Duration ownCpu() {
    return ProcessHandle.current().info().totalCpuDuration().orElseThrow();
  }
}
