package io.sippush.internal.gateway.sip;

import static io.sippush.internal.gateway.store.RegistrationRow.NO_HOLDER;
import static io.sippush.internal.gateway.store.RegistrationRow.ORPHANED;

import io.sippush.gruu.Identity;
import io.sippush.internal.gateway.bearer.Bearer;
import io.sippush.internal.gateway.bearer.SharedPresence;
import io.sippush.internal.gateway.store.RegistrationRow;
import io.sippush.internal.gateway.store.Registrations;
import io.sippush.sender.internal.Change;
import io.sippush.sender.internal.Change.Source;
import io.sippush.sender.internal.SharedDirectory;
import io.sippush.sender.internal.SharedUser;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Applies one batch of news to the stored users, and settles which node subscribes to each. */
final class Merging {
  /** A user as the batch has it so far. */
  private static final class Entry {
    final @Nullable RegistrationRow stored;

    /** Aliases that it listed already, but that led to another user. */
    final Set<Identity> regained = new HashSet<>();

    final List<Identity> storedAliases;
    SharedUser user;
    long holder;
    boolean doubted;
    boolean announce;

    /** Whether it has turned out to be another user's alias. */
    boolean absorbed;

    Entry(@Nullable RegistrationRow stored, SharedUser user) {
      this.stored = stored;
      this.user = user;
      storedAliases = user.aliases();
      holder = stored == null ? NO_HOLDER : stored.holder();
      doubted = stored != null && stored.doubted();
    }
  }

  /** Seconds after which news has waited, rather than merely crossed another node's. */
  private static final long DELAYED = 2;

  private final Registrations store;
  private final SharedDirectory directory;
  private final long node;
  private final long now;
  private final Map<String, Entry> entries = new LinkedHashMap<>();

  /** Where each identity that was looked up leads; nowhere, if it is not here. */
  private final Map<Identity, Entry> byIdentity = new HashMap<>();

  private final Set<Identity> lookedUp = new HashSet<>();
  private final Set<String> found = new HashSet<>();

  /** Those whose subscription is in this node's memory, perhaps wrongly. */
  private final Set<Identity> perhapsHeld = new HashSet<>();

  Merging(Registrations store, SharedDirectory directory, long node, long now) {
    this.store = store;
    this.directory = directory;
    this.node = node;
    this.now = now;
  }

  SharedPresence.Applied apply(List<Change> changes) {
    load(changes.stream().map(Change::identity));
    changes.forEach(this::apply);
    List<Entry> changed = List.copyOf(entries.values());
    load(changed.stream().flatMap(entry -> newAliases(entry).stream()));
    changed.forEach(entry -> entry.user.aliases().forEach(alias -> claim(alias, entry)));
    return write();
  }

  private void load(Stream<Identity> identities) {
    List<Identity> wanted = identities.filter(lookedUp::add).toList();
    Map<String, RegistrationRow> rows =
        store.find(wanted.stream().map(Identity::toString).toList(), Registrations.Lock.UPDATE);
    for (Identity identity : wanted) {
      RegistrationRow row = rows.get(identity.toString());
      if (row != null) {
        found.add(identity.toString());
        byIdentity.put(
            identity,
            entries.computeIfAbsent(
                row.identity(), key -> new Entry(row, ClusterPresence.read(row, now))));
      }
    }
  }

  private void apply(Change change) {
    Identity identity = change.identity();
    Entry entry = byIdentity.get(identity);
    if (change.source() == Source.SUBSCRIPTION || change.source() == Source.UPKEEP) {
      perhapsHeld.add(identity);
    }
    if (change.source() == Source.SUBSCRIPTION
        && (entry == null || entry.holder != node || !entry.user.identity().equals(identity))) {
      return;
    }
    if (entry != null
        && change.source() == Source.ARRIVAL
        && !entry.user.identity().equals(identity)
        && !entry.user.isVouchedFor()) {
      // A registration set that has ended may not be formed again.
      entry.user = entry.user.without(identity);
      entry = null;
    }
    if (entry == null) {
      entry =
          entries.computeIfAbsent(
              identity.toString(), key -> new Entry(null, SharedUser.unknown(identity)));
      byIdentity.put(identity, entry);
    }
    SharedUser before = entry.user;
    if (change.at() < now - DELAYED && before.wasHeardOfAfter(change.at())) {
      // It has waited out an outage, and another node has stored later news. The notifier knows
      // best.
      entry.doubted = true;
      return;
    }
    entry.user = change.merge().apply(before);
    entry.doubted |=
        (change.source() == Source.ARRIVAL || change.source() == Source.DEPARTURE)
            && entry.user.castsDoubtOn(before);
    entry.announce |= change.source() != Source.UPKEEP;
  }

