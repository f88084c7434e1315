package io.sippush.internal.gateway.store.postgres;

import io.sippush.internal.gateway.model.Node;
import io.sippush.internal.gateway.store.Contents;
import io.sippush.internal.gateway.store.Notification;
import io.sippush.internal.gateway.store.Queries;
import io.sippush.internal.gateway.store.RegistrationRow;
import io.sippush.internal.gateway.store.Registrations;
import io.sippush.internal.gateway.store.SharedStore;
import io.sippush.internal.gateway.store.StoreException;
import io.sippush.internal.gateway.store.Transaction;
import io.sippush.internal.gateway.store.jdbc.Columns;
import io.sippush.internal.gateway.store.jdbc.Rows;
import java.nio.file.Path;
import java.sql.SQLException;
import java.time.Duration;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The store of one node of a cluster. */
public final class PostgresStore implements SharedStore {
  private static final Logger LOG = LoggerFactory.getLogger(PostgresStore.class);

  /** A wait this long is likely a deadlock, which PostgreSQL would take a second to look for. */
  private static final String IMPATIENT = "SET LOCAL lock_timeout = 200";

  /** SQLSTATEs: unique and exclusion violation, deadlock, and lock not available. */
  private static final Set<String> CONFLICTS = Set.of("23505", "23P01", "40P01", "55P03");

  private final ClusterSettings settings;
  private final Database database;
  private final ContentPieces contents;
  private final Membership membership;
  private final Lock chores = new ReentrantLock(true);
  private final AtomicBoolean closed = new AtomicBoolean();

  /** Joins the cluster, and creates or migrates the schema if no other node has. */
  public static PostgresStore open(ClusterSettings settings) {
    Schema.require(settings.database());
    Database database = new Database(settings.database(), settings.lease());
    try {
      return new PostgresStore(settings, database);
    } catch (RuntimeException e) {
      database.close();
      throw e;
    }
  }

  private PostgresStore(ClusterSettings settings, Database database) {
    this.settings = settings;
    this.database = database;
    contents = new ContentPieces(database);
    membership = new Membership(database, settings);
  }

  @Override
  public <T> T write(Function<Transaction, T> work) {
    chores.lock();
    try {
      return transaction(work, Locks.CHORES, Locks.AMONG_OTHERS);
    } finally {
      chores.unlock();
    }
  }

  /**
   * A turn that collides with another is done again while no other runs, where it cannot collide.
   * One whose connection broke is not: it may have committed.
   */
  @Override
  public <T> T turn(Function<Transaction, T> work) {
    try {
      return transaction(work, Locks.AMONG_OTHERS, IMPATIENT);
    } catch (StoreException e) {
      if (!(e.getCause() instanceof SQLException cause
          && CONFLICTS.contains(String.valueOf(cause.getSQLState())))) {
        throw e;
      }
      LOG.debug("A turn met another node's, and is done again alone: {}", e.getMessage());
    } catch (RuntimeException e) {
      LOG.debug("A turn may have seen another node's purge half way, and is done again alone", e);
    }
    return transaction(work, Locks.ALONE);
  }

  private <T> T transaction(Function<Transaction, T> work, String... opening) {
    return database.write(
        sql -> {
          Stream.of(opening).forEach(sql::later);
          PostgresTransaction tx =
              new PostgresTransaction(sql, contents, settings.lease(), membership.id());
          T result = work.apply(tx);
          tx.close();
          return result;
        });
  }

  @Override
  public <T> T read(Function<Queries, T> work) {
    return database.read(
        sql ->
            work.apply(new PostgresTransaction(sql, contents, settings.lease(), membership.id())));
  }

  @Override
  public String remedy() {
    return "Bring the database back";
  }

  @Override
  public Contents contents() {
    return contents;
  }

  @Override
  public void backup(Path folder) {
    throw new StoreException(
        "a cluster's data is all in PostgreSQL; back it up with pg_dump or pg_basebackup", null);
  }

  @Override
  public Duration lease() {
    return settings.lease();
  }

  @Override
  public long nodeId() {
    return membership.id();
  }

  @Override
  public boolean maySeize() {
    return membership.maySeize();
  }

  @Override
  public void attach(Supplier<Figures> figures, Runnable onWork) {
    membership.attach(figures, onWork);
  }

  @Override
  public void onAnnouncement(Consumer<String> listener) {
    membership.onAnnouncement(listener);
  }

  @Override
  public List<Node> nodes() {
    return membership.nodes();
  }

  /** A lease that a crash loses costs at most a repeat, so it does not wait for the disk. */
  @Override
  public List<Notification> claim(List<Notification> due, Duration time) {
    return due.isEmpty()
        ? due
        : database.use(
            sql -> {
              sql.later("SELECT set_config('synchronous_commit', 'off', true)");
              return sql.list(
                  "UPDATE notification SET leased_until = now() + ? * interval '1 ms' WHERE (push, position) IN (SELECT push, position FROM notification JOIN "
                      + Pipeline.unnest(Columns.NOTIFICATION)
                      + " USING (push, position, attempts) WHERE leased_until < now() FOR UPDATE OF notification SKIP LOCKED) RETURNING push, position, 0, endpoint, due, attempts",
                  Rows::notification,
                  Stream.concat(
                          Stream.of(time.toMillis()),
                          Arrays.stream(Pipeline.arrays(Columns.NOTIFICATION, due)))
                      .toArray());
            });
  }

  @Override
  public Map<String, RegistrationRow> registrations(Collection<String> identities) {
    return database.use(
        sql -> new PostgresRegistrations(sql).find(identities, Registrations.Lock.NONE));
  }

  @Override
  public void close() {
    if (closed.compareAndSet(false, true)) {
      membership.close();
      database.close();
    }
  }
}
