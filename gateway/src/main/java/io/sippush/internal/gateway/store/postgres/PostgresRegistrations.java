package io.sippush.internal.gateway.store.postgres;

import static io.sippush.internal.gateway.store.postgres.Pipeline.unnest;

import io.sippush.internal.gateway.model.Recipient;
import io.sippush.internal.gateway.store.RegistrationRow;
import io.sippush.internal.gateway.store.Registrations;
import io.sippush.internal.gateway.store.jdbc.Columns;
import io.sippush.internal.gateway.store.jdbc.Sql;
import io.sippush.internal.gateway.store.jdbc.SqlQueries;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Map;

/** The users whom the nodes know. */
final class PostgresRegistrations implements Registrations {
  private static final Columns<RegistrationRow> ROW =
      Columns.of(
          "identity text, state bytea, expires int8, holder int8, doubted bool",
          row ->
              Columns.values(
                  row.identity(),
                  row.state(),
                  row.expires(),
                  row.holder() == RegistrationRow.NO_HOLDER ? null : row.holder(),
                  row.doubted()));
  private static final Columns<Map.Entry<String, String>> ALIAS =
      Columns.of(
          "alias text, registration text",
          alias -> Columns.values(alias.getKey(), alias.getValue()));
  private static final String INSERT = Pipeline.insert("registration", ROW);
  private static final String UPDATE =
      "UPDATE registration AS r SET (state, expires, holder, doubted) = (given.state, given.expires, given.holder, given.doubted) FROM "
          + unnest(ROW)
          + " WHERE r.identity = given.identity";
  private static final String FIND =
      """
      SELECT asked, identity, state, expires, doubted,
        CASE WHEN holder IS NULL THEN %d WHEN holder IN (SELECT id FROM node WHERE node.state = 0) THEN holder ELSE %d END,
        (SELECT recipient FROM delivery WHERE sending_to = identity)
      FROM unnest(?::text[]) AS asked
      JOIN registration ON identity = coalesce((SELECT registration FROM identity WHERE alias = asked), asked)
      """
          .formatted(RegistrationRow.NO_HOLDER, RegistrationRow.ORPHANED);

  private final Pipeline sql;

  PostgresRegistrations(Pipeline sql) {
    this.sql = sql;
  }

  @Override
  public Map<String, RegistrationRow> find(Collection<String> identities, Lock lock) {
    return identities.isEmpty()
        ? Map.of()
        : SqlQueries.map(
            sql.list(
                lock == Lock.NONE
                    ? FIND
                    : FIND + "ORDER BY identity FOR " + lock + " OF registration",
                row ->
                    Map.entry(
                        row.getString(1),
                        new RegistrationRow(
                            row.getString(2),
                            row.getBytes(3),
                            row.getLong(4),
                            row.getLong(6),
                            row.getBoolean(5),
                            row.getString(7) == null ? null : new Recipient(row.getString(7)))),
                Sql.texts(identities.stream())));
  }

  /** Finds the holders with one seek each, so it costs little when all are up. */
  @Override
  public List<String> orphaned(int limit) {
    return sql.list(
        """
        WITH RECURSIVE holders (id) AS (
          SELECT min(holder) FROM registration
          UNION ALL
          SELECT (SELECT min(holder) FROM registration WHERE holder > id) FROM holders WHERE id IS NOT NULL)
        SELECT identity FROM registration
        WHERE holder = (SELECT min(id) FROM holders WHERE id NOT IN (SELECT id FROM node WHERE state = 0))
        LIMIT ? FOR UPDATE SKIP LOCKED""",
        row -> row.getString(1),
        limit);
  }

  /** The sum keeps the planner from reading all of the node's users by the other index. */
  @Override
  public List<String> doubted(long node, int limit) {
    return sql.list(
        "SELECT identity FROM registration WHERE doubted AND holder + 0 = ? LIMIT ? FOR UPDATE SKIP LOCKED",
        row -> row.getString(1),
        node,
        limit);
  }

  @Override
  public void insert(Collection<RegistrationRow> rows) {
    sql.later(
        INSERT,
        ROW,
        rows.stream().sorted(Comparator.comparing(RegistrationRow::identity)).toList());
  }

  @Override
  public void update(Collection<RegistrationRow> rows) {
    sql.later(UPDATE, ROW, rows);
  }

  @Override
  public void delete(Collection<String> identities) {
    deleteAny("DELETE FROM registration WHERE identity = ANY (?)", identities);
  }

  @Override
  public void insertAliases(Map<String, String> aliases) {
    sql.later(Pipeline.insert("identity", ALIAS), ALIAS, aliases.entrySet());
  }

  @Override
  public void deleteAliases(Collection<String> aliases) {
    deleteAny("DELETE FROM identity WHERE alias = ANY (?)", aliases);
  }

  private void deleteAny(String statement, Collection<String> keys) {
    if (!keys.isEmpty()) {
      sql.later(statement, Sql.texts(keys.stream()));
    }
  }

  @Override
  public void purge(long now, int limit) {
    sql.later(
        """
        DELETE FROM registration WHERE identity = ANY (ARRAY(
          SELECT identity FROM registration WHERE holder IS NULL AND expires <= ?
          LIMIT ? FOR UPDATE SKIP LOCKED))""",
        now,
        limit);
  }
}
