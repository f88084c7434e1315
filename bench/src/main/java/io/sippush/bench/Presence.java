package io.sippush.bench;

import static io.sippush.bench.Run.say;

import io.sippush.bench.rig.Arrivals;
import io.sippush.bench.rig.Latencies;
import io.sippush.bench.rig.Rig;
import io.sippush.bench.rig.Scscf;
import io.sippush.bench.rig.Server;
import io.sippush.bench.rig.Time;
import io.sippush.bench.rig.Workload;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;

/** Terminals with live subscriptions in 1 GiB of heap, and then a storm of re-registrations. */
final class Presence {
  private static final int PUSHES_PER_SECOND = 500;
  private static final int MOST_SECONDS = 900;

  private Presence() {}

  static void run(Run run, Rig rig) throws IOException, InterruptedException {
    int terminals = run.size(1_000_000, 2000);
    Latencies pushes = new Latencies();
    Scscf core = new Scscf(rig, pushes);
    Server server = new Server(rig, core.port(), "tcp", "", "-Xmx1g");
    double empty = server.heapMebibytes();
    say("terminals  seconds  us each  heap MiB  bytes each  database MiB");
    double seconds = 0;
    int registered = 0;
    for (int total : List.of(terminals / 10, terminals)) {
      for (; registered < total && seconds < MOST_SECONDS; registered += terminals / 100) {
        long start = System.nanoTime();
        core.register(server, IntStream.range(registered, registered + terminals / 100));
        seconds += Time.secondsSince(start);
      }
      double heap = server.heapMebibytes();
      say(
          "%9d %8.1f %8.0f %9.0f %11.0f %13.0f",
          core.subscriptions(),
          seconds,
          seconds * 1e6 / registered,
          heap,
          (heap - empty) * 1048576 / registered,
          server.databaseMebibytes());
    }

    if (registered < terminals) {
      say("  Stopped at the limit of %d s (%d terminals: MISSED)", MOST_SECONDS, terminals);
    }

    Workload workload = Workload.pap();
    new Arrivals(workload, server.apiPort, 256)
        .run(4 * PUSHES_PER_SECOND, Duration.ofSeconds(run.size(8, 1)));
    server.drained();
    pushes.take();
    Arrivals load = new Arrivals(workload, server.apiPort, 256);
    CompletableFuture<Arrivals.Tally> submitted =
        Time.inBackground(() -> load.run(PUSHES_PER_SECOND, Duration.ofMinutes(10)));
    long start = System.nanoTime();
    // Each old dialog gets a NOTIFY, and a 481 to one fails the run: that shows they were live.
    core.register(server, IntStream.range(0, registered / 10).map(i -> i * 10));
    double took = Time.secondsSince(start);
    load.stop();
    Arrivals.Tally tally = submitted.join();
    server.drained();
    Latencies.Summary latency = pushes.take();
    say("Storm: every tenth terminal in %.1f s, %.0f a second", took, registered / 10.0 / took);
    say(
        "Meanwhile at %d pushes/s: %d of %d arrived, p50 %.1f ms, p99 %.1f ms",
        PUSHES_PER_SECOND,
        latency.arrived(),
        tally.accepted() + tally.refused() + tally.failed(),
        latency.p50(),
        latency.p99());
  }
}
