package io.sippush.internal.gateway;

import io.sippush.featuretags.PushResource;
import io.sippush.internal.gateway.access.Initiators;
import io.sippush.internal.gateway.access.Screening;
import io.sippush.internal.gateway.csv.CsvColumn;
import io.sippush.internal.gateway.csv.CsvRows;
import io.sippush.internal.gateway.engine.Statuses;
import io.sippush.internal.gateway.model.Address;
import io.sippush.internal.gateway.model.GatewaySettings;
import io.sippush.internal.gateway.model.Recipient;
import io.sippush.internal.gateway.model.Refusal.Reason;
import io.sippush.internal.gateway.model.Rule;
import io.sippush.internal.gateway.store.DirectoryQueries.Alias;
import io.sippush.internal.gateway.store.DirectoryQueries.Entry;
import io.sippush.internal.gateway.store.DirectoryQueries.Group;
import io.sippush.internal.gateway.store.Queries;
import io.sippush.internal.gateway.store.Store;
import java.io.Reader;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.stream.Collectors;

/**
 * Aliases, groups and subscriber rules, for the operator. Aliases and groups share one set of
 * names. Every method blocks until its change is on disk, and works in batches so that pushes keep
 * flowing. Bad input throws {@link RefusedException}; a failing disk, {@link StoreException}.
 */
public final class Directory {
  /** The most members that a group may have. */
  public static final int MAX_MEMBERS = 1_000_000;

  private static final int MAX_NAME = 256;
  private static final int BATCH = 1000;

  private final Store store;
  private final GatewaySettings settings;
  private final Initiators initiators;

  Directory(Store store, GatewaySettings settings, Initiators initiators) {
    this.store = store;
    this.settings = settings;
    this.initiators = initiators;
    store.update(tx -> tx.directory().retireUnnamedRosters());
    for (boolean more = true; more; ) {
      more = store.write(tx -> tx.directory().keyRules(BATCH));
    }
  }

  /** What a name stands for. */
  public Optional<Entry> find(String name) {
    return store.read(queries -> queries.directory().entry(name));
  }

  /** A page of at most 1000 names, in order; start after "". */
  public Map<String, Entry> list(String after, int limit) {
    return store.read(queries -> queries.directory().entries(after, page(limit)));
  }

  /** Adds or changes aliases. If one has a group's name, its batch of 1000 is refused. */
  public void putAliases(Map<String, Recipient> aliases) {
    aliases.keySet().forEach(Directory::checkName);
    inBatches(
        aliases.entrySet().iterator(),
        batch ->
            store.update(
                tx -> {
                  for (Map.Entry<String, Recipient> alias : batch) {
                    requireFreeOf(tx, alias.getKey(), Group.class);
                    tx.directory().putEntry(alias.getKey(), new Alias(alias.getValue()));
                  }
                }));
  }

  /**
   * Creates a group or replaces its members, all at once or not at all. Pushes that were accepted
   * before still go to the old members.
   *
   * @return how many different members it has
   */
  public int putGroup(String name, Iterator<Recipient> members) {
    checkName(name);
    long roster = store.write(tx -> tx.directory().newRoster());
    try {
      AtomicInteger size = new AtomicInteger();
      inBatches(
          members,
          batch ->
              checkSize(
                  size.addAndGet(store.write(tx -> tx.directory().addMembers(roster, batch)))));
      store.update(
          tx -> {
            requireFreeOf(tx, name, Alias.class);
            tx.directory().putEntry(name, new Group(roster, size.get()));
          });
      return size.get();
    } catch (RuntimeException e) {
      store.update(tx -> tx.directory().retireRoster(roster));
      throw e;
    }
  }

  /** Adds and removes some members of a group, and returns its new size. */
  public int changeGroup(String name, Collection<Recipient> add, Collection<Recipient> remove) {
    return store.write(
        tx -> {
          Group group = group(tx, name);
          int size =
              group.size()
                  + tx.directory().addMembers(group.roster(), add)
                  - tx.directory().removeMembers(group.roster(), remove);
          checkSize(size);
          tx.directory().putEntry(name, new Group(group.roster(), size));
          return size;
        });
  }

  /** A page of at most 1000 members, in order; start after "". */
  public List<Recipient> members(String name, String after, int limit) {
    return store.read(
        queries -> queries.directory().roster(group(queries, name).roster(), after, page(limit)));
  }

  /** Removes an alias or a group; false if there was none. */
  public boolean remove(String name) {
    return store.write(
        tx -> {
          boolean present = tx.directory().entry(name).isPresent();
          tx.directory().putEntry(name, null);
          return present;
        });
  }

  /** Adds rules, each in place of one for the same subscriber, initiator and resource. */
  public void putRules(Collection<Rule> rules) {
    rules.forEach(this::requireMatchable);
    inBatches(rules.iterator(), batch -> store.update(tx -> tx.directory().putRules(batch)));
  }

