package io.sippush.sender.internal;

import io.sippush.gruu.Identity;
import io.sippush.gruu.internal.SipUri;
import io.sippush.sender.internal.presence.Doubt;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.SplittableRandom;
import org.jspecify.annotations.Nullable;

/**
 * One reg-event subscription and its dialog, in as few bytes as will do. Times are epoch seconds.
 */
final class Subscription {
  private static final long REFUSED_PAUSE = 3600;
  private static final long LONGEST_BACKOFF = 1800;

  enum State {
    /** There is no dialog; one may be begun at {@link #dueAt}. */
    IDLE,
    /** Waiting for room to send SUBSCRIBE, or for its answer. */
    SUBSCRIBING,
    /** SUBSCRIBE was accepted, and its NOTIFY is due by {@link #dueAt}. */
    AWAITING_NOTIFY,
    /** To be refreshed at {@link #dueAt}, or when in doubt. */
    ACTIVE,
    /** Still in force, though a refresh has failed. The next waits for {@link #dueAt}. */
    RETRYING
  }

  final DirectoryEntry entry;
  State state = State.IDLE;
  long dueAt;
  long expiresAt;
  byte failures;

  /** Why a refresh is wanted early. The next SUBSCRIBE settles it. */
  Doubt doubt = Doubt.NONE;

  /** The longest that the notifier has insisted on with 423. */
  int minExpires;

  /** Call-ID and our tag follow from this. 0 while there is no dialog. */
  long id;

  /** The identity that the dialog is for. */
  Identity subscribedTo;

  int localSequence;
  long remoteSequence;
  @Nullable String remoteTag;
  @Nullable Path path;

  /** The version of the last reginfo document, or -1 until a full one has come. */
  long version;

  /** Whether the last SUBSCRIBE has yet to bring its NOTIFY. */
  boolean notifyOwed;

  boolean askedForFullState;

  /** Whether a SUBSCRIBE has left since the list of contacts came due for renewal. */
  boolean renewing;

  /** Where in-dialog requests go. Nearly all subscriptions share one of a few. */
  record Path(String target, List<String> routeSet, SipUri firstHop) {}

  Subscription(DirectoryEntry entry) {
    this.entry = entry;
    subscribedTo = entry.identity;
  }

  /** Seconds until the next SUBSCRIBE. A notifier can lengthen the back-off, but not shorten it. */
  long pause(Optional<Duration> retryAfter, boolean refused, boolean firstAtOnce) {
    return refused && retryAfter.isEmpty()
        ? REFUSED_PAUSE
        : Math.max(retryAfter.orElse(Duration.ZERO).toSeconds(), backoff(firstAtOnce));
  }

  /** Grows with each failure in a row, so that no answer of a notifier can make us spin. */
  long backoff(boolean firstAtOnce) {
    int before = failures;
    failures = (byte) Math.min(before + 1, 16);
    return before == 0 && firstAtOnce ? 0 : share(Math.min(LONGEST_BACKOFF, 4L << before), 0.5, 1);
  }

  /** When to refresh a subscription that has just been granted. */
  long refreshDue(long now) {
    return now + Math.max(1, share(expiresAt - now, 0.5, 0.85));
  }

  /** Spreads users, so that what began together is not renewed together; a run can be repeated. */
  private long share(long seconds, double least, double most) {
    long seed = 31L * entry.identity.hashCode() + 17L * localSequence + failures;
    return (long) (seconds * new SplittableRandom(seed).nextDouble(least, most));
  }
}
