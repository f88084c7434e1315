package io.sippush.internal.gateway.testing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.sippush.internal.sip.testing.FreePorts;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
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
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;

/** A PostgreSQL server of a test's own, from Debian's package, on a free loopback port. */
public final class Postgres implements AutoCloseable {
  private static final boolean ROOT = System.getProperty("user.name").equals("root");
  private static Postgres shared;

  private final Path folder =
      Files.createTempDirectory(
          "postgres",
          PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rwx------")));
  private final String data = folder.resolve("data").toString();
  private final int port;
  private final AtomicInteger databases = new AtomicInteger();

  private Postgres() throws IOException {
    if (ROOT) {
      // PostgreSQL will not run as root.
      Files.setOwner(
          folder,
          folder.getFileSystem().getUserPrincipalLookupService().lookupPrincipalByName("postgres"));
    }
    port = FreePorts.next();
  }

  /** One server for all the tests of a JVM. Its commits do not wait for the disk. */
  public static synchronized Postgres shared() {
    if (shared == null) {
      shared = create("fsync = off");
      Runtime.getRuntime().addShutdownHook(new Thread(shared::close));
    }
    return shared;
  }

  public static Postgres create(String... settings) {
    try {
      Postgres server = new Postgres();
      server.run(
          "initdb",
          "-D",
          server.data,
          "-U",
          "push",
          "-A",
          "trust",
          "-E",
          "UTF8",
          "--no-locale",
          "--no-sync");
      server.configure(settings);
      server.start();
      return server;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Starts a standby, without which this server then commits nothing. */
  public Postgres synchronousStandby() throws IOException {
    Postgres standby = new Postgres();
    standby.run(
        "pg_basebackup",
        "-D",
        standby.data,
        "-d",
        "host=127.0.0.1 user=push port=" + port,
        "-R",
        "--checkpoint=fast",
        "--no-sync");
    standby.configure();
    standby.start();
    query("postgres", "ALTER SYSTEM SET synchronous_standby_names = '*'");
    query("postgres", "SELECT pg_reload_conf()");
    await()
        .atMost(Duration.ofSeconds(60))
        .until(
            () -> query("postgres", "SELECT sync_state FROM pg_stat_replication"),
            List.of("sync")::equals);
    return standby;
  }

  private void configure(String... settings) throws IOException {
    Files.writeString(
        Path.of(data, "postgresql.conf"),
        "listen_addresses = '127.0.0.1'\nunix_socket_directories = ''\nwal_retrieve_retry_interval = 200ms\nport = "
            + port
            + "\n"
            + String.join("\n", settings)
            + "\n",
        StandardOpenOption.APPEND);
  }

  public void start() {
    run("pg_ctl", "-D", data, "-l", folder.resolve("log").toString(), "-w", "start");
  }

  /** Ends the server with no checkpoint, as a crash would. */
  public void crash() {
    run("pg_ctl", "-D", data, "-m", "immediate", "-w", "stop");
  }

  public void promote() {
    run("pg_ctl", "-D", data, "-w", "promote");
  }

  public String newDatabase() {
    String name = "push" + databases.incrementAndGet();
    query("postgres", "CREATE DATABASE " + name);
    return name;
  }

  /** Quicker than migrating a new one. Nobody may be connected to the original. */
  public String copyOf(String original) {
    String name = "push" + databases.incrementAndGet();
    query("postgres", "CREATE DATABASE " + name + " TEMPLATE " + original);
    return name;
  }

  public String address() {
    return "127.0.0.1:" + port;
  }

  public String url(String database) {
    return "jdbc:postgresql://" + address() + "/" + database + "?user=push";
  }

  /** Runs a statement, and gives the first column of its rows. */
  public List<String> query(String database, String sql) {
    try (Connection connection = DriverManager.getConnection(url(database));
        Statement statement = connection.createStatement()) {
      List<String> values = new ArrayList<>();
      if (statement.execute(sql)) {
        for (ResultSet rows = statement.getResultSet(); rows.next(); ) {
          values.add(rows.getString(1));
        }
      }
      return values;
    } catch (SQLException e) {
      throw new IllegalStateException(e);
    }
  }

  private void run(String program, String... args) {
    try (Stream<Path> versions = Files.list(Path.of("/usr/lib/postgresql"))) {
      Path bin = versions.max(Comparator.naturalOrder()).orElseThrow().resolve("bin");
      List<String> command =
          new ArrayList<>(
              ROOT
                  ? List.of("setpriv", "--reuid=postgres", "--regid=postgres", "--clear-groups")
                  : List.of());
      command.add(bin.resolve(program).toString());
      command.addAll(List.of(args));
      Path output = folder.resolve("output");
      Process process =
          new ProcessBuilder(command)
              .directory(folder.toFile())
              .redirectErrorStream(true)
              .redirectOutput(output.toFile())
              .start();
      assertThat(process.onExit().orTimeout(2, TimeUnit.MINUTES).join().exitValue())
          .as(Files.readString(output))
          .isZero();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public void close() {
    if (Files.exists(Path.of(data, "postmaster.pid"))) {
      crash();
    }
    try (Stream<Path> all = Files.walk(folder)) {
      all.sorted(Comparator.reverseOrder()).forEach(path -> path.toFile().delete());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
