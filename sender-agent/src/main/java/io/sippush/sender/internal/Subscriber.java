package io.sippush.sender.internal;

import com.github.benmanes.caffeine.cache.Interner;
import io.sippush.featuretags.internal.Parameters;
import io.sippush.gruu.internal.Binding;
import io.sippush.gruu.internal.Reginfo;
import io.sippush.gruu.internal.SipUri;
import io.sippush.internal.sip.Dialog;
import io.sippush.internal.sip.Exchange;
import io.sippush.internal.sip.IncomingRequest;
import io.sippush.internal.sip.message.NameAddress;
import io.sippush.internal.sip.message.SipMessage;
import io.sippush.internal.sip.message.SipRequest;
import io.sippush.internal.sip.message.SipResponse;
import io.sippush.internal.sip.message.Tokens;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Collections;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Keeps a subscription to each user's registration state (RFC 3680, RFC 6665). */
public final class Subscriber {
  private static final Logger LOG = LoggerFactory.getLogger(Subscriber.class);
  private static final int MAX_UNANSWERED = 200;
  private static final long USUAL_EXPIRES = 3600;
  private static final long TIMER_N = 32;

  private static final Set<Integer> REFUSALS =
      Set.of(403, 404, 405, 410, 416, 420, 489, 501, 603, 604);

  private final Origin origin;
  private final Directory directory;
  private final SubscriptionTable byId = new SubscriptionTable();
  private final Queue<Subscription> queued = new ArrayDeque<>();
  private final Interner<Subscription.Path> paths = Interner.newWeakInterner();
  private final String suffix = Tokens.tag();
  private int unanswered;

  Subscriber(Origin origin, Directory directory) {
    this.origin = origin;
    this.directory = directory;
  }

  /** Begins, refreshes or ends the user's subscription as is due; returns when to look again. */
  long attend(User user, boolean needed) {
    if (!needed) {
      unsubscribe(user);
      return Long.MAX_VALUE;
    }
    Subscription subscription = of(user);
    if (subscription.dueAt <= directory.now()) {
      switch (subscription.state) {
        case IDLE, ACTIVE -> enqueue(subscription);
        case STARTING -> fail(subscription, subscription.backoff(false));
        case QUEUED, REFRESHING -> {}
      }
    }
    return subscription.dueAt;
  }

  public int count() {
    return byId.size();
  }

  void notBefore(User user, long second) {
    of(user).dueAt = second;
  }

  /**
   * Cuts a pause short, since the reason for it may be gone; with {@code refresh}, asks for full
   * state.
   */
  void doubt(User user, boolean refresh) {
    Subscription subscription = user.subscription;
    if (subscription != null
        && subscription.state == (refresh ? Subscription.State.ACTIVE : Subscription.State.IDLE)) {
      subscription.dueAt = 0;
    }
  }

  private static Subscription of(User user) {
    if (user.subscription == null) {
      user.subscription = new Subscription(user);
    }
    return user.subscription;
  }

  private void enqueue(Subscription subscription) {
    subscription.state = Subscription.State.QUEUED;
    subscription.dueAt = Long.MAX_VALUE;
    queued.add(subscription);
    origin.loop().post(this::drain);
  }

  private void drain() {
    while (unanswered < MAX_UNANSWERED && !queued.isEmpty()) {
      Subscription subscription = queued.remove();
      if (subscription.state == Subscription.State.QUEUED) {
        subscribe(subscription);
      }
    }
  }

  private void subscribe(Subscription subscription) {
    boolean initial = subscription.id == 0;
    if (initial) {
      // Listed before the request leaves: the first NOTIFY may overtake the 200.
      subscription.id = byId.add(subscription);
      subscription.localSequence = 0;
      subscription.remoteSequence = -1;
      subscription.version = -1;
    }
    subscription.state = initial ? Subscription.State.STARTING : Subscription.State.REFRESHING;
    // TS 24.229 5.7.1.1: for longer than the registration.
    long outlasting =
        Math.min(
            subscription.user.registration().until() - directory.now() + 600, Integer.MAX_VALUE);
    long expires =
        Math.max(
            Math.max(USUAL_EXPIRES, subscription.minExpires),
            subscription.user.registration().thirdParty() ? outlasting : 0);
    long id = subscription.id;
    unanswered++;
    Exchange exchange = send(subscription, expires);
    exchange
        .response()
        .whenComplete(
            (response, failure) -> {
              unanswered--;
              origin.loop().post(this::drain);
              if (subscription.id == id) {
                answered(subscription, response, exchange, expires);
                directory.attend(subscription.user);
              }
            });
  }

