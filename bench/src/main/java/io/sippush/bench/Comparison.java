package io.sippush.bench;

import static io.sippush.bench.Run.median;
import static io.sippush.bench.Run.say;
import static io.sippush.bench.Run.verdict;

import io.sippush.bench.rig.Peer;
import io.sippush.bench.rig.Rig;
import io.sippush.bench.rig.Server;
import io.sippush.bench.rig.Time;
import io.sippush.bench.rig.Workload;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.LongAdder;
import java.util.stream.Stream;

/** The server against Kannel's PPG and Kamailio with SQLite, in turns, under {@code wrk}. */
final class Comparison {
  static final int CONNECTIONS = 32;
  static final int MANY_CONNECTIONS = 256;

  /** Many short rounds, so that a drift in the machine's speed falls on all contenders alike. */
  private static final int ROUNDS = 7;

  /**
   * One turn of one contender.
   *
   * @param cpuMicros its own processor time for each push
   * @param backlog pushes accepted and not yet final when the load ended
   */
  record Round(double perSecond, double cpuMicros, long backlog, long failed) {}

  interface Contender {
    Round round(int connections, int seconds) throws IOException;
  }

  private Comparison() {}

  static void run(Run run, Rig rig) throws IOException {
    Peer core = Peer.answeringCore(rig);
    List<String> names =
        List.of(
            "sip-push over TCP, delivered",
            "sip-push over UDP, delivered",
            "Kannel, accepted",
            "Kamailio with SQLite, accepted");
    List<Contender> contenders =
        List.of(
            ours(run, rig, core, "tcp"),
            ours(run, rig, core, "udp"),
            kannel(rig),
            peer(rig, Peer.kamailioWithSqlite(rig, core), Workload.pap()));
    for (Contender contender : contenders) {
      contender.round(CONNECTIONS, run.size(2, 1));
    }
    for (int connections : List.of(CONNECTIONS, MANY_CONNECTIONS)) {
      double[] medians = report(connections, names, inTurns(run, contenders, connections));
      ratio("TCP to Kannel", medians[0] / medians[2], 1.5);
      ratio("TCP to Kamailio with SQLite", medians[0] / medians[3], 3);
      ratio("UDP to Kannel", medians[1] / medians[2], 1);
      if (connections == CONNECTIONS) {
        run.peakIs(medians[0]);
      }
    }
  }

  /** The server with its metrics and trace, against the server without them. */
  static void metrics(Run run, Rig rig) throws IOException {
    Peer core = Peer.answeringCore(rig);
    List<Contender> contenders =
        List.of(
            ours(run, rig, core, "tcp"),
            ours(run, rig, new Server(rig, core.port(), "tcp", "  metrics: false\n", "")));
    double[] medians =
        report(
            CONNECTIONS, List.of("With metrics", "Without"), inTurns(run, contenders, CONNECTIONS));
    ratio("With to without", medians[0] / medians[1], 0.9);
  }

  /** How much of the distance to three times Kamailio is the price of syncing. */
  static void unsynced(Run run, Rig rig) throws IOException {
    Peer core = Peer.answeringCore(rig);
    try (Rig memory = new Rig(Path.of("/dev/shm"))) {
      List<Contender> contenders =
          List.of(
              ours(run, rig, core, "tcp"),
              ours(run, memory, core, "tcp"),
              peer(rig, Peer.kamailioWithSqlite(rig, core), Workload.pap()));
      List<String> names =
          List.of("sip-push on disk", "sip-push in memory", "Kamailio with SQLite, on disk");
      double[] medians = report(CONNECTIONS, names, inTurns(run, contenders, CONNECTIONS));
      say(
          "  To Kamailio: %.2f on disk, %.2f in memory",
          medians[0] / medians[2], medians[1] / medians[2]);
    }
  }

