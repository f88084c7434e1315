package io.sippush.internal.gateway.store.jdbc;

import io.sippush.internal.gateway.store.Contents;
import io.sippush.internal.gateway.store.FinishedPush;
import io.sippush.internal.gateway.store.JournalEntry;
import io.sippush.internal.gateway.store.Queries;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** The reads of the journal, and of what the purge finds through it. */
public abstract class JournalQueries implements Queries {
  /** More deliveries than this are not removed in one transaction. */
  private static final int MOST_PURGED_AT_ONCE = 12_000;

  private static final String FINISHED_PUSHES =
      """
      SELECT id, addresses, size, file, coalesce(sha1, ''), url IS NULL,
        keep_until > ?
        OR EXISTS (SELECT 1 FROM notification WHERE push = push.id)
        OR EXISTS (SELECT 1 FROM fanout WHERE push = push.id AND (pending > 0 OR stage < 2))
        OR (SELECT 1 FROM delivery WHERE push = push.id LIMIT 1 OFFSET %d) IS NOT NULL
      FROM push WHERE id = ANY (?) AND NOT EXISTS (
        SELECT 1 FROM delivery
        WHERE push = push.id AND member = 0 AND (phase < 5 OR due > ? AND due <= ?))"""
          .formatted(MOST_PURGED_AT_ONCE);

  protected final Sql sql;
  final Contents contents;

  JournalQueries(Sql sql, Contents contents) {
    this.sql = sql;
    this.contents = contents;
  }

  @Override
  public List<JournalEntry> journal(long afterSequence, int limit) {
    return sql.list(
        Rows.JOURNAL + "WHERE sequence > ? ORDER BY sequence LIMIT +?",
        Rows::journal,
        afterSequence,
        limit);
  }

  @Override
  public Optional<JournalEntry> firstInJournalBy(long afterSequence, long time) {
    return sql.first(
        Rows.JOURNAL + "WHERE sequence > ? AND at <= ? AND push <> 0 ORDER BY sequence LIMIT 1",
        Rows::journal,
        afterSequence,
        time);
  }

  @Override
  public Map<Long, FinishedPush> finishedPushes(Collection<Long> ids, long cutoff, long now) {
    return SqlQueries.by(
        FinishedPush::id,
        sql.list(
            FINISHED_PUSHES,
            row -> {
              String file = row.getString(4);
              long size = row.getLong(3);
              return new FinishedPush(
                  row.getLong(1),
                  row.getInt(2),
                  file == null && row.getBoolean(6) ? size : 0,
                  file == null ? null : contents.named(file, size, row.getString(5)),
                  row.getBoolean(7));
            },
            now,
            Sql.longs(ids),
            cutoff,
            now));
  }
}