  private Exchange send(Subscription subscription, long expires) {
    String user = subscription.user.identity.toString();
    Subscription.Path path = subscription.path;
    SipRequest bare =
        SipRequest.of(
            "SUBSCRIBE",
            path == null ? user : path.target(),
            "<" + origin.identity() + ">;tag=" + tag(subscription),
            "<"
                + user
                + ">"
                + (subscription.remoteTag == null ? "" : ";tag=" + subscription.remoteTag),
            HexFormat.of().toHexDigits(subscription.id) + suffix,
            ++subscription.localSequence);
    SipRequest request =
        origin
            .asserted(bare)
            .with("Contact", origin.contact())
            .with("Event", "reg")
            .with("Accept", Reginfo.MEDIA_TYPE)
            .with("Expires", Long.toString(expires));
    if (path == null) {
      return origin
          .route(Optional.of(directory.view(subscription.user)))
          .send(origin.charged(request), origin.deadline());
    }
    SipUri hop = Dialog.firstOf(path.routeSet()).orElse(path.setUpThrough());
    return origin
        .endpoint()
        .via(List.of(hop))
        .send(Dialog.routed(request, path.routeSet()), origin.deadline());
  }

  private static String tag(Subscription subscription) {
    return Long.toUnsignedString(subscription.id, 36);
  }

  private void answered(
      Subscription subscription, @Nullable SipResponse response, Exchange exchange, long asked) {
    if (response == null) {
      fail(subscription, subscription.backoff(false));
    } else if (response.isSuccess()) {
      accepted(
          subscription,
          response,
          exchange.hop(),
          response.seconds("Expires").map(Duration::toSeconds).orElse(asked));
    } else if (response.status() == 423
        && response.seconds("Min-Expires").filter(least -> least.toSeconds() > asked).isPresent()) {
      subscription.minExpires =
          (int)
              Math.min(
                  response.seconds("Min-Expires").orElseThrow().toSeconds(), Integer.MAX_VALUE);
      fail(subscription, subscription.backoff(true));
    } else {
      LOG.debug("SUBSCRIBE with Call-ID {} was answered {}", response.callId(), response);
      fail(
          subscription,
          subscription.pause(
              response.seconds("Retry-After"),
              REFUSALS.contains(response.status()),
              response.status() == 481));
    }
  }

  private void accepted(Subscription subscription, SipResponse response, SipUri hop, long granted) {
    Subscription.Path path = subscription.path;
    if (path == null) {
      List<String> routeSet = response.headers().list("Record-Route");
      Collections.reverse(routeSet);
      establish(subscription, response, response.to(), routeSet, hop);
    } else if (subscription.localSequence == 1) {
      // A NOTIFY came first, and its source is only a guess at where the core listens.
      subscription.path = paths.intern(new Subscription.Path(path.target(), path.routeSet(), hop));
    }
    if (subscription.state == Subscription.State.STARTING) {
      subscription.dueAt = directory.now() + TIMER_N;
      subscription.granted = (int) Math.min(granted, Integer.MAX_VALUE);
    } else if (subscription.state == Subscription.State.REFRESHING) {
      subscription.failures = 0;
      activate(subscription, granted);
    } else if (subscription.state == Subscription.State.ACTIVE) {
      activate(subscription, granted);
    }
  }

  private void establish(
      Subscription subscription,
      SipMessage message,
      NameAddress remote,
      List<String> routeSet,
      SipUri hop) {
    subscription.remoteTag = remote.tag().orElse(null);
    subscription.path =
        paths.intern(
            new Subscription.Path(
                Dialog.targetOf(message).orElse(subscription.user.identity.toString()),
                List.copyOf(routeSet),
                hop));
  }

