package io.sippush.sender.internal;

import io.sippush.gruu.internal.SipUri;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.ThreadLocalRandom;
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
    /** Waiting for room to send SUBSCRIBE. */
    QUEUED,
    /** SUBSCRIBE has left, and the first NOTIFY is due by {@link #dueAt}. */
    STARTING,
    /** To be refreshed at {@link #dueAt}. */
    ACTIVE,
    REFRESHING
  }

  final User user;
  State state = State.IDLE;
  long dueAt;
  byte failures;

  /** The longest that the notifier has insisted on with 423. */
  int minExpires;

  /** The lifetime in the 200, for a first NOTIFY that states none. */
  int granted;

  /** Call-ID and our tag follow from this. 0 while there is no dialog. */
  long id;

  int localSequence;
  long remoteSequence;
  @Nullable String remoteTag;
  @Nullable Path path;

  /** The version of the last reginfo document, or -1 until a full one has come. */
  long version;

  /** Whether the notifier lists the identity that we subscribed to, or only its aliases. */
  boolean listed;

  boolean askedForFullState;

  /** Where in-dialog requests go. Nearly all subscriptions share one of a few. */
  record Path(String target, List<String> routeSet, SipUri setUpThrough) {}

  Subscription(User user) {
    this.user = user;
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
    long ceiling = Math.min(LONGEST_BACKOFF, 4L << before);
    return before == 0 && firstAtOnce
        ? 0
        : ThreadLocalRandom.current().nextLong(ceiling / 2, ceiling + 1);
  }
}
