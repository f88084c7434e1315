package io.sippush.bench;

import static io.sippush.bench.Run.say;

import io.sippush.bench.rig.Peer;
import io.sippush.bench.rig.Rig;
import io.sippush.bench.rig.Time;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;

/** The command line of {@code bench/run}. */
public final class Benchmarks {
  private interface Body {
    void run(Run run, Rig rig) throws Exception;
  }

  private record Benchmark(String name, Body body, String... packages) {}

  /** For each Debian package, a program or a Kamailio module that shows it is installed. */
  private static final Map<String, String> PROOF =
      Map.of(
          "wrk",
          "command -v wrk",
          "postgresql",
          "ls /usr/lib/postgresql/*/bin/initdb",
          "kannel",
          "command -v wapbox",
          "kamailio",
          "command -v kamailio",
          "sqlite3",
          "command -v sqlite3",
          "kamailio-sqlite-modules",
          "find /usr/lib* -path '*/kamailio/*/db_sqlite.so' | grep .");

  private static final List<Benchmark> ALL =
      List.of(
          new Benchmark(
              "compare",
              Comparison::run,
              "wrk",
              "kannel",
              "kamailio",
              "kamailio-sqlite-modules",
              "sqlite3"),
          new Benchmark("latency", Latency::run, "wrk", "kamailio", "kannel"),
          new Benchmark(
              "unsynced",
              Comparison::unsynced,
              "wrk",
              "kamailio",
              "kamailio-sqlite-modules",
              "sqlite3"),
          new Benchmark("metrics", Comparison::metrics, "wrk", "kamailio"),
          new Benchmark("cluster", Cluster::run, "wrk", "kamailio", "postgresql"),
          new Benchmark("presence", Presence::run),
          new Benchmark("group", Group::run),
          new Benchmark("terminals", SlowTerminals::run),
          new Benchmark("small-heap", SlowTerminals::inSmallHeap),
          new Benchmark("fairness", Fairness::run),
          new Benchmark("outage", Outage::run),
          new Benchmark("webhooks", Webhooks::run),
          new Benchmark("overload", Overload::run, "kamailio"),
          new Benchmark("backlog", Benchmarks::backlog),
          new Benchmark("transfer", Transfer::run),
          new Benchmark("msrp", Benchmarks::msrp),
          new Benchmark("receivers", Benchmarks::receivers),
          new Benchmark("hosted", Benchmarks::hosted, "kamailio"),
          new Benchmark("dispatch", (run, rig) -> fork(rig, "256m", DispatchSimulation.class)),
          new Benchmark("codecs", Benchmarks::codecs),
          new Benchmark("soak", Soak::run, "wrk", "kamailio"));

  private Benchmarks() {}

  public static void main(String[] args) throws IOException {
    List<String> names = new ArrayList<>(List.of(args));
    Run run = new Run(names.remove("--short"));
    List<String> known = ALL.stream().map(Benchmark::name).toList();
    if (!known.containsAll(names)) {
      System.err.println("Usage: bench/run [--short] [NAME...]\nNames: " + String.join(" ", known));
      System.exit(2);
    }
    List<Benchmark> chosen =
        ALL.stream().filter(each -> names.isEmpty() || names.contains(each.name())).toList();
    requirePackages(chosen);
    Runtime.getRuntime()
        .addShutdownHook(
            new Thread(() -> ProcessHandle.current().children().forEach(ProcessHandle::destroy)));
    say("%d processors, Java %s", Runtime.getRuntime().availableProcessors(), Runtime.version());
    int status = 0;
    for (Benchmark benchmark : chosen) {
      say("%n== %s", benchmark.name());
      long start = System.nanoTime();
      try (Rig rig = new Rig()) {
        benchmark.body().run(run, rig);
      } catch (Exception e) {
        say("FAILED: %s", e);
        status = 1;
      }
      say("(%.0f s)", Time.secondsSince(start));
    }
    System.exit(status);
  }

  private static void requirePackages(List<Benchmark> chosen) throws IOException {
    Set<String> missing = new TreeSet<>();
    chosen.forEach(benchmark -> missing.addAll(List.of(benchmark.packages())));
    for (String name : List.copyOf(missing)) {
      if (new ProcessBuilder("sh", "-c", PROOF.get(name)).start().onExit().join().exitValue()
          == 0) {
        missing.remove(name);
      }
    }
    if (!missing.isEmpty()) {
      System.err.println("Install these first: apt-get install " + String.join(" ", missing));
      System.exit(2);
    }
  }

  private static void backlog(Run run, Rig rig) throws IOException {
    int pushes = run.size(1_000_000, 5000);
    fork(rig, "256m", BacklogBenchmark.class, pushes, pushes, rig.folder("backlog"));
  }

  private static void msrp(Run run, Rig rig) throws IOException {
    fork(rig, "128m", MsrpTransferBench.class, run.size(1024, 64), run.rounds());
    fork(rig, "128m", MsrpSessionsBench.class, run.size(2000, 100));
  }

  private static void receivers(Run run, Rig rig) throws IOException {
    for (String transport : List.of("udp", "tcp")) {
      fork(rig, "512m", ManyReceivers.class, run.size(5000, 100), transport);
    }
  }

  private static void hosted(Run run, Rig rig) throws IOException {
    int core = Peer.answeringCore(rig).port();
    for (String layers : List.of("own", "hosted")) {
      fork(rig, "1g", HostedSender.class, layers, core, rig.port(), run.size(10, 1));
    }
  }

  private static void codecs(Run run, Rig rig) throws IOException {
    String time = run.size(1000, 100) + "ms";
    String output =
        java(rig, "256m", org.openjdk.jmh.Main.class, "-w", time, "-r", time, "-foe", "true");
    System.out.print(output.substring(output.lastIndexOf("\nBenchmark ") + 1));
  }

  private static void fork(Rig rig, String heap, Class<?> main, Object... arguments)
      throws IOException {
    System.out.print(java(rig, heap, main, arguments));
  }

  /** Runs a class in a JVM of its own, and gives what it printed. */
  private static String java(Rig rig, String heap, Class<?> main, Object... arguments)
      throws IOException {
    Stream<String> java =
        Stream.of(
            "java",
            "-Xmx" + heap,
            "-Dlogback.configurationFile=" + Rig.ROOT.resolve("config/logback-test.xml"),
            "-cp",
            System.getProperty("java.class.path"),
            main.getName());
    return rig.start(
            Stream.concat(java, Stream.of(arguments).map(Object::toString)).toArray(String[]::new))
        .finish(Duration.ofMinutes(10));
  }
}
