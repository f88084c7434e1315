package io.sippush.internal.gateway.store.postgres;

import io.sippush.internal.gateway.model.Recipient;
import io.sippush.internal.gateway.store.jdbc.Sql;
import io.sippush.internal.gateway.store.jdbc.SqlDirectory;
import java.util.Collection;

/** What PostgreSQL does in its own way to rosters. */
final class PostgresDirectory extends SqlDirectory {
  private final long node;

  PostgresDirectory(Sql sql, long node) {
    super(sql);
    this.node = node;
  }

  @Override
  public long newRoster() {
    return sql.first(
            "INSERT INTO roster (retired, node) VALUES (false, ?) RETURNING id",
            row -> row.getLong(1),
            node)
        .orElseThrow();
  }

  @Override
  public int addMembers(long roster, Collection<Recipient> members) {
    return sql.update(
        "INSERT INTO member (roster, recipient) SELECT ?, unnest(?::text[]) ON CONFLICT DO NOTHING",
        roster,
        Sql.uris(members));
  }

  /** Spares those that another node may still be filling. */
  @Override
  public void retireUnnamedRosters() {
    sql.later(
        """
        UPDATE roster SET retired = true
        WHERE NOT retired AND NOT EXISTS (SELECT FROM directory WHERE roster = roster.id)
          AND node NOT IN (SELECT id FROM node WHERE state = 0 AND id <> ?)""",
        node);
  }
}
