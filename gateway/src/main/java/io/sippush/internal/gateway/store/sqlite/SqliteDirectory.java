package io.sippush.internal.gateway.store.sqlite;

import static io.sippush.internal.gateway.store.jdbc.Columns.values;

import io.sippush.internal.gateway.model.Recipient;
import io.sippush.internal.gateway.model.Rule;
import io.sippush.internal.gateway.store.DirectoryUpdates;
import io.sippush.internal.gateway.store.jdbc.Columns;
import io.sippush.internal.gateway.store.jdbc.Rows;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Aliases, groups and subscriber rules. */
final class SqliteDirectory implements DirectoryUpdates {

  private final Sql sql;

  SqliteDirectory(Sql sql) {
    this.sql = sql;
  }

  @Override
  public Optional<Entry> entry(String name) {
    return sql.first(Rows.ENTRY + "WHERE name = ?", Rows::entry, name);
  }

  @Override
  public Map<String, Entry> entries(String after, int limit) {
    Map<String, Entry> found = new LinkedHashMap<>();
    sql.each(
        Rows.ENTRY + "WHERE name > ? ORDER BY name LIMIT +?",
        row -> Map.entry(row.getString(4), Rows.entry(row)),
        named -> found.put(named.getKey(), named.getValue()),
        after,
        limit);
    return found;
  }

  @Override
  public List<Recipient> roster(long roster, String after, int limit) {
    return sql.list(
        "SELECT recipient FROM member WHERE roster = ? AND recipient > ? ORDER BY recipient LIMIT +?",
        row -> new Recipient(row.getString(1)),
        roster,
        after,
        limit);
  }

  @Override
  public List<Rule> rules(Collection<Recipient> subscribers) {
    List<Rule> found = new ArrayList<>();
    subscribers.forEach(
        s -> sql.each(Rows.RULE + "WHERE subscriber = ?", Rows::rule, found::add, s.uri()));
    return found;
  }

  @Override
  public boolean hasRules() {
    return sql.exists("SELECT 1 FROM rule LIMIT 1");
  }

  @Override
  public void putEntry(String name, @Nullable Entry entry) {
    if (entry(name).orElse(null) instanceof Group old
        && !(entry instanceof Group same && same.roster() == old.roster())) {
      retireRoster(old.roster());
    }
    String put = "REPLACE INTO directory (name, recipient, roster, size) VALUES (?, ?, ?, ?)";
    if (entry instanceof Alias alias) {
      sql.update(put, name, alias.recipient().uri(), null, null);
    } else if (entry instanceof Group group) {
      sql.update(put, name, null, group.roster(), group.size());
    } else {
      sql.update("DELETE FROM directory WHERE name = ?", name);
    }
  }

  @Override
  public long newRoster() {
    return sql.first("INSERT INTO roster (retired) VALUES (0) RETURNING id", row -> row.getLong(1))
        .orElseThrow();
  }

  @Override
  public int addMembers(long roster, Collection<Recipient> members) {
    return sql.batch(
        "INSERT INTO member (roster, recipient) VALUES (?, ?) ON CONFLICT DO NOTHING",
        members,
        member -> values(roster, member.uri()));
  }

  @Override
  public int removeMembers(long roster, Collection<Recipient> members) {
    return sql.batch(
        "DELETE FROM member WHERE roster = ? AND recipient = ?",
        members,
        member -> values(roster, member.uri()));
  }

  @Override
  public void retireRoster(long roster) {
    sql.update("UPDATE roster SET retired = 1 WHERE id = ?", roster);
  }

  @Override
  public void retireUnnamedRosters() {
    sql.update(
        """
        UPDATE roster SET retired = 1
        WHERE NOT retired AND NOT EXISTS (SELECT 1 FROM directory WHERE roster = roster.id)""");
  }

  @Override
  public Optional<Long> unusedRoster() {
    return sql.first(
        """
        SELECT id FROM roster WHERE retired AND id NOT IN
          (SELECT roster FROM fanout INDEXED BY fanout_work WHERE stage < 2) LIMIT 1""",
        row -> row.getLong(1));
  }

  @Override
  public void deleteRoster(long roster) {
    sql.update("DELETE FROM roster WHERE id = ?", roster);
  }

  @Override
  public void putRules(Collection<Rule> rules) {
    sql.batch("REPLACE" + Sql.insert("rule", Columns.RULE), rules, Columns.RULE.values());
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
