package io.sippush.internal.gateway.store.jdbc;

import io.sippush.internal.gateway.model.Recipient;
import io.sippush.internal.gateway.model.Rule;
import io.sippush.internal.gateway.model.SubscriberKey;
import io.sippush.internal.gateway.store.DirectoryUpdates;
import io.sippush.internal.gateway.store.StoreException;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Aliases, groups and subscriber rules, for either database. */
public abstract class SqlDirectory implements DirectoryUpdates {
  private static final String PUT_RULE =
      Columns.RULE.replacing("subscriber", "initiator", "resource");

  protected final Sql sql;

  protected SqlDirectory(Sql sql) {
    this.sql = sql;
  }

  /** The lock keeps a group's roster from being retired and swept before a push to it commits. */
  @Override
  public Optional<Entry> entry(String name) {
    return sql.first(Rows.ENTRY + "WHERE name = ? FOR SHARE", Rows::entry, name);
  }

  @Override
  public Map<String, Entry> entries(String after, int limit) {
    Map<String, Entry> found = new LinkedHashMap<>();
    sql.list(
            Rows.ENTRY + "WHERE name > ? ORDER BY name LIMIT +?",
            row -> Map.entry(row.getString(4), Rows.entry(row)),
            after,
            limit)
        .forEach(named -> found.put(named.getKey(), named.getValue()));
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

  /** A rule that has no key yet is found by its own spelling. */
  @Override
  public List<Rule> rules(Collection<Recipient> subscribers) {
    return sql.list(
        Rows.RULE
            + "WHERE block_key = ANY (?) UNION "
            + Rows.RULE
            + "WHERE subscriber = ANY (?) ORDER BY subscriber, initiator, resource",
        Rows::rule,
        Sql.texts(subscribers.stream().map(each -> SubscriberKey.of(each).forBlocking())),
        Sql.uris(subscribers));
  }

  @Override
  public boolean anyoneBlocks(String initiator, String resource) {
    return sql.exists(
        "SELECT 1 FROM rule INDEXED BY rule_blocks WHERE NOT allow AND initiator IN (?, '*') AND resource IN (?, '*') LIMIT 1",
        initiator,
        resource);
  }

  @Override
  public boolean hasRules() {
    return sql.exists("SELECT 1 FROM rule LIMIT 1");
  }

  /** A name is changed in place, so that a turn that waits for its row still finds it. */
  @Override
  public void putEntry(String name, @Nullable Entry entry) {
    long roster = entry instanceof Group group ? group.roster() : -1;
    if (entry instanceof Group
        && !sql.exists("SELECT 1 FROM roster WHERE id = ? AND NOT retired", roster)) {
      throw new StoreException("another node gave up this import while this one was silent", null);
    }
    sql.later(
        "UPDATE roster SET retired = true WHERE id = (SELECT roster FROM directory WHERE name = ?) AND id <> ?",
        name,
        roster);
    if (entry == null) {
      sql.later("DELETE FROM directory WHERE name = ?", name);
      return;
    }
    sql.later(
        """
        INSERT INTO directory (name, recipient, roster, size) VALUES (?, ?, nullif(?, -1), nullif(?, -1))
        ON CONFLICT (name) DO UPDATE
        SET recipient = excluded.recipient, roster = excluded.roster, size = excluded.size""",
        name,
        entry instanceof Alias alias ? alias.recipient().uri() : null,
        roster,
        entry instanceof Group group ? group.size() : -1);
  }

  @Override
  public int removeMembers(long roster, Collection<Recipient> members) {
    return sql.update(
        "DELETE FROM member WHERE roster = ? AND recipient = ANY (?)", roster, Sql.uris(members));
  }

  /** Not if a name points at it: the commit that named it may only have seemed to fail. */
  @Override
  public void retireRoster(long roster) {
    sql.later(
        "UPDATE roster SET retired = true WHERE id = ? AND NOT EXISTS (SELECT 1 FROM directory WHERE roster = roster.id)",
        roster);
  }

  @Override
  public Optional<Long> unusedRoster() {
    return sql.first(
        "SELECT id FROM roster WHERE retired AND id NOT IN (SELECT roster FROM fanout INDEXED BY fanout_work WHERE stage < 2) LIMIT 1",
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
    sql.insert("rule", Columns.RULE, last.values(), PUT_RULE);
  }

  @Override
  public boolean keyRules(int limit) {
    List<String> subscribers =
        sql.list(
            "SELECT subscriber FROM rule WHERE block_key IS NULL LIMIT +?",
            row -> row.getString(1),
            limit);
    sql.change(
        "rule",
        Columns.<String>of(
            "block_key text, subscriber text",
            uri -> Columns.values(SubscriberKey.of(new Recipient(uri)).forBlocking(), uri)),
        List.of("subscriber"),
        Set.copyOf(subscribers));
    return !subscribers.isEmpty();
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
