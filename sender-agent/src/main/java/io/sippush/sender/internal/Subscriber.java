package io.sippush.sender.internal;

import io.sippush.featuretags.internal.Parameters;
import io.sippush.gruu.internal.Binding;
import io.sippush.gruu.internal.SipUri;
import io.sippush.internal.sip.Exchange;
import io.sippush.internal.sip.SipLoop;
import io.sippush.internal.sip.message.SipResponse;
import io.sippush.sender.Presence;
import io.sippush.sender.internal.Subscription.State;
import io.sippush.sender.internal.presence.Doubt;
import io.sippush.sender.internal.presence.PresenceNews;
import io.sippush.sender.internal.presence.PresenceTimes;
import io.sippush.sender.internal.presence.SourceReport.Kind;
import io.sippush.sender.internal.presence.UserPresence;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Locale;
import java.util.Optional;
import java.util.Queue;
import java.util.Set;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Keeps a subscription to each user's registration state (RFC 3680, RFC 6665). */
public final class Subscriber {
  private static final Logger LOG = LoggerFactory.getLogger(Subscriber.class);
  private static final int MAX_UNANSWERED = 200;
  private static final long USUAL_EXPIRES = 3600;
  private static final long TIMER_N = 32;

  /** How long a refresh may take to bring a list that we lack. Kamailio's never brings one. */
  private static final long PATIENCE_IN_DOUBT = 4;

  private static final int MAX_FAILURES_IN_DOUBT = 3;

  /** The answers to a refresh that end the subscription (RFC 6665 4.1.2.2). */
  private static final Set<Integer> TERMINATING =
      Set.of(404, 405, 410, 416, 480, 481, 482, 483, 484, 485, 489, 501, 604);

  /** The answers that a second SUBSCRIBE would get as well. */
  private static final Set<Integer> REFUSALS =
      Set.of(400, 401, 403, 404, 405, 406, 407, 410, 415, 416, 420, 488, 489, 501, 603, 604);

  final SubscriptionDialogs dialogs;
  final RegEventWarnings warnings = new RegEventWarnings();
  private final SipLoop loop;
  private final Directory directory;
  private final boolean enabled;
  private final Queue<Subscription> queued = new ArrayDeque<>();
  private int unanswered;

  Subscriber(Origin origin, Directory directory, boolean enabled) {
    this.dialogs = new SubscriptionDialogs(origin);
    this.loop = origin.loop();
    this.directory = directory;
    this.enabled = enabled;
  }

  public int count() {
    return dialogs.count();
  }

  /** How many subscriptions have been refused since the start. For any thread. */
  public long refusals() {
    return warnings.refusals();
  }

  /** Begins or refreshes the user's subscription if that is due; returns when to look again. */
  long attend(DirectoryEntry entry, UserPresence user) {
    if (!enabled) {
      return Long.MAX_VALUE;
    }
    Subscription subscription = of(entry);
    long now = directory.now();
    subscription.renewing &= user.listRenewalDue() <= now;
    long due =
        subscription.state == State.ACTIVE && !subscription.renewing
            ? Math.min(subscription.dueAt, user.listRenewalDue())
            : subscription.dueAt;
    if (due > now) {
      return due;
    }
    boolean notifyOverdue = subscription.state == State.AWAITING_NOTIFY;
    if (notifyOverdue && subscription.remoteSequence < 0) {
      close(subscription, subscription.backoff(false));
      failed(subscription, Kind.SUBSCRIPTION_UNANSWERED, 0);
    } else if (notifyOverdue || isOver(subscription, user, now)) {
      close(subscription, 0);
      directory.hear(new PresenceNews.Unsubscribed(entry.identity));
    } else {
      subscription.renewing = user.listRenewalDue() <= now;
      subscription.state = State.SUBSCRIBING;
      subscription.dueAt = Long.MAX_VALUE;
      queued.add(subscription);
      loop.post(this::drain);
    }
    return subscription.dueAt;
  }

  /**
   * A subscription outlives a failed refresh. But a notifier that has restarted may answer
   * anything, so it is given up once there are also changes that it has not reported.
   */
  private static boolean isOver(Subscription subscription, UserPresence user, long now) {
    boolean missesChanges =
        subscription.doubt != Doubt.NONE
            || (subscription.failures >= MAX_FAILURES_IN_DOUBT && !user.hasListOfContacts());
    return subscription.id != 0
        && (now >= subscription.expiresAt
            || (subscription.state == State.RETRYING && missesChanges));
  }

  void notBefore(DirectoryEntry entry, long second) {
    of(entry).dueAt = second;
  }

