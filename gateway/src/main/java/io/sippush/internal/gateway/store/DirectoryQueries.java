package io.sippush.internal.gateway.store;

import io.sippush.internal.gateway.model.Recipient;
import io.sippush.internal.gateway.model.Rule;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Reads of aliases, groups and subscriber rules. */
public interface DirectoryQueries {
  /** What a TYPE=USER name stands for. */
  sealed interface Entry {}

  /** One recipient. */
  record Alias(Recipient recipient) implements Entry {}

  /** Many, in a roster. */
  record Group(long roster, int size) implements Entry {}

  Optional<Entry> entry(String name);

  /** Names in order, from the one that follows {@code after}. */
  Map<String, Entry> entries(String after, int limit);

  /** Members in order, from the one that follows {@code after}. */
  List<Recipient> roster(long roster, String after, int limit);

  /** The rules under any spelling of these subscribers: see {@link SubscriberKey#forBlocking}. */
  List<Rule> rules(Collection<Recipient> subscribers);

  /** Whether any subscriber has a block that covers this initiator and resource. */
  boolean anyoneBlocks(String initiator, String resource);

  boolean hasRules();
}
