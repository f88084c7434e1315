package io.sippush.sender.internal;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import io.sippush.gruu.Gruu;
import io.sippush.gruu.Identity;
import io.sippush.sender.Presence;
import io.sippush.sender.internal.Change.Source;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * The directory of one sender among several. What is known lives with a {@link Keeper}: news goes
 * there, and comes back for the users about to be pushed to. Memory holds only those, and the users
 * whose subscription is this sender's.
 */
public final class SharedDirectory extends Directory {
  private static final int MAX_RECALLED = 200_000;

  /** Longer than any attempt by MESSAGE, whose answer is weighed against what was known. */
  private static final Duration RECALLED_FOR = Duration.ofMinutes(5);

  /** How long a holder waits for the answer to a review before it asks again. */
  private static final long REVIEW_PATIENCE = 60;

  private final Origin origin;
  private final Keeper keeper;
  private final int maxHeld;
  private final Cache<Identity, SharedUser> recalled =
      Caffeine.newBuilder()
          .executor(Runnable::run)
          .maximumSize(MAX_RECALLED)
          .expireAfterWrite(RECALLED_FOR)
          .build();

  /** For these, {@link User#awaitedUntil} is the time of the next review. */
  private final Map<Identity, User> held = new HashMap<>();

  private int absent;
  private volatile int heldCount;

  /**
   * A presence listener of this kind takes the place of the sender's own memory. No method may
   * block.
   */
  public interface Keeper extends Consumer<Presence> {
    /** Called once, before any change. */
    void serve(SharedDirectory directory);

    void keep(Change change);

    /** Whether too many changes wait, so that requests which bring more should be refused. */
    boolean isFull();

    @Override
    default void accept(Presence presence) {
      throw new UnsupportedOperationException("a keeper is given changes, not presence");
    }
  }

  private SharedDirectory(Origin origin, Profiles profiles, Keeper keeper, int maxHeld) {
    super(origin, profiles);
    this.origin = origin;
    this.keeper = keeper;
    this.maxHeld = maxHeld;
  }

  public static SharedDirectory of(Origin origin, Profiles profiles, Keeper keeper, int maxHeld) {
    SharedDirectory directory = new SharedDirectory(origin, profiles, keeper, maxHeld);
    keeper.serve(directory);
    return directory;
  }

  /** Says what the keeper has under an identity now. For any thread. */
  public void recall(Identity identity, @Nullable SharedUser user) {
    if (user == null) {
      recalled.invalidate(identity);
    } else {
      recalled.put(identity, user);
    }
  }

  /** For any thread. */
  public PresenceView view(SharedUser user) {
    return new PresenceView(user.identity(), user.registration, user.subscribed, profiles);
  }

  /**
   * Makes the user's subscription this sender's, or keeps it so. For any thread.
   *
   * @param doubt whether to begin or refresh it now
   */
  public void hold(SharedUser state, boolean doubt) {
    origin
        .loop()
        .post(
            () -> {
              User user = held.computeIfAbsent(state.identity(), User::new);
              heldCount = held.size();
              user.set(state.registration);
              user.pack();
              user.awaitedUntil = state.neededUntil();
              countAsAbsent(user, !state.isVouchedFor());
              if (doubt) {
                subscriber.doubt(user, false);
                subscriber.doubt(user, true);
              }
              attend(user);
            });
  }

  /** Ends the user's subscription, if this sender has it. For any thread. */
  public void release(Identity identity) {
    origin
        .loop()
        .post(
            () -> {
              User user = held.remove(identity);
              if (user != null) {
                subscriber.attend(user, false);
                forget(user);
                heldCount = held.size();
              }
            });
  }

  /** Forgets every subscription, since other senders have taken them over. For any thread. */
  public void abandonAll() {
    origin
        .loop()
        .post(
            () -> {
              held.values().forEach(this::forget);
              held.clear();
              heldCount = 0;
            });
  }

  /** How many subscriptions are this sender's, whatever their state. For any thread. */
  public int held() {
    return heldCount;
  }

  private void forget(User user) {
    user.forgotten = true;
    subscriber.abandon(user);
    countAsAbsent(user, false);
  }

