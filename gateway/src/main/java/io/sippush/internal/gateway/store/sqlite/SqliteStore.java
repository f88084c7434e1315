package io.sippush.internal.gateway.store.sqlite;

import io.sippush.internal.gateway.store.ContentFolder;
import io.sippush.internal.gateway.store.Contents;
import io.sippush.internal.gateway.store.Disk;
import io.sippush.internal.gateway.store.Notification;
import io.sippush.internal.gateway.store.Queries;
import io.sippush.internal.gateway.store.Store;
import io.sippush.internal.gateway.store.StoreException;
import io.sippush.internal.gateway.store.Transaction;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Semaphore;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Function;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.sqlite.SQLiteConfig;
import org.sqlite.SQLiteErrorCode;
import org.sqlite.SQLiteOpenMode;

/** One database file in WAL mode, with one writing connection and a few that read. */
public final class SqliteStore implements Store {
  public static final String FILE = "push.db";

  private static final Logger LOG = LoggerFactory.getLogger(SqliteStore.class);
  private static final int READERS = 4;

  private final String url;
  private final ContentFolder contents;
  private final FolderLock lock;
  private final SqliteConnection writer;
  private final SqliteTransaction transaction;

  /** Fair, so that neither an import nor a flood of pushes shuts the other out. */
  private final Lock writing = new ReentrantLock(true);

  private final Semaphore readerPermits = new Semaphore(READERS);
  private final Queue<SqliteConnection> idleReaders = new ConcurrentLinkedQueue<>();
  private volatile boolean closed;

  /** Opens the store in a data folder, and creates either if it is missing. */
  public static SqliteStore open(Path dataDir) {
    FolderLock lock;
    try {
      Disk.createPrivate(dataDir);
      lock = new FolderLock(dataDir);
    } catch (IOException | SQLException | StoreException e) {
      boolean busy =
          (e instanceof StoreException ? e.getCause() : e) instanceof SQLException cause
              && cause.getErrorCode() == SQLiteErrorCode.SQLITE_BUSY.code;
      throw new StoreException(
          busy
              ? "another server is using " + dataDir + ": stop it, or choose another data folder"
              : "cannot use " + dataDir + " as the data folder: " + e,
          e);
    }
    try {
      return new SqliteStore(dataDir, lock);
    } catch (RuntimeException e) {
      lock.close();
      throw e;
    }
  }

  private SqliteStore(Path dataDir, FolderLock lock) {
    Path file = dataDir.resolve(FILE);
    this.lock = lock;
    url = "jdbc:sqlite:" + file.toUri();
    contents =
        new ContentFolder(dataDir, name -> closed || read(queries -> queries.usesFile(name)));
    writer = connect();
    transaction = new SqliteTransaction(writer, contents);
    try {
      Schema.require(writer, url, file);
      writer.execute("PRAGMA cache_size = -32768");
      // A page that changes in every commit is copied once for each checkpoint, so keep those rare.
      writer.execute("PRAGMA wal_autocheckpoint = 4000");
      writer.execute("PRAGMA journal_size_limit = 67108864");
      writer.leaveTransactionsToUs();
    } catch (RuntimeException e) {
      writer.close();
      throw e;
    }
  }

  private SqliteConnection connect() {
    SQLiteConfig config = new SQLiteConfig();
    config.setJournalMode(SQLiteConfig.JournalMode.WAL);
    config.setSynchronous(SQLiteConfig.SynchronousMode.FULL);
    config.setTempStore(SQLiteConfig.TempStore.MEMORY);
    config.setGetGeneratedKeys(false);
    config.setBusyTimeout(5000);
    config.setOpenMode(SQLiteOpenMode.NOMUTEX); // No two threads use a connection at once.
    try {
      return new SqliteConnection(config.createConnection(url));
    } catch (SQLException e) {
      throw new StoreException("cannot open " + url + ": " + e.getMessage(), e);
    }
  }

  /** Lets the database grow to this many pages of 4 KiB; beyond that it acts as on a full disk. */
  public void limitPages(long pages) {
    write(tx -> writer.exists("PRAGMA max_page_count = " + pages));
  }

  @Override
  public <T> T write(Function<Transaction, T> work) {
    writing.lock();
    try {
      requireOpen();
      T result = inTransaction(writer, "BEGIN IMMEDIATE", () -> work.apply(transaction));
      transaction.committed();
      return result;
    } finally {
      transaction.rolledBack();
      writing.unlock();
    }
  }

  @Override
  public <T> T read(Function<Queries, T> work) {
    readerPermits.acquireUninterruptibly();
    try {
      requireOpen();
      SqliteConnection reader = Objects.requireNonNullElseGet(idleReaders.poll(), this::connect);
      try {
        return inTransaction(
            reader, "BEGIN", () -> work.apply(new SqliteTransaction(reader, contents)));
      } finally {
        idleReaders.add(reader);
      }
    } finally {
      readerPermits.release();
    }
  }

  private static <T> T inTransaction(SqliteConnection sql, String begin, Supplier<T> work) {
    boolean committed = false;
    try {
      sql.update(begin);
      T result = work.get();
      sql.update("COMMIT");
      committed = true;
      return result;
    } finally {
      if (!committed) {
        sql.abandon();
      }
    }
  }

  @Override
  public String remedy() {
    return "Make room on the disk or repair it";
  }

  @Override
  public Contents contents() {
    return contents;
  }

  @Override
  public List<Notification> claim(List<Notification> due, Duration time) {
    return due;
  }

  @Override
  public void backup(Path folder) {
    requireOpen();
    Path copy = folder.resolve(FILE);
    try (SqliteConnection own = connect()) {
      own.update("VACUUM INTO ?", copy.toString());
      Disk.sync(copy);
      contents.copyTo(folder);
      Disk.sync(folder);
    } catch (IOException e) {
      throw new StoreException("cannot write " + folder + ": " + e, e);
    }
  }

  private void requireOpen() {
    if (closed) {
      throw new StoreException("the store is closed", null);
    }
  }

  @Override
  public void close() {
    if (closed) {
      return;
    }
    closed = true;
    readerPermits.acquireUninterruptibly(READERS);
    writing.lock();
    try (lock;
        writer) {
      idleReaders.forEach(SqliteConnection::close);
    } catch (StoreException e) {
      LOG.warn("{}. What was committed is safe.", e.getMessage());
    } finally {
      writing.unlock();
      readerPermits.release(READERS);
    }
  }
}
