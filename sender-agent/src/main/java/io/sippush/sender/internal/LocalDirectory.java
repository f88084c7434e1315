package io.sippush.sender.internal;

import io.sippush.gruu.Gruu;
import io.sippush.gruu.Identity;
import io.sippush.sender.Presence;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;

/** The directory of a sender that stands alone: all that it knows is in its own memory. */
public final class LocalDirectory extends Directory {

  private static final int MAX_UNPACKED = 50_000;
  private static final int RESUBSCRIPTIONS_PER_SECOND = 1000;
  private final Map<Identity, User> users = new ConcurrentHashMap<>();

  private final Consumer<Presence> listener;
  private final int maxIdentities;

  private final Queue<User> unpacked = new ArrayDeque<>();
  private int entries;
  private int absent;
  private long nextResubscription;

  public LocalDirectory(
      Origin origin, Profiles profiles, Consumer<Presence> listener, int maxIdentities) {
    super(origin, profiles);
    this.maxIdentities = maxIdentities;
    this.listener = listener;
  }

  @Override
  public int registeredUsers() {
    return entries - absent;
  }

  @Override
  public int absentUsers() {
    return absent;
  }

  @Override
  public PresenceView presence(Identity identity) {
    User user = users.get(identity);
    return user == null
        ? new PresenceView(identity, Registration.NONE, false, profiles)
        : view(user);
  }

  @Override
  void registered(ThirdPartyRegister register) {
    boolean ends = register.expires().isZero();
    User user = ends ? entry(register.user()) : arriving(register.user());
    Registration before = user.registration();
    Registration after = before.after(register, now(), user.subscribed);
    if (!ends) {
      user.awaitedUntil = Math.max(user.awaitedUntil, now() + SETTLING);
    }
    if (ends
        ? !after.contacts().isEmpty()
        : before.standing() != Registration.Standing.REGISTERED) {
      subscriber.doubt(user, ends);
    }
    update(user, after);
  }

  @Override
  void arrived(Identity identity, Merge merge) {
    if (!isFull(identity)) {
      User user = arriving(identity);
      update(user, merge.apply(user.identity, user.registration()));
    }
  }

  @Override
  public void await(Identity identity) {
    if (users.containsKey(identity) || absent < MAX_ABSENT) {
      User user = entry(identity);
      user.awaitedUntil = now() + AWAITED_FOR;
      attend(user);
    }
  }

  @Override
  public void unreachable(Identity identity) {
    await(identity);
    User user = users.get(identity);
    if (user != null && view(user).state() != Presence.State.ABSENT) {
      update(user, user.registration().with(Registration.Standing.UNREACHABLE));
    }
  }

  @Override
  public void terminalUnreachable(Identity identity, Gruu gruu) {
    await(identity);
    User user = users.get(identity);
    if (user != null) {
      user.set(user.registration().missed(gruu));
    }
  }

  @Override
  public void reached(Identity identity) {
    User user = users.get(identity);
    if (user != null && view(user).state() == Presence.State.ABSENT) {
      update(user, user.registration().reached());
    }
  }

  @Override
  public boolean restore(SavedPresence saved) {
    Registration registration = saved.registration().expired(now());
    // Who was absent may have returned while we were not listening.
    if (registration.standing() != Registration.Standing.REGISTERED
        || users.containsKey(saved.user())
        || isFull(saved.user())) {
      return false;
    }
    User user = entry(saved.user());
    nextResubscription = Math.max(nextResubscription + 1, now() * RESUBSCRIPTIONS_PER_SECOND);
    subscriber.notBefore(user, nextResubscription / RESUBSCRIPTIONS_PER_SECOND);
    store(
        user,
        registration.withAliases(
            registration.aliases().stream().filter(alias -> !users.containsKey(alias)).toList()));
    attend(user);
    return true;
  }

  @Override
  void reported(User user, UnaryOperator<Registration> news) {
    update(user, news.apply(user.registration()));
  }

