package io.sippush.sender.internal;

import io.sippush.gruu.internal.SipUri;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One reg-event subscription and its dialog, in as few bytes as will do. Times are epoch seconds.
 */
final class Subscription {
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
}
