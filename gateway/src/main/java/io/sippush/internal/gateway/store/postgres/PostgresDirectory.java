package io.sippush.internal.gateway.store.postgres;

import static io.sippush.internal.gateway.store.postgres.PostgresQueries.uris;

import io.sippush.internal.gateway.model.Recipient;
import io.sippush.internal.gateway.model.Rule;
import io.sippush.internal.gateway.store.DirectoryUpdates;
import io.sippush.internal.gateway.store.StoreException;
import io.sippush.internal.gateway.store.jdbc.Columns;
import io.sippush.internal.gateway.store.jdbc.Rows;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Aliases, groups and subscriber rules. */
final class PostgresDirectory implements DirectoryUpdates {
  private static final String PUT_RULES =
      PostgresTransaction.upsert("rule", Columns.RULE, "subscriber", "initiator", "resource");

  private final Pipeline sql;
  private final boolean locking;
  private final long node;

  PostgresDirectory(Pipeline sql, boolean locking, long node) {
    this.sql = sql;
    this.locking = locking;
    this.node = node;
  }

  /** The lock keeps a group's roster from being retired and swept before a push to it commits. */
  @Override
  public Optional<Entry> entry(String name) {
    return sql.first(
        Rows.ENTRY + "WHERE name = ?" + (locking ? " FOR SHARE" : ""), Rows::entry, name);
  }

  @Override
  public Map<String, Entry> entries(String after, int limit) {
    Map<String, Entry> found = new LinkedHashMap<>();
    sql.list(
            Rows.ENTRY + "WHERE name > ? ORDER BY name LIMIT ?",
            row -> Map.entry(row.getString(4), Rows.entry(row)),
            after,
            limit)
        .forEach(named -> found.put(named.getKey(), named.getValue()));
    return found;
  }

  @Override
  public List<Recipient> roster(long roster, String after, int limit) {
    return sql.list(
        "SELECT recipient FROM member WHERE roster = ? AND recipient > ? ORDER BY recipient LIMIT ?",
        row -> new Recipient(row.getString(1)),
        roster,
        after,
        limit);
  }

  @Override
  public List<Rule> rules(Collection<Recipient> subscribers) {
    return sql.list(
        Rows.RULE + "WHERE subscriber = ANY (?) ORDER BY subscriber, initiator, resource",
        Rows::rule,
        uris(subscribers));
  }

  @Override
  public boolean hasRules() {
    return sql.exists("SELECT FROM rule LIMIT 1");
  }

  @Override
  public void putEntry(String name, @Nullable Entry entry) {
    if (entry == null) {
      sql.later(
          "WITH old AS (DELETE FROM directory WHERE name = ? RETURNING roster) UPDATE roster SET retired = true WHERE id IN (SELECT roster FROM old)",
          name);
    } else if (entry instanceof Alias alias) {
      put(name, alias.recipient().uri(), -1, -1);
    } else if (entry instanceof Group group) {
      if (!sql.exists("SELECT FROM roster WHERE id = ? AND NOT retired", group.roster())) {
        throw new StoreException(
            "another node gave up this import while this one was silent", null);
      }
      put(name, null, group.roster(), group.size());
    }
  }

  /** In place, so that a turn that waits for the row still finds it. */
  private void put(String name, @Nullable String recipient, long roster, int size) {
    sql.later(
        "UPDATE roster SET retired = true WHERE id = (SELECT roster FROM directory WHERE name = ?) AND id <> ?",
        name,
        roster);
    sql.later(
        """
        INSERT INTO directory (name, recipient, roster, size) VALUES (?, ?, nullif(?, -1), nullif(?, -1))
        ON CONFLICT (name) DO UPDATE
        SET recipient = excluded.recipient, roster = excluded.roster, size = excluded.size""",
        name,
        recipient,
        roster,
        size);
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
        uris(members));
  }

  @Override
  public int removeMembers(long roster, Collection<Recipient> members) {
    return sql.update(
        "DELETE FROM member WHERE roster = ? AND recipient = ANY (?)", roster, uris(members));
  }

  /** Not if a name points at it: the commit that named it may only have seemed to fail. */
  @Override
  public void retireRoster(long roster) {
    sql.later(
        "UPDATE roster SET retired = true WHERE id = ? AND NOT EXISTS (SELECT FROM directory WHERE roster = roster.id)",
        roster);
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

  @Override
  public Optional<Long> unusedRoster() {
    return sql.first(
        "SELECT id FROM roster WHERE retired AND id NOT IN (SELECT roster FROM fanout WHERE stage < 2) LIMIT 1",
        row -> row.getLong(1));
  }

  @Override
  public void deleteRoster(long roster) {
    sql.later("DELETE FROM roster WHERE id = ?", roster);
  }

  /** One statement cannot change a row twice, so of rules with one key only the last is sent. */
  @Override
  public void putRules(Collection<Rule> rules) {
    Map<List<String>, Rule> last = new LinkedHashMap<>();
    rules.forEach(
        rule ->
            last.put(List.of(rule.subscriber().uri(), rule.initiator(), rule.resource()), rule));
    sql.later(PUT_RULES, Columns.RULE, last.values());
  }

  @Override
  public boolean deleteRule(Rule rule) {
    return sql.update(
            "DELETE FROM rule WHERE subscriber = ? AND initiator = ? AND resource = ?",
            rule.subscriber().uri(),
            rule.initiator(),
            rule.resource())
        > 0;
  }
}
