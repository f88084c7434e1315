package io.sippush.internal.gateway.engine;

import io.sippush.internal.gateway.model.GatewaySettings;
import io.sippush.internal.gateway.store.DeliveryKey;
import io.sippush.internal.gateway.store.FinishedPush;
import io.sippush.internal.gateway.store.JournalEntry;
import io.sippush.internal.gateway.store.Queries;
import io.sippush.internal.gateway.store.Store;
import io.sippush.internal.gateway.store.Transaction;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Removes finished pushes and old charging records. It follows the journal, so the cost is that of
 * what has finished and not of what waits. It reads without the write lock, and then removes a
 * bounded number of rows and bytes.
 */
public final class Purge {
  private static final String PURGED = "purged-through";

  /** Kept since PostgreSQL would otherwise walk every removed entry that is not yet vacuumed. */
  private static final String TRIMMED = "trimmed-through";

  private static final int BATCH = 500;

  /** What one transaction is to do, if the cursor is still where it was read. */
  private record Plan(
      long from, long through, List<DeliveryKey> members, List<FinishedPush> pushes) {}

  private final Store store;
  private final GatewaySettings settings;

  /**
   * For each cursor, the entry that gives its time to a run of entries from a clock that was ahead.
   */
  private final Map<String, JournalEntry> afterWrongTimes = new HashMap<>();

  public Purge(Store store, GatewaySettings settings) {
    this.store = store;
    this.settings = settings;
  }

  /** Does one batch, and says whether there may be more. */
  public boolean step(long now) {
    Plan plan = store.read(queries -> plan(queries, now));
    if (plan.through() > plan.from() && store.write(tx -> carryOut(tx, plan, now))) {
      plan.pushes().stream()
          .filter(push -> !push.inUse())
          .flatMap(push -> Stream.ofNullable(push.large()))
          .forEach(store.contents()::discard);
    }
    boolean trimmed = trim(now);
    return trimmed
        || plan.through() - plan.from() >= BATCH / 2
        || plan.pushes().stream().anyMatch(push -> rows(push) > 1);
  }

  private Plan plan(Queries queries, long now) {
    long from = cursor(queries, PURGED);
    long cutoff = now - settings.retention().toMillis();
    List<JournalEntry> old = olderThan(queries, PURGED, from, cutoff, now);
    Set<Long> ids =
        old.stream()
            .map(JournalEntry::key)
            .filter(key -> !key.isMember())
            .map(DeliveryKey::push)
            .collect(Collectors.toSet());
    // A push that is left out has an address whose own entry is still to come.
    Map<Long, FinishedPush> finished =
        new HashMap<>(ids.isEmpty() ? Map.of() : queries.finishedPushes(ids, cutoff, now));
    List<DeliveryKey> members = new ArrayList<>();
    List<FinishedPush> pushes = new ArrayList<>();
    long through = from;
    long rows = 0;
    for (int i = 0; i < old.size() && rows < BATCH; i++) {
      DeliveryKey key = old.get(i).key();
      FinishedPush push = key.isMember() ? null : finished.remove(key.push());
      if (key.isMember()) {
        members.add(key);
      } else if (push != null) {
        pushes.add(push);
      }
      rows += push == null ? 1 : rows(push);
      through = old.get(i).sequence();
    }
    return new Plan(from, through, members, pushes);
  }

  private static long rows(FinishedPush push) {
    return push.addresses() + push.inlineBytes() / Command.BYTES_PER_WEIGHT;
  }

  private static boolean carryOut(Transaction tx, Plan plan, long now) {
    if (cursor(tx, PURGED) != plan.from()) {
      return false; // Another node has done it.
    }
    move(tx, PURGED, plan.through());
    tx.deleteDeliveries(plan.members());
    tx.deletePushes(
        plan.pushes().stream().filter(push -> !push.inUse()).map(FinishedPush::id).toList());
    tx.append(
        plan.pushes().stream()
            .filter(FinishedPush::inUse)
            .map(push -> new JournalEntry(0, now, new DeliveryKey(push.id(), 0, 0), null))
            .toList());
    return true;
  }

  private boolean trim(long now) {
    long cutoff = now - settings.chargingRetention().toMillis();
    List<JournalEntry> old =
        store.read(
            queries -> {
              long purged = cursor(queries, PURGED);
              return olderThan(queries, TRIMMED, cursor(queries, TRIMMED), cutoff, now).stream()
                  .filter(entry -> entry.sequence() <= purged)
                  .toList();
            });
    // The blank entry that keeps the numbering going is not worth a write on its own.
    if (old.stream().allMatch(entry -> entry.key().push() == 0)) {
      return false;
    }
    long through = old.get(old.size() - 1).sequence();
    store.update(
        tx -> {
          long from = cursor(tx, TRIMMED);
          if (from < through) {
            tx.trimJournal(from, through);
            move(tx, TRIMMED, through);
          }
        });
    return old.size() == BATCH;
  }

  private List<JournalEntry> olderThan(
      Queries queries, String cursor, long after, long cutoff, long now) {
    Predicate<JournalEntry> isOld =
        entry ->
            (entry.at() <= now ? entry.at() : timeOfNextSound(queries, cursor, entry, now))
                <= cutoff;
    boolean any =
        queries.journal(after, 2).stream()
            .filter(entry -> entry.key().push() != 0)
            .limit(1)
            .anyMatch(isOld);
    return any ? queries.journal(after, BATCH).stream().takeWhile(isOld).toList() : List.of();
  }

  /** An entry from the future is at least as old as the next one that is not. */
  private long timeOfNextSound(Queries queries, String cursor, JournalEntry wrong, long now) {
    JournalEntry next = afterWrongTimes.get(cursor);
    if (next == null || next.sequence() < wrong.sequence()) {
      next = queries.firstInJournalBy(wrong.sequence(), now).orElse(null);
    }
    if (next == null) {
      return now;
    }
    afterWrongTimes.put(cursor, next);
    return next.at();
  }

  private static long cursor(Queries queries, String name) {
    return queries
        .property(name)
        .filter(bytes -> bytes.length == Long.BYTES)
        .map(bytes -> ByteBuffer.wrap(bytes).getLong())
        .orElse(0L);
  }

  private static void move(Transaction tx, String cursor, long sequence) {
    tx.putProperty(cursor, ByteBuffer.allocate(Long.BYTES).putLong(sequence).array());
  }
}
