package io.sippush.internal.gateway.store.postgres;

import io.sippush.internal.gateway.engine.Workers;
import io.sippush.internal.gateway.model.Node;
import io.sippush.internal.gateway.store.SharedStore;
import io.sippush.internal.gateway.store.StoreException;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.postgresql.PGConnection;
import org.postgresql.PGNotification;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Keeps this node's row alive, marks the nodes whose lease has run out, and listens for work. */
final class Membership implements AutoCloseable {
  static final String CHANNEL = "sip_push";
  static final String ANNOUNCEMENTS = "sip_push_announcements";

  private static final Logger LOG = LoggerFactory.getLogger(Membership.class);
  private static final Duration LONGEST_BEAT = Duration.ofSeconds(1);
  private static final int LISTEN_MILLIS = 100;
  private static final String UNTIL = "now() + ? * interval '1 ms'";

  private final Database database;
  private final ClusterSettings settings;
  private final Duration beat;
  private final Thread thread;
  private final List<Consumer<String>> listeners = new CopyOnWriteArrayList<>();
  private volatile Supplier<SharedStore.Figures> figures = () -> new SharedStore.Figures(0, 0);
  private volatile Runnable onWork = () -> {};
  private volatile long id;
  private volatile boolean closed;

  /**
   * When the run of heartbeats without a gap began, and when the last one was, by {@link
   * System#nanoTime}.
   */
  private volatile long steadySince = System.nanoTime();

  private volatile long lastBeat = steadySince;

  Membership(Database database, ClusterSettings settings) {
    this.database = database;
    this.settings = settings;
    beat = Collections.min(List.of(LONGEST_BEAT, settings.lease().dividedBy(5)));
    id = database.use(this::join);
    thread = Workers.start("membership", this::run);
  }

  long id() {
    return id;
  }

  void attach(Supplier<SharedStore.Figures> reported, Runnable listener) {
    figures = reported;
    onWork = listener;
  }

  /**
   * Whether we have been in touch for long enough to take another node's silence for its own fault.
   */
  boolean maySeize() {
    long now = System.nanoTime();
    long half = settings.lease().toNanos() / 2;
    return now - steadySince >= half && now - lastBeat < half;
  }

  private long join(Pipeline sql) {
    return sql.first(
            "INSERT INTO node (name, session, schema_version, leased_until) VALUES (?, ?, ?, "
                + UNTIL
                + ") RETURNING id",
            row -> row.getLong(1),
            settings.node(),
            database.session,
            Schema.VERSION,
            settings.lease().toMillis())
        .orElseThrow();
  }

  private void run() {
    while (!closed) {
      try (Connection connection = database.connect()) {
        Pipeline sql = new Pipeline(connection);
        sql.update("LISTEN " + CHANNEL);
        sql.update("LISTEN " + ANNOUNCEMENTS);
        while (!closed) {
          beat(sql);
          listen(connection.unwrap(PGConnection.class));
        }
      } catch (SQLException | StoreException e) {
        LOG.debug("The heartbeat has lost its connection", e);
        steadySince = System.nanoTime();
        LockSupport.parkNanos(beat.toNanos() / 2);
      }
    }
  }

  private void listen(PGConnection connection) throws SQLException {
    while (!closed && System.nanoTime() - lastBeat < beat.toNanos()) {
      for (PGNotification notice : connection.getNotifications(LISTEN_MILLIS)) {
        String[] senderAndText = notice.getParameter().split(" ", 2);
        boolean fromAnother = !senderAndText[0].equals(Long.toString(id));
        if (fromAnother && senderAndText.length == 1) {
          onWork.run();
        } else if (fromAnother) {
          listeners.forEach(listener -> pass(senderAndText[1], listener));
        }
      }
    }
  }

  private static void pass(String text, Consumer<String> listener) {
    try {
      listener.accept(text);
    } catch (RuntimeException e) {
      LOG.warn("Another node's announcement cannot be read, and is dropped", e);
    }
  }

  void onAnnouncement(Consumer<String> listener) {
    listeners.add(listener);
  }

  private void beat(Pipeline sql) {
    SharedStore.Figures now = figures.get();
    if (sql.update(
            "UPDATE node SET seen = now(), leased_until = "
                + UNTIL
                + ", in_flight = ?, subscriptions = ? WHERE id = ? AND state = 0",
            settings.lease().toMillis(),
            now.inFlight(),
            now.subscriptions(),
            id)
        == 0) {
      LOG.warn(
          "This node was silent for longer than its lease, and the others have taken over its work. It goes on as a new node. If this recurs, look for long pauses of the JVM or the network.");
      id = join(sql);
    }
    if (System.nanoTime() - lastBeat >= settings.lease().toNanos() / 2) {
      steadySince = System.nanoTime();
    }
    lastBeat = System.nanoTime();
    if (maySeize()) {
      markLost(sql);
    }
  }

  /**
   * A node that froze half way through a message has locks that no time-out frees, so its sessions
   * are ended.
   */
  private void markLost(Pipeline sql) {
    sql.later("DELETE FROM node WHERE state > 0 AND seen < now() - interval '1 hour'");
    for (Map.Entry<String, String> lost :
        sql.list(
            "UPDATE node SET state = 2 WHERE id IN (SELECT id FROM node WHERE state = 0 AND leased_until < now() FOR UPDATE SKIP LOCKED) RETURNING name, session",
            row -> Map.entry(row.getString(1), row.getString(2)))) {
      LOG.warn(
          "Node {} has been silent for longer than its lease. Its attempts and subscriptions are taken over.",
          lost.getKey());
      sql.exists(
          "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE application_name = ? AND usename = current_user",
          lost.getValue());
    }
  }

  /** The latest life of each name, and any other that is still up. */
  List<Node> nodes() {
    return database.use(
        sql ->
            sql.list(
                """
        SELECT name, id, state, started, (extract(epoch FROM now() - seen) * 1000)::int8, in_flight, subscriptions
        FROM node WHERE state = 0 OR id IN (SELECT max(id) FROM node GROUP BY name) ORDER BY name, id""",
                row ->
                    new Node(
                        row.getString(1),
                        row.getLong(2) == id,
                        List.of(Node.Standing.values()).get(row.getInt(3)),
                        row.getTimestamp(4).toInstant(),
                        Duration.ofMillis(Math.max(0, row.getLong(5))),
                        row.getInt(6),
                        row.getInt(7))));
  }

  /** Leaves, so that the others need not wait for the lease. */
  @Override
  public void close() {
    closed = true;
    LockSupport.unpark(thread);
    Workers.join(thread);
    try {
      database.use(
          sql ->
              sql.update(
                  "UPDATE node SET state = 1, seen = now(), in_flight = 0, subscriptions = 0 WHERE id = ? AND state = 0",
                  id));
    } catch (StoreException e) {
      LOG.debug("The others will learn of this stop when the lease runs out", e);
    }
  }
}
