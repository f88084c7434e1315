package io.sippush.internal.gateway.sip;

import static io.sippush.internal.gateway.store.RegistrationRow.NO_HOLDER;
import static io.sippush.internal.gateway.store.RegistrationRow.ORPHANED;
import static java.util.Objects.requireNonNull;

import io.sippush.gruu.Identity;
import io.sippush.internal.gateway.bearer.SharedPresence;
import io.sippush.internal.gateway.store.RegistrationRow;
import io.sippush.internal.gateway.store.Registrations;
import io.sippush.sender.internal.SharedDirectory;
import io.sippush.sender.internal.presence.Doubt;
import io.sippush.sender.internal.presence.PresenceNews;
import io.sippush.sender.internal.presence.PresenceTransition;
import io.sippush.sender.internal.presence.SavedPresence;
import io.sippush.sender.internal.presence.UserPresence;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Applies one batch of news to the stored users, and settles which node subscribes to each. */
final class PresenceBatch {
  /** News, and the epoch second at which this node heard it. */
  record Heard(PresenceNews news, long at) {}

  /** A user as the batch has it so far. */
  private static final class PendingRow {
    final boolean stored;
    UserPresence user;
    long holder;
    Doubt doubt;
    boolean announce;

    /** Whether it has turned out to be another user's alias. */
    boolean absorbed;

    PendingRow(UserPresence user, boolean stored, long holder, Doubt doubt) {
      this.user = user;
      this.stored = stored;
      this.holder = holder;
      this.doubt = doubt;
    }
  }

  private final Registrations store;
  private final SharedDirectory directory;
  private final long node;
  private final long now;
  private final Map<Identity, PendingRow> rows = new LinkedHashMap<>();

  /** The user whom each identity led to in the store, of those that led anywhere. */
  private final Map<Identity, Identity> storedIndex = new HashMap<>();

  /** The same, as the batch has it so far. */
  private final Map<Identity, Identity> index = new HashMap<>();

  private final Set<Identity> released = new LinkedHashSet<>();

  /** Those whose subscription is in this node's memory, perhaps wrongly. */
  private final Set<Identity> perhapsHeld = new HashSet<>();

  PresenceBatch(Registrations store, SharedDirectory directory, long node, long now) {
    this.store = store;
    this.directory = directory;
    this.node = node;
    this.now = now;
  }

  SharedPresence.Applied apply(List<Heard> batch) {
    load(
        batch.stream()
            .flatMap(heard -> heard.news().identitiesNamed().stream())
            .distinct()
            .toList());
    batch.forEach(heard -> apply(heard.news(), heard.at()));
    for (PendingRow row : List.copyOf(rows.values())) {
      if (!row.absorbed && row.holder == ORPHANED) {
        apply(new PresenceNews.SubscriptionOrphaned(row.user.identity()), now);
      } else if (row.holder == node && row.user.neededUntil() <= now) {
        apply(new PresenceNews.Unsubscribed(row.user.identity()), now);
      }
    }
    return write();
  }

  private void load(List<Identity> identities) {
    Map<String, RegistrationRow> found =
        store.find(identities.stream().map(Identity::toString).toList(), Registrations.Lock.UPDATE);
    for (Identity identity : identities) {
      RegistrationRow row = found.get(identity.toString());
      if (row != null) {
        Identity owner = Identity.of(row.identity());
        rows.computeIfAbsent(owner, first -> pending(row));
        storedIndex.put(identity, owner);
      }
    }
    // A user's other names lead there too, unless the store was asked and says otherwise.
    Set<Identity> asked = Set.copyOf(identities);
    rows.forEach(
        (owner, row) ->
            row.user.identities().stream()
                .filter(name -> !asked.contains(name))
                .forEach(name -> storedIndex.putIfAbsent(name, owner)));
    index.putAll(storedIndex);
  }

  private PendingRow pending(RegistrationRow row) {
    UserPresence user = ClusterPresence.read(row);
    // Another node has heard something that the notifier should report too.
    Doubt doubt = row.doubted() ? Doubt.AWAIT_NOTIFY : Doubt.NONE;
    return new PendingRow(user, true, row.holder(), doubt);
  }

