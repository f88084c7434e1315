package io.sippush.bench.rig;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublisher;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodyHandlers;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.Base64;
import java.util.List;
import java.util.concurrent.CompletionException;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.sqlite.SQLiteConfig;

/** The packaged server, with default settings but for its addresses and initiators. */
public final class Server {
  private static final String SECRET = "bench-secret";
  private static final Duration SLICE = Duration.ofMillis(1500);
  private static final String CONFIG =
      """
      data-dir: data
      sip:
        listen: ["udp://127.0.0.1:%1$d", "tcp://127.0.0.1:%1$d"]
        cores: ["sip:127.0.0.1:%2$d;transport=%3$s"]
      msrp: {listen: "127.0.0.1:%4$d"}
      content: {listen: "127.0.0.1:%5$d"}
      api: {listen: "127.0.0.1:%6$d"}
      initiators:
        - {name: bulk, secret: %8$s}
        - {name: alerts, secret: %8$s}
      admin:
        listen: "127.0.0.1:%7$d"
        user: admin
        secret: %8$s
      """;

  public final int sipPort;
  public final int apiPort;
  public final Path config;
  public final Child process;

  private final Rig rig;
  private final int adminPort;
  private final Path database;
  private final @Nullable Postgres shared;
  private final HttpClient http =
      HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

  public Server(Rig rig, int corePort, String transport) throws IOException {
    this(rig, corePort, transport, "", "");
  }

  /** Starts a server with more configuration, and options for its JVM. */
  public Server(Rig rig, int corePort, String transport, String yaml, String javaOptions)
      throws IOException {
    this(rig, corePort, transport, yaml, javaOptions, null);
  }

  /** Starts a node of a cluster, which speaks TCP to its core. */
  public Server(Rig rig, int corePort, Postgres shared) throws IOException {
    this(rig, corePort, "tcp", "database: " + shared.url() + "\n", "", shared);
  }

  private Server(
      Rig rig,
      int corePort,
      String transport,
      String yaml,
      String javaOptions,
      @Nullable Postgres shared)
      throws IOException {
    this.rig = rig;
    this.shared = shared;
    sipPort = rig.port();
    apiPort = rig.port();
    adminPort = rig.port();
    Path folder = rig.folder("server");
    database = folder.resolve("data/push.db");
    config =
        Files.writeString(
            folder.resolve("sip-push.yaml"),
            CONFIG.formatted(
                    sipPort,
                    corePort,
                    transport,
                    rig.port(),
                    rig.port(),
                    apiPort,
                    adminPort,
                    SECRET)
                + yaml);
    process = rig.sipPush(javaOptions, "serve", "--config", config.toString());
    process.await(this::isReady);
  }

  static String authorization(String user) {
    return "Basic " + Base64.getEncoder().encodeToString((user + ":" + SECRET).getBytes(UTF_8));
  }

  private boolean isReady() {
    try {
      call("admin", adminPort, "GET", "/health/ready", BodyPublishers.noBody());
      return true;
    } catch (CompletionException | IllegalStateException notYet) {
      return false;
    }
  }

  /** Submits by REST as the initiator {@code bulk} or {@code alerts}. */
  public void push(String initiator, String query, BodyPublisher content) {
    call(initiator, apiPort, "POST", "/v1/pushes?app=wml.ua&" + query, content);
  }

  public void putGroup(String name, String csv) {
    call("admin", adminPort, "PUT", "/admin/v1/groups/" + name, BodyPublishers.ofString(csv));
  }

  private void call(String user, int port, String method, String path, BodyPublisher body) {
    HttpRequest request =
        HttpRequest.newBuilder(URI.create("http://127.0.0.1:" + port + path))
            .header("Authorization", authorization(user))
            .header("Content-Type", "text/plain")
            .timeout(Duration.ofMinutes(2))
            .method(method, body)
            .build();
    HttpResponse<String> response = http.sendAsync(request, BodyHandlers.ofString()).join();
    if (response.statusCode() / 100 != 2) {
      throw new IllegalStateException(path + " was answered " + response.body());
    }
  }

