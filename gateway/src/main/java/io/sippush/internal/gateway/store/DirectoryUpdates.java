package io.sippush.internal.gateway.store;

import io.sippush.internal.gateway.model.Recipient;
import io.sippush.internal.gateway.model.Rule;
import java.util.Collection;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Writes of aliases, groups and subscriber rules. */
public interface DirectoryUpdates extends DirectoryQueries {
  /** Points a name at an entry, or with null removes it. A roster that it had is retired. */
  void putEntry(String name, @Nullable Entry entry);

  /** Starts an empty roster, which no name points at yet. */
  long newRoster();

  /** Returns how many were not members before. */
  int addMembers(long roster, Collection<Recipient> members);

  /** Returns how many were members. */
  int removeMembers(long roster, Collection<Recipient> members);

  void retireRoster(long roster);

  /** Retires the rosters that no name points at: imports that a crash cut short. */
  void retireUnnamedRosters();

  /** A retired roster that no push still reads. */
  Optional<Long> unusedRoster();

  /** Removes a roster that has no members. */
  void deleteRoster(long roster);

  /** Removes part of an unused roster; false if there is none. */
  default boolean sweepRosters(int limit) {
    Optional<Long> unused = unusedRoster();
    if (unused.isPresent()
        && removeMembers(unused.get(), roster(unused.get(), "", limit)) < limit) {
      deleteRoster(unused.get());
    }
    return unused.isPresent();
  }

  void putRules(Collection<Rule> rules);

  /** Gives some rules of schema 1 their key; false if none lacks it. */
  boolean keyRules(int limit);

  /** Removes the rule with the same subscriber, initiator and resource, if there is one. */
  boolean deleteRule(Rule rule);
}
