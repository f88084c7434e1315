package io.sippush.internal.gateway.engine;

import io.sippush.internal.gateway.model.GatewaySettings;
import io.sippush.internal.gateway.store.Contents;
import io.sippush.internal.gateway.store.Disk;
import io.sippush.internal.gateway.store.Store;
import io.sippush.internal.gateway.store.Transaction;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Removes what is no longer needed, in short transactions between the engine's turns. */
public final class Housekeeper implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Housekeeper.class);
  private static final int BATCH = 1000;

  private static final Duration PAUSE = Duration.ofMillis(500);

  private final Store store;
  private final Contents content;
  private final Purge purge;
  private final Clock clock;

  /** Held while files go, so that a backup finds every file that its database names. */
  private final Object purging = new Object();

  private final Thread thread;
  private volatile boolean closed;

  public Housekeeper(Store store, GatewaySettings settings, Clock clock) {
    this.store = store;
    content = store.contents();
    purge = new Purge(store, settings);
    this.clock = clock;
    thread = Workers.start("housekeeping", this::run);
  }

  private void run() {
    boolean failing = false;
    while (!closed) {
      boolean more = false;
      try {
        synchronized (purging) {
          more = purge.step(clock.millis());
        }
        more |= store.write(this::sweep);
        content.sweep();
        failing = false;
      } catch (IOException | RuntimeException e) {
        if (!failing) {
          LOG.warn(
              "Cannot purge finished pushes ({}). The store grows until that is mended.",
              e.toString());
        }
        failing = true;
      }
      if (!more) {
        LockSupport.parkNanos(PAUSE.toNanos());
      }
    }
  }

  private boolean sweep(Transaction tx) {
    tx.tidy(clock.millis());
    boolean unkeyed = tx.directory().keyRules(BATCH);
    return tx.directory().sweepRosters(BATCH) || unkeyed;
  }

  /** Writes a data folder that a server can start from. */
  public void backup(Path folder) throws IOException {
    Disk.createPrivate(folder);
    try (Stream<Path> present = Files.list(folder)) {
      if (present.findAny().isPresent()) {
        throw new IOException(folder + " is not empty");
      }
    }
    synchronized (purging) {
      store.backup(folder);
    }
  }

  @Override
  public void close() {
    closed = true;
    LockSupport.unpark(thread);
    Workers.join(thread);
  }
}
