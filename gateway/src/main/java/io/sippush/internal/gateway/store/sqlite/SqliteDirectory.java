package io.sippush.internal.gateway.store.sqlite;

import io.sippush.internal.gateway.model.Recipient;
import io.sippush.internal.gateway.store.jdbc.Sql;
import io.sippush.internal.gateway.store.jdbc.SqlDirectory;
import java.util.Collection;

/** What SQLite does in its own way to rosters. */
final class SqliteDirectory extends SqlDirectory {
  SqliteDirectory(Sql sql) {
    super(sql);
  }

  @Override
  public long newRoster() {
    return sql.first("INSERT INTO roster (retired) VALUES (0) RETURNING id", row -> row.getLong(1))
        .orElseThrow();
  }

  @Override
  public int addMembers(long roster, Collection<Recipient> members) {
    return sql.update(
        "INSERT OR IGNORE INTO member (roster, recipient) SELECT ?, value FROM json_each(?)",
        roster,
        Sql.uris(members));
  }

  @Override
  public void retireUnnamedRosters() {
    sql.later(
        "UPDATE roster SET retired = 1 WHERE NOT retired AND NOT EXISTS (SELECT 1 FROM directory WHERE roster = roster.id)");
  }
}
