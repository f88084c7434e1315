package io.sippush.bench.rig;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;

/** Debian's PostgreSQL with its default settings, and with pg_stat_statements to count by. */
public final class Postgres {
  private final Child process;
  private final int port;
  private final Connection watcher;

  /**
   * What the nodes have cost the database so far.
   *
   * @param statements without BEGIN, SET and COMMIT
   * @param commits of transactions that wrote
   */
  public record Cost(
      long statements, long commits, long logBytes, long storedBytes, Duration cpu) {}

  public Postgres(Rig rig) throws IOException, SQLException {
    port = rig.port();
    Path folder = rig.folder("postgres");
    List<String> prefix = new ArrayList<>();
    if (System.getProperty("user.name").equals("root")) {
      // PostgreSQL will not run as root.
      Files.setPosixFilePermissions(
          requireNonNull(folder.getParent()), PosixFilePermissions.fromString("rwx--x--x"));
      Files.setOwner(
          folder,
          folder.getFileSystem().getUserPrincipalLookupService().lookupPrincipalByName("postgres"));
      prefix.addAll(List.of("setpriv", "--reuid=postgres", "--regid=postgres", "--clear-groups"));
    }
    start(
            rig,
            prefix,
            folder,
            "initdb",
            "-U",
            "watcher",
            "-A",
            "trust",
            "-E",
            "UTF8",
            "--no-locale")
        .finish(Duration.ofMinutes(2));
    process =
        start(
                rig,
                prefix,
                folder,
                "postgres",
                "-p",
                Integer.toString(port),
                "-h",
                "127.0.0.1",
                "-k",
                "",
                "-c",
                "shared_preload_libraries=pg_stat_statements")
            .awaitOutput("ready to accept connections");
    try (Connection first = DriverManager.getConnection(url("postgres", "watcher"));
        Statement statement = first.createStatement()) {
      statement.execute("CREATE ROLE push LOGIN");
      statement.execute("CREATE DATABASE push OWNER push");
    }
    watcher = DriverManager.getConnection(url("push", "watcher"));
    rig.own(
        () -> {
          try {
            watcher.close();
          } catch (SQLException e) {
            throw new IOException(e);
          }
        });
    try (Statement statement = watcher.createStatement()) {
      statement.execute("CREATE SCHEMA watch; CREATE EXTENSION pg_stat_statements SCHEMA watch");
    }
  }

  private static Child start(
      Rig rig, List<String> prefix, Path folder, String program, String... arguments)
      throws IOException {
    try (Stream<Path> versions = Files.list(Path.of("/usr/lib/postgresql"))) {
      List<String> command = new ArrayList<>(prefix);
      command.add(
          versions
              .max(Comparator.naturalOrder())
              .orElseThrow()
              .resolve("bin/" + program)
              .toString());
      command.addAll(List.of("-D", folder.toString()));
      command.addAll(List.of(arguments));
      return rig.start(new ProcessBuilder(command).directory(folder.toFile()));
    }
  }

  private String url(String database, String user) {
    return "jdbc:postgresql://127.0.0.1:" + port + "/" + database + "?user=" + user;
  }

  String url() {
    return url("push", "push");
  }

  Connection watcher() {
    return watcher;
  }

  public Cost cost() throws SQLException {
    try (Statement statement = watcher.createStatement();
        ResultSet row =
            statement.executeQuery(
                """
            SELECT sum(calls), pg_snapshot_xmax(pg_current_snapshot())::text::int8, pg_current_wal_lsn() - '0/0', pg_database_size('push')
            FROM watch.pg_stat_statements WHERE userid = 'push'::regrole""")) {
      row.next();
      return new Cost(
          row.getLong(1), row.getLong(2), row.getLong(3), row.getLong(4), process.cpu());
    }
  }
}