  /** Draws the consequences of news that has changed the user. */
  void follow(DirectoryEntry entry, UserPresence before, UserPresence user, Doubt doubt) {
    Subscription subscription = entry.subscription;
    if (subscription == null) {
      return;
    }
    if (hasMoved(before, user) || !user.isKnownAs(subscription.subscribedTo)) {
      // The dialog is with a notifier that no longer serves this user.
      abandon(entry);
    } else if (subscription.state == State.IDLE) {
      if (before.state() != Presence.State.REGISTERED
          && user.state() == Presence.State.REGISTERED) {
        subscription.dueAt = 0; // The reason for the pause may be gone.
      }
    } else {
      doubt(subscription, doubt);
    }
  }

  private static boolean hasMoved(UserPresence before, UserPresence user) {
    if (before.scscf().isEmpty() || before.scscf().equals(user.scscf())) {
      return false;
    }
    // Some S-CSCFs put a token for each registration in their Contact.
    SipUri earlier = SipUri.parse(before.scscf().get());
    return user.scscf()
        .map(SipUri::parse)
        .filter(now -> !now.host().equalsIgnoreCase(earlier.host()) || now.port() != earlier.port())
        .isPresent();
  }

  void doubt(Subscription subscription, Doubt doubt) {
    if (doubt == Doubt.REFRESH) {
      subscription.version = -1; // Partial documents cannot settle it.
    }
    if (doubt.compareTo(subscription.doubt) > 0) {
      subscription.doubt = doubt;
      if (subscription.state == State.ACTIVE) {
        subscription.dueAt = Math.min(subscription.dueAt, nextRefresh(subscription));
      } else if (subscription.state == State.RETRYING) {
        subscription.dueAt =
            Math.min(subscription.dueAt, directory.now() + PresenceTimes.SIMULTANEOUS);
      }
    }
  }

  private long nextRefresh(Subscription subscription) {
    long now = directory.now();
    return switch (subscription.doubt) {
      case NONE -> subscription.refreshDue(now);
      case AWAIT_NOTIFY -> Math.min(subscription.refreshDue(now), now + PresenceTimes.SIMULTANEOUS);
      case REFRESH -> now;
    };
  }

  private static Subscription of(DirectoryEntry entry) {
    if (entry.subscription == null) {
      entry.subscription = new Subscription(entry);
    }
    return entry.subscription;
  }

  private void drain() {
    while (unanswered < MAX_UNANSWERED && !queued.isEmpty()) {
      Subscription subscription = queued.remove();
      if (subscription.state == State.SUBSCRIBING && !subscription.notifyOwed) {
        subscribe(subscription);
      }
    }
  }

  private void subscribe(Subscription subscription) {
    UserPresence user = subscription.entry.user();
    boolean initial = subscription.id == 0;
    if (initial) {
      dialogs.open(subscription, user.usableIdentity());
    }
    subscription.doubt = Doubt.NONE;
    subscription.notifyOwed = true;
    // TS 24.229 5.7.1.1: for longer than the registration.
    long outlasting = Math.min(user.grantedUntil() - directory.now() + 600, Integer.MAX_VALUE);
    long asked = Math.max(Math.max(USUAL_EXPIRES, subscription.minExpires), outlasting);
    if (initial) {
      subscription.expiresAt = directory.now() + asked;
    }
    long id = subscription.id;
    unanswered++;
    Exchange exchange = dialogs.subscribe(subscription, user.scscf(), asked);
    exchange
        .response()
        .whenComplete(
            (response, failure) -> {
              unanswered--;
              loop.post(this::drain);
              if (subscription.id != id) {
                return;
              }
              // Each challenge that was met has raised it.
              subscription.localSequence =
                  Math.max(subscription.localSequence, (int) exchange.request().cseq().number());
              if (response == null) {
                unanswered(subscription);
              } else if (response.isSuccess()) {
                dialogs.accepted(subscription, response, exchange.hop(), initial);
                accepted(
                    subscription,
                    initial,
                    response.seconds("Expires").map(Duration::toSeconds).orElse(asked));
              } else {
                declined(subscription, response, initial, asked);
              }
              directory.attend(subscription.entry);
            });
  }

  private void unanswered(Subscription subscription) {
    if (subscription.notifyOwed) {
      close(subscription, subscription.backoff(false));
      failed(subscription, Kind.SUBSCRIPTION_UNANSWERED, 0);
    } else {
      activate(subscription);
    }
  }

