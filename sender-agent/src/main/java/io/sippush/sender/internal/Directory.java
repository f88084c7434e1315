package io.sippush.sender.internal;

import io.sippush.gruu.Gruu;
import io.sippush.gruu.Identity;
import io.sippush.internal.sip.IncomingRequest;
import io.sippush.internal.sip.message.SipRequest;
import io.sippush.sender.Presence;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** Who is reachable. {@link #presence} is for any thread; all else runs on the SIP thread. */
public final class Directory {

  private static final int MAX_ABSENT = 100_000;
  private static final int MAX_UNPACKED = 50_000;
  private static final int RESUBSCRIPTIONS_PER_SECOND = 1000;
  private static final long AWAITED_FOR = Duration.ofDays(1).toSeconds();

  /** After this an absent user without a subscription is unknown again, in case news was lost. */
  private static final long REMEMBERED_FOR = Duration.ofHours(1).toSeconds();

  /** A NOTIFY from before a registration can arrive after it; the next one puts that right. */
  private static final long SETTLING = 32;

  private final Map<Identity, User> users = new ConcurrentHashMap<>();
  private final Profiles profiles;
  private final Consumer<Presence> listener;
  private final int maxIdentities;
  private final Agenda agenda;
  private final Subscriber subscriber;
  private final Queue<User> unpacked = new ArrayDeque<>();
  private int entries;
  private int absent;
  private long nextResubscription;

  public Directory(
      Origin origin, Profiles profiles, Consumer<Presence> listener, int maxIdentities) {
    this.maxIdentities = maxIdentities;
    this.profiles = profiles;
    this.listener = listener;
    this.agenda = new Agenda(origin.endpoint().timers(), this::attend);
    this.subscriber = new Subscriber(origin, this);
  }

  public int registeredUsers() {
    return entries - absent;
  }

  public int absentUsers() {
    return absent;
  }

  public Subscriber subscriber() {
    return subscriber;
  }

  public PresenceView presence(Identity identity) {
    User user = users.get(identity);
    return user == null
        ? new PresenceView(identity, Registration.NONE, false, profiles)
        : view(user);
  }

  PresenceView view(User user) {
    return new PresenceView(user.identity, user.registration(), user.subscribed, profiles);
  }

  /** Handles a third-party REGISTER (SIP Push B.1.1). */
  public void register(IncomingRequest incoming) {
    SipRequest request = incoming.request();
    Optional<ThirdPartyRegister> read = ThirdPartyRegister.read(request);
    if (read.isEmpty()) {
      incoming.respond(400, "To Is No Public Identity");
    } else if (isFull(read.get().user())) {
      incoming.respond(request.response(503).with("Retry-After", "60"));
    } else {
      incoming.respond(read.get().accept(request));
      if (!read.get().query()) {
        registered(read.get());
      }
    }
  }

  private void registered(ThirdPartyRegister register) {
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

  /** Stores what a terminal said by OPTIONS, under the identities that the core asserted. */
  void negotiated(List<Identity> asserted, Negotiation negotiation) {
    if (!isFull(asserted.get(0))) {
      User user = arriving(asserted.get(0));
      Registration after = user.registration().after(negotiation);
      update(
          user,
          after.withAliases(Stream.concat(after.aliases().stream(), asserted.stream()).toList()));
    }
  }

  /** Someone waits for this user, so we want to hear of a return (SIP Push B.1.3). */
  public void await(Identity identity) {
    if (users.containsKey(identity) || absent < MAX_ABSENT) {
      User user = entry(identity);
      user.awaitedUntil = now() + AWAITED_FOR;
      attend(user);
    }
  }

  /** A push to the user was answered 404 or 480. */
  public void unreachable(Identity identity) {
    await(identity);
    User user = users.get(identity);
    if (user != null && view(user).state() != Presence.State.ABSENT) {
      update(user, user.registration().with(Registration.Standing.UNREACHABLE));
    }
  }

  /** A push to one terminal was answered 404 or 480. That is no news to announce. */
  public void terminalUnreachable(Identity identity, Gruu gruu) {
    await(identity);
    User user = users.get(identity);
    if (user != null) {
      user.set(user.registration().missed(gruu));
    }
  }

  /** A terminal of the user took a push, whatever we thought. */
  public void reached(Identity identity) {
    User user = users.get(identity);
    if (user != null && view(user).state() == Presence.State.ABSENT) {
      Registration known = user.registration();
      update(
          user,
          known.with(
              known.isVouchedFor()
                  ? Registration.Standing.REGISTERED
                  : Registration.Standing.UNKNOWN));
    }
  }

  /** Takes back a saved registration that still holds; false if it is of no use. */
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

  /** Puts news into effect and announces it. */
  void update(User user, Registration registration) {
    store(user, registration);
    announce(user);
    attend(user);
  }

  void announce(User user) {
    listener.accept(view(user));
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

  /** Does what is due for a user, and books the next time. */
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

  private boolean isFull(Identity identity) {
    return users.size() >= maxIdentities && !users.containsKey(identity);
  }

  long now() {
    return agenda.now();
  }
}