  private @Nullable PendingRow rowOf(Identity identity) {
    Identity owner = index.get(identity);
    return owner == null ? null : rows.get(owner);
  }

  private @Nullable UserPresence find(Identity identity) {
    PendingRow row = rowOf(identity);
    return row == null ? null : row.user;
  }

  private void apply(PresenceNews news, long at) {
    if (news instanceof PresenceNews.OfSubscription || news instanceof PresenceNews.TimePassed) {
      perhapsHeld.add(news.identity());
    }
    PendingRow own = rows.get(news.identity());
    if (news instanceof PresenceNews.OfSubscription
        && (own == null || own.absorbed || own.holder != node)) {
      return;
    }
    PresenceTransition transition = PresenceTransition.of(news, at, now, this::find);
    transition.absorbed().forEach(identity -> requireNonNull(rows.get(identity)).absorbed = true);
    transition.deprived().forEach(other -> put(other, true, Doubt.NONE));
    UserPresence user = transition.user();
    put(user, transition.announced(), transition.doubt());
    user.identities().forEach(name -> index.put(name, user.identity()));
    transition.released().forEach(index::remove);
    released.addAll(transition.released());
  }

  private void put(UserPresence user, boolean announce, Doubt doubt) {
    PendingRow row =
        rows.computeIfAbsent(
            user.identity(), first -> new PendingRow(user, false, NO_HOLDER, Doubt.NONE));
    row.user = user;
    row.absorbed = false;
    row.announce |= announce;
    row.doubt = row.doubt.or(doubt);
  }

  private SharedPresence.Applied write() {
    List<RegistrationRow> inserted = new ArrayList<>();
    List<RegistrationRow> updated = new ArrayList<>();
    List<String> deleted = new ArrayList<>();
    List<UserPresence> announced = new ArrayList<>();
    List<Runnable> holds = new ArrayList<>();
    for (PendingRow row : List.copyOf(rows.values())) {
      Identity identity = row.user.identity();
      if (row.holder == node) {
        perhapsHeld.add(identity);
      }
      if (row.absorbed) {
        if (row.stored) {
          deleted.add(identity.toString());
        }
        continue;
      }
      assign(row, holds);
      (row.stored ? updated : inserted)
          .add(
              new RegistrationRow(
                  identity.toString(),
                  SavedPresence.writeShared(row.user),
                  row.user.keptUntil() * 1000,
                  row.holder,
                  row.doubt != Doubt.NONE,
                  null));
      if (row.announce) {
        announced.add(row.user);
      }
    }
    released.removeIf(index::containsKey);
    released.forEach(identity -> announced.add(UserPresence.unknown(identity)));
    store.delete(deleted);
    store.insert(inserted);
    store.update(updated);
    writeIndex();
    return new SharedPresence.Applied(
        announced.stream()
            .map(user -> Presences.news(directory.view(user, user.identity(), now), null))
            .toList(),
        () -> {
          perhapsHeld.forEach(directory::release);
          holds.forEach(Runnable::run);
        });
  }

  private void writeIndex() {
    store.deleteAliases(changed(storedIndex, index).keySet());
    store.insertAliases(changed(index, storedIndex));
  }

  /** The entries of one index that the other does not have, in an order that every node shares. */
  private static Map<String, String> changed(
      Map<Identity, Identity> one, Map<Identity, Identity> other) {
    Map<String, String> changed = new TreeMap<>();
    one.forEach(
        (name, owner) -> {
          if (!owner.equals(other.get(name))) {
            changed.put(name.toString(), owner.toString());
          }
        });
    return changed;
  }

  /**
   * The first node to find that a subscription is needed, and that no live node has it, takes it.
   */
  private void assign(PendingRow row, List<Runnable> holds) {
    boolean needed = row.user.neededUntil() > now;
    if (row.holder == NO_HOLDER || row.holder == ORPHANED || row.holder == node) {
      row.holder = needed ? node : NO_HOLDER;
      Doubt doubt = row.doubt;
      row.doubt = Doubt.NONE;
      if (needed) {
        perhapsHeld.remove(row.user.identity());
        holds.add(() -> directory.hold(row.user, doubt));
      }
    }
  }
}