  private static List<Identity> newAliases(Entry entry) {
    return entry.user.aliases().stream()
        .filter(alias -> !entry.storedAliases.contains(alias) || entry.regained.contains(alias))
        .toList();
  }

  /** Points an alias at its user. An entry that the alias had of its own is folded in. */
  private void claim(Identity alias, Entry entry) {
    if (entry.absorbed) {
      return;
    }
    Entry other = byIdentity.put(alias, entry);
    if (other != null && !other.equals(entry)) {
      entry.regained.add(alias);
      if (other.user.identity().equals(alias)) {
        entry.user = entry.user.absorbing(other.user);
        entry.announce |= other.announce;
        other.absorbed = true;
      } else {
        other.user = other.user.without(alias);
      }
    }
  }

  private SharedPresence.Applied write() {
    List<RegistrationRow> inserted = new ArrayList<>();
    List<RegistrationRow> updated = new ArrayList<>();
    List<String> deleted = new ArrayList<>();
    Set<String> formerAliases = new HashSet<>();
    Map<String, String> aliases = new TreeMap<>();
    List<Bearer.News> news = new ArrayList<>();
    List<Runnable> holds = new ArrayList<>();
    entries.forEach(
        (key, entry) -> {
          entry.storedAliases.stream()
              .filter(alias -> entry.absorbed || !entry.user.aliases().contains(alias))
              .forEach(alias -> formerAliases.add(alias.toString()));
          if (entry.holder == node) {
            perhapsHeld.add(entry.user.identity());
          }
          if (entry.absorbed) {
            if (entry.stored != null) {
              deleted.add(key);
            }
            return;
          }
          if (entry.stored == null) {
            aliases.put(key, key);
          }
          assign(entry, holds);
          (entry.stored == null ? inserted : updated)
              .add(
                  new RegistrationRow(
                      key,
                      entry.user.write(),
                      entry.user.keptUntil() * 1000,
                      entry.holder,
                      entry.doubted,
                      null));
          newAliases(entry).forEach(alias -> aliases.put(alias.toString(), key));
          if (entry.announce) {
            news.add(Presences.news(directory.view(entry.user), null));
          }
        });
    store.delete(deleted);
    store.insert(inserted);
    store.update(updated);
    aliases.keySet().stream().filter(found::contains).forEach(formerAliases::add);
    store.deleteAliases(formerAliases);
    store.insertAliases(aliases);
    return new SharedPresence.Applied(
        news,
        () -> {
          perhapsHeld.forEach(directory::release);
          holds.forEach(Runnable::run);
        });
  }

  /**
   * The first node to find that a subscription is needed, and that no live node has it, takes it.
   */
  private void assign(Entry entry, List<Runnable> holds) {
    boolean needed = entry.user.neededUntil() > now;
    if (entry.holder == ORPHANED && !entry.announce && !entry.user.isVouchedFor()) {
      entry.user = entry.user.unsure();
      entry.announce = true;
    }
    if (entry.holder == NO_HOLDER
        || entry.holder == ORPHANED
        || (entry.holder == node && !needed)) {
      entry.holder = needed ? node : NO_HOLDER;
      entry.user = entry.user.subscribed(false);
      entry.doubted = false;
    }
    if (entry.holder == node) {
      boolean doubt = entry.doubted;
      entry.doubted = false;
      perhapsHeld.remove(entry.user.identity());
      holds.add(() -> directory.hold(entry.user, doubt));
    }
  }
}
