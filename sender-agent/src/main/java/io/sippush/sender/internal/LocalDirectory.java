package io.sippush.sender.internal;

import static java.util.Objects.requireNonNull;

import io.sippush.gruu.Identity;
import io.sippush.sender.Presence;
import io.sippush.sender.internal.presence.Doubt;
import io.sippush.sender.internal.presence.PresenceNews;
import io.sippush.sender.internal.presence.PresenceTransition;
import io.sippush.sender.internal.presence.UserPresence;
import java.util.ArrayDeque;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The directory of a sender that stands alone: all that it knows is in its own memory. */
public final class LocalDirectory extends Directory {
  private static final int MAX_UNPACKED = 20_000;
  private static final int RESUBSCRIPTIONS_PER_SECOND = 1000;

  /** Each entry, under its own identity and under each alias. */
  private final Map<Identity, DirectoryEntry> byIdentity = new ConcurrentHashMap<>();

  private final Consumer<Presence> listener;
  private final int maxIdentities;
  private final Queue<DirectoryEntry> unpacked = new ArrayDeque<>();
  private long nextResubscription;

  public LocalDirectory(Parts parts, Consumer<Presence> listener) {
    super(parts);
    this.maxIdentities = parts.maxIdentities();
    this.listener = listener;
  }

  @Override
  @Nullable UserPresence find(Identity identity) {
    DirectoryEntry entry = byIdentity.get(identity);
    return entry == null ? null : entry.user();
  }

  @Override
  boolean hasNoRoomFor(Identity identity) {
    return byIdentity.size() >= maxIdentities && !byIdentity.containsKey(identity);
  }

  @Override
  public void hear(PresenceNews news) {
    boolean tooManyAbsent = absentUsers() >= MAX_ABSENT && news instanceof PresenceNews.OfPush;
    if (!tooManyAbsent || byIdentity.containsKey(news.identity())) {
      attend(apply(news));
    }
  }

  @Override
  public void restore(UserPresence saved) {
    if (saved.at(now()).worthSavingUntil() > now()
        && !byIdentity.containsKey(saved.identity())
        && !hasNoRoomFor(saved.identity())) {
      DirectoryEntry entry = apply(new PresenceNews.Restored(saved));
      nextResubscription = Math.max(nextResubscription + 1, now() * RESUBSCRIPTIONS_PER_SECOND);
      subscriber.notBefore(entry, nextResubscription / RESUBSCRIPTIONS_PER_SECOND);
      attend(entry);
    }
  }

  private DirectoryEntry apply(PresenceNews news) {
    PresenceTransition transition = PresenceTransition.of(news, now(), this::find);
    UserPresence user = transition.user();
    for (Identity absorbed : transition.absorbed()) {
      end(entryOf(absorbed));
    }
    for (UserPresence other : transition.deprived()) {
      store(entryOf(other.identity()), other, Doubt.NONE);
      announce(other);
    }
    DirectoryEntry found = byIdentity.get(user.identity());
    DirectoryEntry entry =
        found != null && found.identity.equals(user.identity()) ? found : newEntry(user.identity());
    store(entry, user, transition.doubt());
    user.identities().forEach(name -> byIdentity.put(name, entry));
    transition.released().forEach(this::release);
    if (transition.announced()) {
      announce(user);
    }
    return entry;
  }

  private DirectoryEntry entryOf(Identity identity) {
    return requireNonNull(byIdentity.get(identity));
  }

  private void store(DirectoryEntry entry, UserPresence user, Doubt doubt) {
    update(entry, user, doubt);
    unpacked.add(entry);
    if (unpacked.size() > MAX_UNPACKED) {
      unpacked.remove().pack();
    }
  }

  private void release(Identity identity) {
    byIdentity.remove(identity);
    announce(UserPresence.unknown(identity));
  }

  private void announce(UserPresence user) {
    listener.accept(view(user, user.identity(), now()));
  }

  @Override
  void attend(DirectoryEntry entry) {
    if (entry.forgotten) {
      return;
    }
    long now = now();
    UserPresence user = entry.user();
    if (user.nextChange() <= now) {
      hear(new PresenceNews.TimePassed(entry.identity));
    } else if (now < user.neededUntil()) {
      long due = subscriber.attend(entry, user);
      agenda.wake(entry, Math.min(due, Math.min(user.nextChange(), user.neededUntil())));
    } else if (now >= user.keptUntil() || absentUsers() > MAX_ABSENT) {
      end(entry);
      user.identities().forEach(byIdentity::remove);
      if (user.state() != Presence.State.UNKNOWN) {
        announce(UserPresence.unknown(entry.identity));
      }
    } else if (user.isSubscribed()) {
      hear(new PresenceNews.Unsubscribed(entry.identity));
    } else {
      subscriber.unsubscribe(entry);
      agenda.wake(entry, Math.min(user.nextChange(), user.keptUntil()));
    }
  }

  private void end(DirectoryEntry entry) {
    subscriber.unsubscribe(entry);
    discard(entry);
  }
}
