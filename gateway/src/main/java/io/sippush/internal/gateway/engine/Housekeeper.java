package io.sippush.internal.gateway.engine;

import static java.util.Objects.requireNonNull;

import io.sippush.internal.gateway.model.Content;
import io.sippush.internal.gateway.model.GatewaySettings;
import io.sippush.internal.gateway.store.Contents;
import io.sippush.internal.gateway.store.Delivery;
import io.sippush.internal.gateway.store.DeliveryKey;
import io.sippush.internal.gateway.store.Disk;
import io.sippush.internal.gateway.store.Fanout;
import io.sippush.internal.gateway.store.JournalEntry;
import io.sippush.internal.gateway.store.Phase;
import io.sippush.internal.gateway.store.PushRow;
import io.sippush.internal.gateway.store.Queries;
import io.sippush.internal.gateway.store.SharedTransaction;
import io.sippush.internal.gateway.store.Store;
import io.sippush.internal.gateway.store.Transaction;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Removes what is no longer needed, in short transactions between the engine's turns. */
public final class Housekeeper implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Housekeeper.class);
  private static final String PURGED = "purged-through";

  /** Kept since PostgreSQL would otherwise walk every removed entry that is not yet vacuumed. */
  private static final String TRIMMED = "trimmed-through";

  private static final int BATCH = 1000;
  private static final int MAX_USERS_PURGED = 5000;
  private static final Duration PAUSE = Duration.ofMillis(500);

  private final Store store;
  private final Contents content;
  private final GatewaySettings settings;
  private final Clock clock;

  /** Held while files go, so that a backup finds every file that its database names. */
  private final Object purging = new Object();

  private final Thread thread;
  private volatile boolean closed;

  public Housekeeper(Store store, GatewaySettings settings, Clock clock) {
    this.store = store;
    content = store.contents();
    this.settings = settings;
    this.clock = clock;
    thread = Workers.start("housekeeping", this::run);
  }

  private void run() {
    boolean failing = false;
    while (!closed) {
      boolean more = false;
      try {
        more = purge();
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
    if (tx instanceof SharedTransaction shared) {
      shared.registrations().purge(clock.millis(), MAX_USERS_PURGED);
    }
    return tx.directory().sweepRosters(BATCH);
  }

  /** Follows the journal, so the cost is that of what has finished and not of what waits. */
  private boolean purge() {
    synchronized (purging) {
      List<Content> freed = new ArrayList<>();
      long now = clock.millis();
      boolean more =
          store.write(
              tx -> {
                long cursor = cursor(tx, PURGED);
                List<JournalEntry> old =
                    olderThan(tx, cursor, now - settings.retention().toMillis());
                if (!old.isEmpty()) {
                  cursor = old.get(old.size() - 1).sequence();
                  move(tx, PURGED, cursor);
                  purge(tx, old, now, freed);
                }
                return trim(tx, cursor, now) || old.size() == BATCH;
              });
      freed.forEach(content::discard);
      return more;
    }
  }

  private void purge(Transaction tx, List<JournalEntry> old, long now, List<Content> freed) {
    List<DeliveryKey> keys = old.stream().map(JournalEntry::key).toList();
    tx.deleteDeliveries(keys.stream().filter(DeliveryKey::isMember).toList());
    long cutoff = now - settings.retention().toMillis();
    List<DeliveryKey> addressKeys = keys.stream().filter(key -> !key.isMember()).toList();
    Map<DeliveryKey, Delivery> finished = tx.deliveries(addressKeys);
    Map<Long, PushRow> pushes =
        tx.pushes(addressKeys.stream().map(DeliveryKey::push).distinct().toList());
    Set<Long> owing =
        tx.withNotifications(
            pushes.values().stream()
                .filter(push -> push.options().notifyTo() != null)
                .map(PushRow::id)
                .toList());
    List<JournalEntry> later = new ArrayList<>();
    List<Long> unused = new ArrayList<>();
    for (PushRow push : pushes.values()) {
      DeliveryKey first = new DeliveryKey(push.id(), 0, 0);
      List<Delivery> addresses =
          push.addresses() == 1
              ? List.of(requireNonNull(finished.get(first)))
              : Statuses.addresses(tx, push);
      if (addresses.stream()
          .anyMatch(address -> address.phase != Phase.FINISHED || address.due > cutoff)) {
        continue; // That address has an entry of its own to come.
      }
      if (push.keepUntil() > now || owing.contains(push.id()) || isFanningOut(tx, addresses)) {
        later.add(new JournalEntry(0, now, first, null));
      } else {
        unused.add(push.id());
        freed.add(push.content());
      }
    }
    tx.append(later);
    tx.deletePushes(unused);
  }

  private static boolean isFanningOut(Queries store, List<Delivery> addresses) {
    return addresses.stream()
        .filter(address -> address.recipient == null)
        .flatMap(group -> store.fanout(group.key).stream())
        .anyMatch(fanout -> fanout.pending > 0 || fanout.stage != Fanout.Stage.SETTLED);
  }

  private boolean trim(Transaction tx, long purgedThrough, long now) {
    long trimmed = cursor(tx, TRIMMED);
    List<JournalEntry> old =
        olderThan(tx, trimmed, now - settings.chargingRetention().toMillis()).stream()
            .filter(entry -> entry.sequence() <= purgedThrough)
            .toList();
    // The blank entry that keeps the numbering going is not worth a write on its own.
    if (old.stream().allMatch(entry -> entry.key().push() == 0)) {
      return false;
    }
    long through = old.get(old.size() - 1).sequence();
    tx.trimJournal(trimmed, through);
    move(tx, TRIMMED, through);
    return old.size() == BATCH;
  }

  private static long cursor(Transaction tx, String name) {
    return tx.property(name).map(bytes -> ByteBuffer.wrap(bytes).getLong()).orElse(0L);
  }

  private static void move(Transaction tx, String cursor, long sequence) {
    tx.putProperty(cursor, ByteBuffer.allocate(Long.BYTES).putLong(sequence).array());
  }

  private static List<JournalEntry> olderThan(Queries store, long after, long cutoff) {
    boolean any =
        store.journal(after, 2).stream()
            .anyMatch(entry -> entry.at() <= cutoff && entry.key().push() != 0);
    return any
        ? store.journal(after, BATCH).stream().takeWhile(entry -> entry.at() <= cutoff).toList()
        : List.of();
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