  private void countAsAbsent(User user, boolean counts) {
    absent += (counts ? 1 : 0) - (user.countsAsAbsent ? 1 : 0);
    user.countsAsAbsent = counts;
  }

  @Override
  public int registeredUsers() {
    return held.size() - absent;
  }

  @Override
  public int absentUsers() {
    return absent;
  }

  @Override
  public PresenceView presence(Identity identity) {
    return view(known(identity));
  }

  private SharedUser known(Identity identity) {
    SharedUser user = recalled.getIfPresent(identity);
    return user == null ? SharedUser.unknown(identity) : user;
  }

  @Override
  boolean isOverwhelmed() {
    return keeper.isFull();
  }

  @Override
  boolean isFull(Identity identity) {
    return held.size() >= maxHeld && !held.containsKey(identity);
  }

  @Override
  void registered(ThirdPartyRegister register) {
    long now = now();
    boolean ends = register.expires().isZero();
    keeper.keep(
        new Change(
            register.user(),
            ends ? Source.DEPARTURE : Source.ARRIVAL,
            ends ? now : Change.TIMELESS,
            user ->
                user.with(user.registration.after(register, now, user.subscribed), now)
                    .awaited(ends ? 0 : now + SETTLING)));
  }

  @Override
  void arrived(Identity identity, Merge merge) {
    long now = now();
    if (!isFull(identity)) {
      keeper.keep(
          new Change(
              identity,
              Source.ARRIVAL,
              user -> user.with(merge.apply(user.identity(), user.registration), now)));
    }
  }

  @Override
  public void await(Identity identity) {
    long now = now();
    SharedUser known = known(identity);
    boolean room = known.neededUntil() > now || absent < MAX_ABSENT;
    if (room && !known.isAwaitedAt(now + AWAITED_FOR / 2) && !keeper.isFull()) {
      keeper.keep(new Change(identity, Source.UPKEEP, user -> user.awaited(now + AWAITED_FOR)));
    }
  }

  @Override
  public void unreachable(Identity identity) {
    await(identity);
    if (presence(identity).state() != Presence.State.ABSENT) {
      learn(identity, Source.ANSWER, known -> known.with(Registration.Standing.UNREACHABLE));
    }
  }

  @Override
  public void terminalUnreachable(Identity identity, Gruu gruu) {
    await(identity);
    learn(identity, Source.UPKEEP, known -> known.missed(gruu));
  }

  @Override
  public void reached(Identity identity) {
    if (presence(identity).state() == Presence.State.ABSENT) {
      learn(identity, Source.ANSWER, Registration::reached);
    }
  }

  /** What an answer shows is void if another node has heard of the user since the request left. */
  private void learn(Identity identity, Source source, UnaryOperator<Registration> lesson) {
    long now = now();
    SharedUser before = known(identity);
    UnaryOperator<SharedUser> merge =
        user ->
            user.registration.equals(before.registration)
                ? user.with(lesson.apply(user.registration), now)
                : user;
    recalled
        .asMap()
        .compute(identity, (same, current) -> merge.apply(current == null ? before : current));
    keeper.keep(new Change(identity, source, merge));
  }

  /** The keeper has all that is worth having. */
  @Override
  public boolean restore(SavedPresence saved) {
    return false;
  }

  @Override
  void reported(User user, UnaryOperator<Registration> news) {
    long now = now();
    boolean active = user.subscribed;
    keeper.keep(
        new Change(
            user.identity,
            Source.SUBSCRIPTION,
            now,
            known -> known.with(news.apply(known.registration), now).subscribed(active)));
    attend(user);
  }

  @Override
  void unsubscribed(User user, boolean wasWatched) {
    keeper.keep(new Change(user.identity, Source.SUBSCRIPTION, known -> known.subscribed(false)));
  }

  /**
   * Only the keeper can say that a subscription is no longer needed: another node may know better.
   */
  @Override
  void attend(User user) {
    if (user.forgotten) {
      return;
    }
    if (user.awaitedUntil <= now()) {
      user.awaitedUntil = now() + REVIEW_PATIENCE;
      if (!keeper.isFull()) {
        keeper.keep(Change.review(user.identity));
      }
    }
    agenda.wake(user, Math.min(user.awaitedUntil, subscriber.attend(user, true)));
  }
}
