package io.sippush.bench;

import static io.sippush.bench.Run.median;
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
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.ToDoubleFunction;

/** A long run at 70% of the peak. Retention is short, so that the purge is part of the load. */
final class Soak {
  private record Sample(
      double heap, long threads, long descriptors, double database, long backlog) {}

  private Soak() {}

  static void run(Run run, Rig rig) throws IOException {
    double rate = 0.7 * run.peak();
    int steps = run.size(15, 6);
    Duration step = Duration.ofSeconds(run.size(60, 3));
    String retention = "retention: {pushes: %1$ds, charging: %1$ds}%n".formatted(step.toSeconds());
    Server server = new Server(rig, Peer.answeringCore(rig).port(), "tcp", retention, "-Xmx256m");
    Arrivals load = new Arrivals(Workload.pap(), server.apiPort, 64);
    CompletableFuture<Arrivals.Tally> submitted =
        Time.inBackground(() -> load.run(rate, step.multipliedBy(steps)));
    say("%.0f pushes/s", rate);
    say("second  finished/s  backlog  heap MiB  threads  descriptors  database MiB");
    List<Sample> samples = new ArrayList<>();
    long start = System.nanoTime();
    long finished = 0;
    double last = 0;
    for (int i = 1; i <= steps; i++) {
      // A second early, so that the last sample is still taken under load.
      Time.pass(step.multipliedBy(i).minusSeconds(1).minusNanos(System.nanoTime() - start));
      Server.Progress progress = server.progress();
      double now = Time.secondsSince(start);
      long threads = server.threads();
      long descriptors = server.descriptors();
      Sample sample =
          new Sample(
              server.heapMebibytes(),
              threads,
              descriptors,
              server.databaseMebibytes(),
              progress.pending());
      samples.add(sample);
      say(
          "%6.0f %11.0f %8d %9.1f %8d %12d %13.0f",
          now,
          (progress.finished() - finished) / (now - last),
          sample.backlog(),
          sample.heap(),
          threads,
          descriptors,
          sample.database());
      finished = progress.finished();
      last = now;
    }
    Arrivals.Tally tally = submitted.join();
    server.drained();
    say(
        "%d accepted and now final, %d refused, %d not sent",
        tally.accepted(), tally.refused() + tally.failed(), tally.unsent());
    level("Heap", samples, Sample::heap);
    level("Threads", samples, Sample::threads);
    level("Descriptors", samples, Sample::descriptors);
    level("Database", samples, Sample::database);
  }

  private static void level(String name, List<Sample> samples, ToDoubleFunction<Sample> figure) {
    int third = samples.size() / 3;
    double growth =
        median(samples.subList(2 * third, samples.size()), figure)
            / median(samples.subList(third, 2 * third), figure);
    say(
        "  %s, last third to middle third: %.2f (at most 1.1: %s)",
        name, growth, verdict(growth <= 1.1));
  }
}
