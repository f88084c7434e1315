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
import java.util.concurrent.CompletableFuture;
import java.util.function.ToLongFunction;

/**
 * The rate with prompt terminals, with slow ones and with silent ones, in one run of one server.
 */
final class SlowTerminals {
  private static final int CONNECTIONS = 256;

  private final DelayingCore core;
  private final Server server;
  private final Workload workload = Workload.restToEveryone("bulk", "u");

  private SlowTerminals(Rig rig, String javaOptions) throws IOException {
    core = new DelayingCore(rig);
    server = new Server(rig, core.port(), "tcp", "", javaOptions);
  }

  static void run(Run run, Rig rig) throws IOException {
    new SlowTerminals(rig, "").compareRates(run);
  }

  static void inSmallHeap(Run run, Rig rig) throws IOException {
    try (Rig first = new Rig()) {
      new SlowTerminals(first, "-Xmx256m").compareRates(run);
    }
    new SlowTerminals(rig, "-Xmx256m").fillTheWindow(run);
  }

  private void compareRates(Run run) throws IOException {
    server.warmUp(workload, run.warmUp() / 2);
    int seconds = run.size(15, 3);
    say("terminals               delivered/s  refused/s  in flight");
    double before = phase("prompt", message -> 0, 1, seconds);
    double slow = phase("answer after 1 s", message -> 1000, run.size(10, 2), seconds);
    double prompt = (before + phase("prompt", message -> 0, 2, seconds)) / 2;
    // Long enough for the silent ones to time out, and to be tried again.
    double others =
        phase(
            "one in ten is silent",
            message -> Workload.numberOf(message) % 10 == 0 ? DelayingCore.SILENT : 0,
            run.size(40, 1),
            run.size(35, 3));
    say(
        "  After 1 s: %.0f%% of the rate with prompt terminals (80%%: %s)",
        100 * slow / prompt, verdict(slow >= 0.8 * prompt));
    say(
        "  Beside silent ones: %.0f%% (70%%: %s)",
        100 * others / prompt, verdict(others >= 0.7 * prompt));
  }

  private void fillTheWindow(Run run) throws IOException {
    core.delay(message -> DelayingCore.SILENT);
    new Arrivals(workload, server.apiPort, CONNECTIONS)
        .run(Arrivals.FLAT_OUT, Duration.ofSeconds(run.size(25, 3)));
    long inFlight = server.inFlight();
    double heap = server.heapMebibytes();
    say(
        "All silent: %d attempts in flight, with %.0f MiB of the heap's 256 in use (50,000: %s)",
        inFlight, heap, verdict(inFlight >= 50_000));
  }

  /** Submits flat out, and gives the deliveries of each second after the first few. */
  private double phase(String name, ToLongFunction<String> delay, int settling, int seconds) {
    core.delay(delay);
    CompletableFuture<Arrivals.Tally> load =
        Time.inBackground(
            () ->
                new Arrivals(workload, server.apiPort, CONNECTIONS)
                    .run(Arrivals.FLAT_OUT, Duration.ofSeconds(settling + seconds)));
    Time.pass(Duration.ofSeconds(settling));
    Server.Progress from = server.progress();
    long start = System.nanoTime();
    Time.pass(Duration.ofSeconds(seconds));
    Server.Progress to = server.progress();
    double took = Time.secondsSince(start);
    long inFlight = server.inFlight();
    long refused = load.join().refused();
    double delivered = server.delivered(from, to) / took;
    say(
        "%-22s %12.0f %10.0f %10d",
        name, delivered, refused / (double) (settling + seconds), inFlight);
    return delivered;
  }
}