  @Override
  void unsubscribed(User user, boolean wasWatched) {
    if (wasWatched) {
      listener.accept(view(user));
    }
  }

  /** Puts news into effect and announces it. */
  private void update(User user, Registration registration) {
    store(user, registration);
    listener.accept(view(user));
    attend(user);
  }

  private void store(User user, Registration registration) {
    List<Identity> aliases =
        registration.aliases().stream()
            .filter(alias -> !alias.equals(user.identity))
            .distinct()
            .toList();
    for (Identity former : user.registration().aliases()) {
      if (!aliases.contains(former)) {
        users.remove(former, user);
      }
    }
    user.set(registration.withAliases(aliases));
    user.lastNews = now();
    aliases.forEach(alias -> claim(alias, user));
    unpacked.add(user);
    if (unpacked.size() > MAX_UNPACKED) {
      unpacked.remove().pack();
    }
  }

  /** Points an alias at its user. An entry that the alias had of its own is folded in. */
  private void claim(Identity alias, User user) {
    User other = users.put(alias, user);
    if (other != null && !other.equals(user)) {
      if (other.identity.equals(alias)) {
        user.awaitedUntil = Math.max(user.awaitedUntil, other.awaitedUntil);
        other
            .registration()
            .negotiations()
            .forEach(negotiation -> user.set(user.registration().adopting(negotiation)));
        forget(other);
      } else {
        release(alias, other);
      }
    }
  }

  private static void release(Identity alias, User user) {
    user.set(
        user.registration()
            .withAliases(
                user.registration().aliases().stream()
                    .filter(other -> !other.equals(alias))
                    .toList()));
  }

  @Override
  void attend(User user) {
    if (user.forgotten) {
      return;
    }
    long now = now();
    Registration known = user.registration();
    if (known.nextExpiry() <= now) {
      subscriber.doubt(user, true); // The notifier should have told us, or told of a refresh.
      update(user, known.expired(now));
      return;
    }
    boolean needed = known.isVouchedFor() || now < user.awaitedUntil;
    long next = Math.min(known.nextExpiry(), subscriber.attend(user, needed));
    countAsAbsent(user, !known.isVouchedFor());
    if (!known.isVouchedFor()) {
      boolean stale = now >= user.lastNews + REMEMBERED_FOR;
      if (!needed && (stale || absent > MAX_ABSENT)) {
        forget(user);
        listener.accept(presence(user.identity));
        return;
      }
      if (stale && !user.subscribed && known.standing() != Registration.Standing.UNKNOWN) {
        update(user, known.with(Registration.Standing.UNKNOWN));
        return;
      }
      next =
          Math.min(
              next,
              Math.min(
                  needed ? user.awaitedUntil : Long.MAX_VALUE,
                  stale ? Long.MAX_VALUE : user.lastNews + REMEMBERED_FOR));
    }
    agenda.wake(user, next);
  }

  private void countAsAbsent(User user, boolean counts) {
    absent += (counts ? 1 : 0) - (user.countsAsAbsent ? 1 : 0);
    user.countsAsAbsent = counts;
  }

  private void forget(User user) {
    user.forgotten = true;
    entries--;
    subscriber.attend(user, false);
    countAsAbsent(user, false);
    users.remove(user.identity, user);
    user.registration().aliases().forEach(alias -> users.remove(alias, user));
  }

  private User entry(Identity identity) {
    return users.computeIfAbsent(
        identity,
        unknown -> {
          User user = new User(identity);
          entries++;
          user.lastNews = now();
          return user;
        });
  }

  /**
   * The entry for an identity that is registering. A set that has ended may not be formed again.
   */
  private User arriving(Identity identity) {
    User user = entry(identity);
    if (user.identity.equals(identity) || user.registration().isVouchedFor()) {
      return user;
    }
    users.remove(identity);
    release(identity, user);
    return entry(identity);
  }

  @Override
  boolean isFull(Identity identity) {
    return users.size() >= maxIdentities && !users.containsKey(identity);
  }
}
