package io.sippush.sender.internal;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import io.sippush.gruu.Identity;
import io.sippush.internal.sip.SipLoop;
import io.sippush.sender.internal.presence.Doubt;
import io.sippush.sender.internal.presence.PresenceNews;
import io.sippush.sender.internal.presence.PresenceTimes;
import io.sippush.sender.internal.presence.PresenceTransition;
import io.sippush.sender.internal.presence.UserPresence;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The directory of one sender among several. What is known lives in a {@link SharedPresenceStore}:
 * news goes there, and comes back for the users about to be pushed to. Memory holds only those, and
 * the users whose subscription is this sender's.
 */
public final class SharedDirectory extends Directory {
  private static final int MAX_RECALLED = 200_000;

  /** Longer than any attempt by MESSAGE, whose answer is weighed against what was known. */
  private static final Duration RECALLED_FOR = Duration.ofMinutes(5);

  /** How long a holder waits for the answer to a review before it asks again. */
  private static final long REVIEW_PATIENCE = 60;

  private final SipLoop loop;
  private final SharedPresenceStore store;
  private final int maxHeld;
  private final Cache<Identity, UserPresence> recalled =
      Caffeine.newBuilder()
          .executor(Runnable::run)
          .maximumSize(MAX_RECALLED)
          .expireAfterWrite(RECALLED_FOR)
          .build();

  private final Map<Identity, DirectoryEntry> held = new HashMap<>();
  private volatile int heldCount;

  public SharedDirectory(Parts parts, SharedPresenceStore store) {
    super(parts);
    this.loop = parts.origin().loop();
    this.store = store;
    this.maxHeld = parts.maxIdentities();
  }

  /** Says what the store has under an identity now. For any thread. */
  public void recall(Identity identity, @Nullable UserPresence user) {
    if (user == null) {
      recalled.invalidate(identity);
    } else {
      recalled.put(identity, user);
    }
  }

  /** Makes the user's subscription this sender's, or keeps it so. For any thread. */
  public void hold(UserPresence user, Doubt doubt) {
    loop.post(
        () -> {
          DirectoryEntry entry = held.computeIfAbsent(user.identity(), this::newEntry);
          heldCount = held.size();
          update(entry, user, doubt);
          attend(entry);
          entry.pack();
        });
  }

  /** Ends the user's subscription, if this sender has it. For any thread. */
  public void release(Identity identity) {
    loop.post(
        () -> {
          DirectoryEntry entry = held.remove(identity);
          if (entry != null) {
            subscriber.unsubscribe(entry);
            discard(entry);
            heldCount = held.size();
          }
        });
  }

  /** Forgets every subscription, since other senders have taken them over. For any thread. */
  public void abandonAll() {
    loop.post(
        () -> {
          held.values().forEach(subscriber::abandon);
          held.values().forEach(this::discard);
          held.clear();
          heldCount = 0;
        });
  }

  /** How many subscriptions are this sender's, whatever their state. For any thread. */
  public int held() {
    return heldCount;
  }

  @Override
  @Nullable UserPresence find(Identity identity) {
    return recalled.getIfPresent(identity);
  }

  @Override
  boolean hasNoRoomFor(Identity identity) {
    return store.isFull() || (held.size() >= maxHeld && !held.containsKey(identity));
  }

  @Override
  public void hear(PresenceNews news) {
    long now = now();
    if (news instanceof PresenceNews.OfPush) {
      UserPresence known = find(news.identity());
      if (!isWorthStoring(news, known, now)) {
        return;
      }
      // The attempt goes on before the store has taken this in.
      recalled
          .asMap()
          .compute(
              news.identity(),
              (identity, current) ->
                  PresenceTransition.of(news, now, asked -> asked.equals(identity) ? current : null)
                      .user());
    }
    store.keep(news, now);
  }

  private boolean isWorthStoring(PresenceNews news, @Nullable UserPresence known, long now) {
    boolean room = absentUsers() < MAX_ABSENT || (known != null && known.keptUntil() > now);
    boolean repeated =
        news instanceof PresenceNews.PushWaits
            && known != null
            && known.isAwaitedAt(now + PresenceTimes.AWAITED_FOR / 2);
    return room && !repeated && !store.isFull();
  }

  /** The store has all that is worth having. */
  @Override
  public void restore(UserPresence saved) {}

  /** Only the store can say that something has lapsed: another node may know better. */
  @Override
  void attend(DirectoryEntry entry) {
    if (entry.forgotten) {
      return;
    }
    UserPresence user = entry.user();
    long review = Math.min(user.neededUntil(), user.nextChange());
    if (review <= now()) {
      review = now() + REVIEW_PATIENCE;
      if (!store.isFull()) {
        store.keep(new PresenceNews.TimePassed(entry.identity), now());
      }
    }
    agenda.wake(entry, Math.min(review, subscriber.attend(entry, user)));
  }
}