  /** The spread keeps subscriptions that began together from being refreshed together. */
  private void activate(Subscription subscription, long lifetime) {
    long refreshAt =
        directory.now()
            + Math.max(1, (long) (lifetime * ThreadLocalRandom.current().nextDouble(0.5, 0.85)));
    subscription.dueAt =
        subscription.state == Subscription.State.ACTIVE
            ? Math.min(subscription.dueAt, refreshAt)
            : refreshAt;
    subscription.state = Subscription.State.ACTIVE;
  }

  /** The subscription of a NOTIFY: by Call-ID and tags alone, since notifiers rewrite the URIs. */
  @Nullable Subscription find(SipRequest notify) {
    String callId = notify.callId();
    if (callId.length() != 16 + suffix.length()
        || !callId.endsWith(suffix)
        || !callId.chars().allMatch(HexFormat::isHexDigit)) {
      return null;
    }
    Subscription found = byId.get(HexFormat.fromHexDigitsToLong(callId, 0, 16));
    boolean matches =
        found != null
            && notify.to().tag().filter(tag(found)::equalsIgnoreCase).isPresent()
            // RFC 3680 4.9: the first dialog is the only one. The 200 may be from another fork.
            && (found.remoteSequence < 0
                || Objects.equals(found.remoteTag, notify.from().tag().orElse(null)));
    return matches ? found : null;
  }

  /** Takes the dialog's state from a NOTIFY. */
  void follow(Subscription subscription, IncomingRequest incoming) {
    SipRequest notify = incoming.request();
    Subscription.Path known = subscription.path;
    if (known == null
        || !Objects.equals(subscription.remoteTag, notify.from().tag().orElse(null))) {
      establish(
          subscription,
          notify,
          notify.from(),
          notify.headers().list("Record-Route"),
          incoming.previousHop());
    } else if (notify.contact().isPresent()) {
      establish(subscription, notify, notify.from(), known.routeSet(), known.setUpThrough());
    }
    subscription.remoteSequence = notify.cseq().number();
  }

  /** RFC 6665 4.1.3. That a subscription ends says nothing about the registration. */
  void changeState(Subscription subscription, Parameters state) {
    if (state.has("terminated")) {
      String reason = state.get("reason").orElse("").toLowerCase(Locale.ROOT);
      close(
          subscription,
          subscription.pause(
              state.get("retry-after").flatMap(Binding::seconds),
              reason.equals("rejected") || reason.equals("invariant"),
              reason.equals("deactivated") || reason.equals("timeout")));
      return;
    }
    subscription.user.subscribed = !state.has("pending");
    Optional<Long> expires =
        state.get("expires").flatMap(Binding::seconds).map(Duration::toSeconds);
    if (subscription.state == Subscription.State.STARTING) {
      activate(
          subscription,
          expires.orElse(subscription.granted > 0 ? subscription.granted : USUAL_EXPIRES));
    } else if (subscription.state == Subscription.State.ACTIVE
        && expires.isPresent()
        && directory.now() + expires.get() <= subscription.dueAt) {
      activate(subscription, expires.get());
    }
  }

  private void fail(Subscription subscription, long pause) {
    User user = subscription.user;
    boolean wasWatched = directory.view(user).watched();
    close(subscription, pause);
    directory.unsubscribed(user, wasWatched);
  }

  private void close(Subscription subscription, long pause) {
    byId.remove(subscription.id);
    subscription.id = 0;
    subscription.remoteTag = null;
    subscription.path = null;
    subscription.state = Subscription.State.IDLE;
    subscription.dueAt = directory.now() + pause;
    subscription.user.subscribed = false;
  }

  /** The last NOTIFY is answered 481, which ends the subscription just as well. */
  private void unsubscribe(User user) {
    Subscription subscription = user.subscription;
    if (subscription != null && subscription.path != null) {
      send(subscription, 0);
    }
    abandon(user);
  }

  /** Forgets the subscription without a word. Its next NOTIFY gets 481. */
  void abandon(User user) {
    Subscription subscription = user.subscription;
    if (subscription != null) {
      close(subscription, 0);
      user.subscription = null;
    }
  }
}
