package io.sippush.bench;

import static io.sippush.bench.Run.say;

import io.sippush.bench.rig.Latencies;
import io.sippush.bench.rig.Peer;
import io.sippush.bench.rig.Postgres;
import io.sippush.bench.rig.Rig;
import io.sippush.bench.rig.Scscf;
import io.sippush.bench.rig.Server;
import java.io.IOException;
import java.sql.SQLException;
import java.util.List;
import java.util.stream.IntStream;

/**
 * One node on PostgreSQL against the server on SQLite, and what pushes and terminals cost the
 * database.
 */
final class Cluster {
  private Cluster() {}

  static void run(Run run, Rig rig) throws IOException, SQLException, InterruptedException {
    Peer core = Peer.answeringCore(rig);
    Postgres database = new Postgres(rig);
    Server node = new Server(rig, core.port(), database);
    List<Comparison.Contender> contenders =
        List.of(Comparison.ours(run, rig, node), Comparison.ours(run, rig, core, "tcp"));
    for (int connections : List.of(Comparison.CONNECTIONS, Comparison.MANY_CONNECTIONS)) {
      double[] medians =
          Comparison.report(
              connections,
              List.of("On PostgreSQL", "On SQLite"),
              Comparison.inTurns(run, contenders, connections));
      Comparison.ratio("PostgreSQL to SQLite", medians[0] / medians[1], 0.5);
      long finished = node.drained().finished();
      Postgres.Cost before = database.cost();
      contenders.get(0).round(connections, run.size(5, 2));
      report("push", node.drained().finished() - finished, before, database.cost());
    }
    node.process.close();

    int terminals = run.size(40_000, 500);
    Scscf registrar = new Scscf(rig, new Latencies());
    Server fresh = new Server(rig, registrar.port(), database);
    Postgres.Cost before = database.cost();
    registrar.register(fresh, IntStream.range(0, terminals));
    report("terminal", terminals, before, database.cost());
  }

  private static void report(String unit, long units, Postgres.Cost before, Postgres.Cost after) {
    double count = (double) units;
    say(
        "  For each %s: %.2f statements, %.3f commits, %.0f us of the database's CPU, %.0f bytes of WAL, %.0f bytes stored",
        unit,
        (after.statements() - before.statements()) / count,
        (after.commits() - before.commits()) / count,
        after.cpu().minus(before.cpu()).toNanos() / 1e3 / count,
        (after.logBytes() - before.logBytes()) / count,
        (after.storedBytes() - before.storedBytes()) / count);
  }
}