  /** A block that matches nothing would leave its subscriber unprotected, and nobody would know. */
  private Rule requireMatchable(Rule rule) {
    Screening.checkText("initiator", rule.initiator(), MAX_NAME);
    if (!rule.initiator().equals(Rule.ANY) && initiators.named(rule.initiator()).isEmpty()) {
      throw Reason.BAD_REQUEST.at(
          "initiator",
          "No initiator is called "
              + rule.initiator()
              + initiators
                  .spelledLike(rule.initiator())
                  .map(name -> "; letter case counts, so write " + name)
                  .orElse("")
              + ".");
    } else if (!rule.resource().equals(Rule.ANY)
        && !settings.resources().isEmpty()
        && !settings.resources().contains(PushResource.of(rule.resource()))) {
      throw Reason.BAD_REQUEST.at("app", "This server does not serve " + rule.resource() + ".");
    } else if (rule.resource().matches(".+\\*.*|\\*.+")) {
      throw Reason.BAD_REQUEST.at(
          "app", "A rule is for one resource or for *, and * is no wildcard in a name.");
    } else if (rule.subscriber().uri().matches("sips?:[^@]*\\*@.*|tel:.*\\*")) {
      throw Reason.BAD_REQUEST.at(
          "uri", "A rule is for one subscriber, and * is no wildcard there.");
    }
    try {
      settings.numbers().requireIdentifiable(rule.subscriber());
    } catch (IllegalArgumentException e) {
      throw Reason.BAD_REQUEST.at("uri", "The subscriber " + e.getMessage() + ".");
    }
    return rule;
  }

  /** Removes a rule, whether it allows or blocks; false if there was none. */
  public boolean removeRule(Recipient subscriber, String initiator, String resource) {
    return store.write(
        tx -> tx.directory().deleteRule(new Rule(subscriber, initiator, resource, false)));
  }

  public List<Rule> rules(Recipient subscriber) {
    return store.read(queries -> queries.directory().rules(List.of(subscriber.user()))).stream()
        .filter(rule -> rule.subscriber().equals(subscriber.user()))
        .toList();
  }

  /** Reads CSV rows of {@code name,uri}, and returns how many. Batches before a bad row stay. */
  public long importAliases(Reader csv) {
    return inBatches(
        CsvRows.of(
            csv,
            List.of(CsvColumn.NAME, CsvColumn.URI),
            row -> Map.entry(checkName(row.get(0)), recipient(row.get(1)))),
        batch ->
            putAliases(
                batch.stream()
                    .collect(
                        Collectors.toMap(
                            Map.Entry::getKey, Map.Entry::getValue, (earlier, later) -> later))));
  }

  /** As {@link #putGroup}, from CSV with one column, {@code uri}. */
  public int importGroup(String name, Reader csv) {
    return putGroup(name, CsvRows.of(csv, List.of(CsvColumn.URI), row -> recipient(row.get(0))));
  }

  /**
   * Reads CSV rows of {@code subscriber,initiator,resource,action}, where the action is {@code
   * allow} or {@code block}, and returns how many. Batches before a bad row stay.
   */
  public long importRules(Reader csv) {
    return inBatches(
        CsvRows.of(
            csv,
            List.of(CsvColumn.URI, CsvColumn.INITIATOR, CsvColumn.RESOURCE, CsvColumn.ACTION),
            row -> requireMatchable(rule(row))),
        this::putRules);
  }

  private Recipient recipient(String cell) {
    return settings.numbers().listed(cell);
  }

  private Rule rule(List<String> row) {
    if (!row.get(3).matches("(?i)allow|block")) {
      throw new IllegalArgumentException("the action must be allow or block");
    }
    boolean allow = row.get(3).equalsIgnoreCase("allow");
    return new Rule(
        allow ? recipient(row.get(0)) : settings.numbers().toBlock(row.get(0)),
        row.get(1),
        row.get(2),
        allow);
  }

  /** The one recipient that an address stands for, or a refusal. */
  static Recipient recipientOf(Queries queries, Address address) {
    if (address instanceof Address.Direct direct) {
      return direct.recipient();
    }
    if (queries
            .directory()
            .entry(((Address.Named) address).name())
            .orElseThrow(() -> Statuses.unknown(address))
        instanceof Alias alias) {
      return alias.recipient();
    }
    throw Reason.BAD_ADDRESS.at(
        "to", address.spelling() + " is a group, which has no terminals of its own.");
  }

  private static Group group(Queries queries, String name) {
    if (queries.directory().entry(name).orElse(null) instanceof Group group) {
      return group;
    }
    throw Reason.ADDRESS_NOT_FOUND.at("name", "No group is called " + name + ".");
  }

  private static void requireFreeOf(Queries queries, String name, Class<? extends Entry> other) {
    if (queries.directory().entry(name).filter(other::isInstance).isPresent()) {
      throw Reason.DUPLICATE.at(
          "name", name + " is the name of " + (other == Group.class ? "a group." : "an alias."));
    }
  }

  private static String checkName(String name) {
    Screening.checkText("name", name, MAX_NAME);
    return name;
  }

  private static void checkSize(int members) {
    if (members > MAX_MEMBERS) {
      throw Reason.TOO_LARGE.at("members", "A group has at most " + MAX_MEMBERS + " members.");
    }
  }

  private static int page(int limit) {
    return Math.max(0, Math.min(limit, BATCH));
  }

  private static <T> long inBatches(Iterator<T> items, Consumer<List<T>> work) {
    long count = 0;
    while (items.hasNext()) {
      List<T> batch = new ArrayList<>();
      while (batch.size() < BATCH && items.hasNext()) {
        batch.add(items.next());
      }
      work.accept(batch);
      count += batch.size();
    }
    return count;
  }
}
