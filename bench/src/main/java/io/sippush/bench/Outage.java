package io.sippush.bench;

import static io.sippush.bench.Run.say;
import static io.sippush.bench.Run.verdict;

import io.sippush.bench.rig.Arrivals;
import io.sippush.bench.rig.DelayingCore;
import io.sippush.bench.rig.Rig;
import io.sippush.bench.rig.Server;
import io.sippush.bench.rig.Time;
import io.sippush.bench.rig.Workload;
import java.io.IOException;
import java.time.Duration;
import java.util.List;

/**
 * A million pushes come while the core is away. It returns, and answers 503 to what is over its
 * capacity.
 */
final class Outage {
  private static final int CAPACITY = 3000;

  private Outage() {}

  static void run(Run run, Rig rig) throws IOException {
    int pushes = run.size(1_000_000, 20_000);
    DelayingCore core = new DelayingCore(rig);
    Server server = new Server(rig, core.port(), "tcp", "", "-Xmx256m");
    Workload workload = Workload.restToEveryone("bulk", "u");
    server.warmUp(workload, run.size(10, 0));
    core.close();

    long start = System.nanoTime();
    long accepted = 0;
    long refused = 0;
    while (accepted < pushes) {
      Arrivals.Tally tally =
          new Arrivals(workload, server.apiPort, 256).run(Arrivals.FLAT_OUT, Duration.ofSeconds(2));
      accepted += tally.accepted();
      refused += tally.refused() + tally.failed();
    }
    long attempts = server.attemptsOfPending();
    say(
        "While the core was away: %d accepted in %.0f s, %d refused, %d attempts used, %.0f MiB of heap (%s)",
        accepted,
        Time.secondsSince(start),
        refused,
        attempts,
        server.heapMebibytes(),
        verdict(refused == 0 && attempts == 0));

    Server.Progress before = server.progress();
    core.limit(CAPACITY);
    core.start();
    say("The core is back, and takes %d a second.%nseconds  taken/s  503/s", CAPACITY);
    int elapsed = 0;
    for (int seconds : List.of(1, 1, 1, 1, 1, 5, run.size(30, 1))) {
      long taken = core.taken();
      long turnedDown = core.refused();
      Time.pass(Duration.ofSeconds(seconds));
      elapsed += seconds;
      say(
          "%7d %8d %6d",
          elapsed, (core.taken() - taken) / seconds, (core.refused() - turnedDown) / seconds);
    }
    core.limit(Double.MAX_VALUE);
    start = System.nanoTime();
    Time.until(
        "the backlog to drain", Duration.ofMinutes(10), () -> server.progress().pending() == 0);
    long delivered = server.delivered(before, server.progress());
    say(
        "With no limit, the rest took %.0f s. Delivered: %d of %d (%s)",
        Time.secondsSince(start), delivered, accepted, verdict(delivered == accepted));
  }
}