  /**
   * What is committed, at one moment.
   *
   * @param finished deliveries that have had a final state stored, since the start
   * @param pending those accepted that have none yet
   */
  public record Progress(long finished, long pending) {}

  public Progress progress() {
    long[] row =
        query("SELECT (SELECT max(sequence) FROM journal), (SELECT sum(pending) FROM tally)");
    return new Progress(row[0], row[1]);
  }

  /** How many of the final states stored between two moments say that a terminal answered 200. */
  public long delivered(Progress from, Progress to) {
    return query(
        "SELECT count(*) FROM journal WHERE state = 'DELIVERED' AND evidence <> 'NETWORK'"
            + " AND sequence > %d AND sequence <= %d".formatted(from.finished(), to.finished()))[0];
  }

  /** The attempts under way. */
  public long inFlight() {
    return query("SELECT count(*) FROM delivery WHERE phase < 4 AND phase = 3")[0];
  }

  /** The attempts that the pending pushes have had. */
  public long attemptsOfPending() {
    return query("SELECT sum(attempts) FROM delivery WHERE phase < 5")[0];
  }

  /**
   * Submits until the JIT compiler has gone quiet, or for at most these seconds. Few connections
   * come first, since under full load the compiler gets little of the processors.
   */
  public Server warmUp(Workload workload, int seconds) throws IOException {
    long start = System.nanoTime();
    for (int connections : List.of(4, 256, 32)) {
      long compiling;
      do {
        long before = compilerNanos();
        new Arrivals(workload, apiPort, connections).run(Arrivals.FLAT_OUT, SLICE);
        compiling = compilerNanos() - before;
      } while (compiling > SLICE.toNanos() / 10
          && Time.secondsSince(start) < seconds * (connections == 32 ? 1 : 0.8));
    }
    drained();
    return this;
  }

  private long compilerNanos() throws IOException {
    long nanos = 0;
    for (Path thread : entries("task")) {
      try {
        if (Files.readString(thread.resolve("comm")).contains("Compiler")) {
          nanos += Long.parseLong(Files.readString(thread.resolve("schedstat")).split(" ")[0]);
        }
      } catch (IOException ended) {
        process.requireAlive();
      }
    }
    return nanos;
  }

  /** Waits until every accepted push has its final state. */
  public Progress drained() {
    Time.until("the backlog to drain", Duration.ofMinutes(2), () -> progress().pending() == 0);
    return progress();
  }

  private long[] query(String sql) {
    process.requireAlive();
    SQLiteConfig readOnly = new SQLiteConfig();
    readOnly.setReadOnly(true);
    try (Connection connection =
            shared == null ? readOnly.createConnection("jdbc:sqlite:" + database) : null;
        Statement statement =
            (shared == null ? requireNonNull(connection) : shared.watcher()).createStatement();
        ResultSet row = statement.executeQuery(sql)) {
      row.next();
      long[] values = new long[row.getMetaData().getColumnCount()];
      for (int i = 0; i < values.length; i++) {
        values[i] = row.getLong(i + 1);
      }
      return values;
    } catch (SQLException e) {
      throw new IllegalStateException("Cannot read " + database, e);
    }
  }

  /** The live heap. Taking a histogram collects all garbage first, which stops the server. */
  public double heapMebibytes() throws IOException {
    String[] words =
        rig.start("jcmd", Long.toString(process.pid()), "GC.class_histogram")
            .finish(Duration.ofMinutes(1))
            .strip()
            .split("\\s+");
    return Long.parseLong(words[words.length - 1]) / 1048576.0;
  }

  public double databaseMebibytes() throws IOException {
    return (Files.size(database) + Files.size(Path.of(database + "-wal"))) / 1048576.0;
  }

  public long threads() throws IOException {
    return entries("task").size();
  }

  public long descriptors() throws IOException {
    return entries("fd").size();
  }

  private List<Path> entries(String kind) throws IOException {
    try (Stream<Path> entries = Files.list(Path.of("/proc", Long.toString(process.pid()), kind))) {
      return entries.toList();
    }
  }
}