  static List<List<Round>> inTurns(Run run, List<Contender> contenders, int connections)
      throws IOException {
    List<List<Round>> rounds =
        Stream.<List<Round>>generate(ArrayList::new).limit(contenders.size()).toList();
    for (int turn = 0; turn < run.size(ROUNDS, 1) * contenders.size(); turn++) {
      int i = turn % contenders.size();
      rounds.get(i).add(contenders.get(i).round(connections, run.size(3, 2)));
    }
    return rounds;
  }

  static double[] report(int connections, List<String> names, List<List<Round>> rounds) {
    say("%-31s pushes/s  CPU us/push  backlog  failed  rounds", connections + " connections");
    double[] medians = new double[names.size()];
    for (int i = 0; i < medians.length; i++) {
      List<Round> own = rounds.get(i);
      medians[i] = median(own, Round::perSecond);
      say(
          "%-31s %8.0f %12.0f %8d %7d  %s",
          names.get(i),
          medians[i],
          median(own, Round::cpuMicros),
          own.stream().mapToLong(Round::backlog).max().orElseThrow(),
          own.stream().mapToLong(Round::failed).sum(),
          own.stream().map(round -> Math.round(round.perSecond())).toList());
    }
    return medians;
  }

  static void ratio(String name, double ratio, double target) {
    say("  %s: %.2f (at least %.1f: %s)", name, ratio, target, verdict(ratio >= target));
  }

  /**
   * Counts from the server's database. The clock runs on until the last accepted push has its final
   * state, so a backlog that grows earns nothing.
   */
  static Contender ours(Run run, Rig rig, Peer core, String transport) throws IOException {
    return ours(run, rig, new Server(rig, core.port(), transport));
  }

  static Contender ours(Run run, Rig rig, Server server) throws IOException {
    Workload workload = Workload.pap();
    server.warmUp(workload, run.warmUp());
    return (connections, seconds) -> {
      Server.Progress before = server.drained();
      Duration cpu = server.process.cpu();
      Workload.Tally tally = workload.wrk(rig, server.apiPort, connections, seconds);
      long ended = System.nanoTime();
      long backlog = server.progress().pending();
      Server.Progress after = server.drained();
      double took = tally.seconds() + Time.secondsSince(ended);
      long delivered = Math.min(server.delivered(before, after), tally.accepted());
      return new Round(
          delivered / took,
          server.process.cpu().minus(cpu).toNanos() / 1e3 / delivered,
          backlog,
          tally.failed() + tally.accepted() - delivered);
    };
  }

  /** Kannel acknowledges before it sends, and what it never sends is shown as failed. */
  private static Contender kannel(Rig rig) throws IOException {
    LongAdder arrived = new LongAdder();
    Peer kannel = Peer.kannel(rig, datagram -> arrived.increment());
    Workload workload = Workload.papByIp();
    return (connections, seconds) -> {
      Duration cpu = kannel.cpu();
      arrived.reset();
      Workload.Tally tally = workload.wrk(rig, kannel.port(), connections, seconds);
      long backlog = Math.max(0, tally.accepted() - arrived.sum());
      for (long seen = -1; seen != arrived.sum(); Time.pass(Duration.ofMillis(200))) {
        seen = arrived.sum();
      }
      long lost = Math.max(0, tally.accepted() - arrived.sum());
      return accepted(tally, kannel.cpu().minus(cpu), backlog, lost);
    };
  }

  private static Contender peer(Rig rig, Peer peer, Workload workload) {
    return (connections, seconds) -> {
      Duration cpu = peer.cpu();
      Workload.Tally tally = workload.wrk(rig, peer.port(), connections, seconds);
      return accepted(tally, peer.cpu().minus(cpu), 0, 0);
    };
  }

  private static Round accepted(Workload.Tally tally, Duration cpu, long backlog, long lost) {
    if (tally.accepted() == 0) {
      throw new IllegalStateException("A peer accepted nothing");
    }
    return new Round(
        tally.accepted() / tally.seconds(),
        cpu.toNanos() / 1e3 / tally.accepted(),
        backlog,
        tally.failed() + lost);
  }
}
