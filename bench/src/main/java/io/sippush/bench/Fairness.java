package io.sippush.bench;

import static io.sippush.bench.Run.say;
import static io.sippush.bench.Run.verdict;

import io.sippush.bench.rig.Arrivals;
import io.sippush.bench.rig.DelayingCore;
import io.sippush.bench.rig.Latencies;
import io.sippush.bench.rig.Rig;
import io.sippush.bench.rig.Server;
import io.sippush.bench.rig.Time;
import io.sippush.bench.rig.Workload;
import java.io.IOException;
import java.net.http.HttpRequest.BodyPublishers;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * What one initiator's load does to another, which sends twenty pushes a second to live terminals.
 */
final class Fairness {
  private static final String LIVE = "MESSAGE sip:live";
  private static final double PER_SECOND = 20;

  private interface Load {
    /** Keeps up the load for this long. */
    void offer(Duration time) throws IOException;
  }

  private final Latencies latencies = new Latencies();
  private final Run run;
  private final DelayingCore core;
  private final Server server;

  private Fairness(Run run, Rig rig) throws IOException {
    this.run = run;
    core = new DelayingCore(rig);
    core.delay(
        message -> {
          if (message.startsWith(LIVE)) {
            latencies.accept(message);
          }
          return message.startsWith("MESSAGE sip:silent") ? DelayingCore.SILENT : 0;
        });
    server = new Server(rig, core.port(), "tcp");
  }

  static void run(Run run, Rig rig) throws IOException {
    new Fairness(run, rig).measure();
  }

  private void measure() throws IOException {
    Workload flood = Workload.restToEveryone("bulk", "u");
    server.warmUp(flood, run.warmUp() / 2);
    server.putGroup(
        "everyone",
        IntStream.range(0, run.size(1_000_000, 20_000))
            .mapToObj(Workload::user)
            .collect(Collectors.joining("\n")));
    say("the other initiator          its MESSAGEs/s  arrived  refused  p50 ms  p99 ms");
    beside("is idle", 5, Time::pass);
    beside(
        "floods",
        20,
        time -> new Arrivals(flood, server.apiPort, 1000).run(Arrivals.FLAT_OUT, time));
    server.drained();
    beside(
        "floods, 100 addresses each",
        20,
        time ->
            new Arrivals(Workload.restToMany(100), server.apiPort, 256)
                .run(Arrivals.FLAT_OUT, time));
    server.drained();
    beside(
        "has a group of a million",
        30,
        time -> {
          server.push("bulk", "to=user:everyone", BodyPublishers.ofString(Workload.content(0)));
          Time.pass(time);
        });
    Time.until("the group", Duration.ofMinutes(5), () -> server.progress().pending() == 0);
    server.putGroup(
        "silent",
        IntStream.range(0, run.size(100_000, 2000))
            .mapToObj(n -> "sip:silent" + n + "@example.test")
            .collect(Collectors.joining("\n")));
    beside(
        "has 100,000 silent ones",
        75,
        time -> {
          server.push("bulk", "to=user:silent", BodyPublishers.ofString(Workload.content(0)));
          Time.pass(time);
        });
  }

  private void beside(String name, int seconds, Load load) throws IOException {
    Duration time = Duration.ofSeconds(run.size(seconds, 2));
    long before = core.taken();
    CompletableFuture<?> other =
        Time.inBackground(
            () -> {
              load.offer(time);
              return true;
            });
    Arrivals.Tally tally =
        new Arrivals(Workload.restToEveryone("alerts", "live"), server.apiPort, 64)
            .run(PER_SECOND, time);
    double others = (core.taken() - before - tally.accepted()) / (double) time.toSeconds();
    other.join();
    Latencies.Summary summary = latencies.take();
    long refused = tally.refused() + tally.failed();
    say(
        "%-28s %14.0f %8d %8d %7.0f %7.0f  %s",
        name,
        others,
        summary.arrived(),
        refused,
        summary.p50(),
        summary.p99(),
        verdict(refused == 0 && summary.arrived() == tally.accepted() && summary.p99() < 1000));
  }
}