  private void accepted(Subscription subscription, boolean initial, long granted) {
    long now = directory.now();
    // A NOTIFY that came first has the last word on a new subscription's lifetime.
    subscription.expiresAt =
        initial ? Math.min(subscription.expiresAt, now + granted) : now + granted;
    if (!initial) {
      subscription.failures = 0;
    }
    if (subscription.notifyOwed) {
      subscription.state = State.AWAITING_NOTIFY;
      boolean inDoubt = !initial && !subscription.entry.user().hasListOfContacts();
      subscription.dueAt = now + (inDoubt ? PATIENCE_IN_DOUBT : TIMER_N);
    } else {
      activate(subscription);
    }
  }

  private void declined(
      Subscription subscription, SipResponse response, boolean initial, long asked) {
    LOG.debug("SUBSCRIBE with Call-ID {} was answered {}", response.callId(), response);
    int status = response.status();
    long least = response.seconds("Min-Expires").map(Duration::toSeconds).orElse(0L);
    boolean tooBrief = status == 423 && least > asked;
    if (tooBrief) {
      subscription.minExpires = (int) Math.min(least, Integer.MAX_VALUE);
    }
    boolean refused = REFUSALS.contains(status);
    long pause =
        subscription.pause(response.seconds("Retry-After"), refused, tooBrief || status == 481);
    if (initial || TERMINATING.contains(status)) {
      close(subscription, pause);
    } else {
      subscription.notifyOwed = false;
      subscription.state = State.RETRYING;
      long wait = subscription.doubt == Doubt.NONE ? pause : PresenceTimes.SIMULTANEOUS;
      subscription.dueAt = Math.min(directory.now() + wait, subscription.expiresAt);
    }
    if (refused) {
      warnings.refused(status);
    }
    failed(subscription, refused ? Kind.SUBSCRIPTION_REFUSED : Kind.SUBSCRIPTION_FAILED, status);
  }

  private void failed(Subscription subscription, Kind how, int status) {
    if (subscription.failures >= MAX_FAILURES_IN_DOUBT) {
      warnings.keepsFailing();
    }
    directory.hear(
        new PresenceNews.SubscribeFailed(
            subscription.entry.identity, how, status, subscription.id != 0));
  }

  private void activate(Subscription subscription) {
    subscription.state = State.ACTIVE;
    subscription.dueAt = nextRefresh(subscription);
  }

  /** Takes the Subscription-State of a NOTIFY that does not end the subscription (4.1.3). */
  void notified(Subscription subscription, Optional<Duration> expires) {
    long now = directory.now();
    expires.ifPresent(lifetime -> subscription.expiresAt = now + lifetime.toSeconds());
    // One that was owed may have been written before the change that is in doubt.
    boolean settles =
        subscription.state == State.RETRYING
            || (!subscription.notifyOwed && subscription.doubt == Doubt.AWAIT_NOTIFY);
    if (settles) {
      subscription.doubt = Doubt.NONE;
    }
    subscription.notifyOwed = false;
    if (subscription.state == State.AWAITING_NOTIFY
        || (subscription.state == State.ACTIVE
            && (settles || subscription.expiresAt <= subscription.dueAt))) {
      activate(subscription);
    } else if (subscription.state == State.RETRYING) {
      subscription.dueAt = Math.min(subscription.dueAt, subscription.expiresAt);
    }
  }

  /** Takes the Subscription-State of a NOTIFY that ends the subscription. */
  void terminated(Subscription subscription, Parameters state) {
    String reason = state.get("reason").orElse("").toLowerCase(Locale.ROOT);
    boolean rejected = reason.equals("rejected") || reason.equals("invariant");
    close(
        subscription,
        subscription.pause(
            state.get("retry-after").flatMap(Binding::seconds),
            rejected,
            reason.equals("deactivated") || reason.equals("timeout")));
    if (rejected) {
      warnings.rejected();
      failed(subscription, Kind.SUBSCRIPTION_REJECTED, 0);
    }
  }

  private void close(Subscription subscription, long pause) {
    dialogs.close(subscription);
    subscription.state = State.IDLE;
    subscription.notifyOwed = false;
    subscription.dueAt = directory.now() + pause;
  }

  /** Ends the user's subscription. Its last NOTIFY is answered 481, which does just as well. */
  void unsubscribe(DirectoryEntry entry) {
    Subscription subscription = entry.subscription;
    if (subscription != null && subscription.path != null) {
      dialogs.subscribe(subscription, Optional.empty(), 0);
    }
    abandon(entry);
  }

  /** Forgets the subscription without a word. Its next NOTIFY gets 481. */
  void abandon(DirectoryEntry entry) {
    Subscription subscription = entry.subscription;
    if (subscription != null) {
      close(subscription, 0);
      entry.subscription = null;
    }
  }
}
