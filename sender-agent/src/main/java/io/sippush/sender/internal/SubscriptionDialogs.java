package io.sippush.sender.internal;

import com.github.benmanes.caffeine.cache.Interner;
import io.sippush.gruu.Identity;
import io.sippush.gruu.internal.Reginfo;
import io.sippush.gruu.internal.SipUri;
import io.sippush.internal.sip.Dialog;
import io.sippush.internal.sip.Exchange;
import io.sippush.internal.sip.IncomingRequest;
import io.sippush.internal.sip.NextHop;
import io.sippush.internal.sip.message.SipMessage;
import io.sippush.internal.sip.message.SipRequest;
import io.sippush.internal.sip.message.SipResponse;
import io.sippush.internal.sip.message.Tokens;
import java.util.Collections;
import java.util.HexFormat;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The dialogs of reg-event subscriptions (RFC 3261 section 12, RFC 6665 4.4.1). */
final class SubscriptionDialogs {
  /** A notifier may be a terminal, so what it can make us keep is bounded. */
  private static final int MAX_ROUTE_CHARACTERS = 4096;

  private static final int MAX_TAG_CHARACTERS = 256;

  private final Origin origin;
  private final SubscriptionTable byId = new SubscriptionTable();
  private final Interner<Subscription.Path> paths = Interner.newWeakInterner();
  private final String suffix = Tokens.tag();

  SubscriptionDialogs(Origin origin) {
    this.origin = origin;
  }

  int count() {
    return byId.size();
  }

  /** Lists the subscription before its request leaves: the first NOTIFY may overtake the 200. */
  void open(Subscription subscription, Identity subscribedTo) {
    subscription.id = byId.add(subscription);
    subscription.subscribedTo =
        subscribedTo.equals(subscription.entry.identity)
            ? subscription.entry.identity
            : subscribedTo;
    subscription.localSequence = 0;
    subscription.remoteSequence = -1;
    subscription.version = -1;
  }

  void close(Subscription subscription) {
    byId.remove(subscription.id);
    subscription.id = 0;
    subscription.remoteTag = null;
    subscription.path = null;
  }

  Exchange subscribe(Subscription subscription, Optional<String> scscf, long expires) {
    String user = subscription.subscribedTo.requestUri();
    Subscription.Path path = subscription.path;
    SipRequest bare =
        SipRequest.of(
            "SUBSCRIBE",
            path == null ? user : path.target(),
            "<" + origin.identity().requestUri() + ">;tag=" + tag(subscription),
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
    return path == null
        ? origin.routeTo(scscf).send(origin.charged(request), origin.deadline())
        : origin
            .endpoint()
            .via(NextHop.of(path.firstHop()))
            .send(Dialog.routed(request, path.routeSet()), origin.deadline());
  }

  private static String tag(Subscription subscription) {
    return Long.toUnsignedString(subscription.id, 36);
  }

  /**
   * Takes the dialog's state from a 2xx. Until a NOTIFY shows who wrote its Record-Route, requests
   * go the way that this one went.
   */
  void accepted(Subscription subscription, SipResponse response, SipUri hop, boolean initial) {
    Subscription.Path path = subscription.path;
    if (path == null) {
      List<String> routeSet = response.headers().list("Record-Route");
      Collections.reverse(routeSet);
      subscription.remoteTag = response.to().tag().filter(SubscriptionDialogs::fits).orElse(null);
      follow(subscription, response, bounded(routeSet), hop);
    } else if (initial && path.routeSet().isEmpty()) {
      // A NOTIFY came first, and its source is only a guess at where the core listens.
      subscription.path = paths.intern(new Subscription.Path(path.target(), List.of(), hop));
    }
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
    Optional<String> remoteTag = notify.from().tag();
    boolean matches =
        found != null
            && notify.to().tag().filter(tag(found)::equalsIgnoreCase).isPresent()
            && fits(remoteTag.orElse(""))
            // RFC 3680 4.9: the first dialog is the only one. The 200 may be from another fork.
            && (found.remoteSequence < 0
                || Objects.equals(found.remoteTag, remoteTag.orElse(null)));
    return matches ? found : null;
  }

  /** Takes the dialog's state from a NOTIFY. Only the core may name the first hop. */
  void notified(Subscription subscription, IncomingRequest incoming, boolean fromCore) {
    SipRequest notify = incoming.request();
    String remoteTag = notify.from().tag().orElse(null);
    Subscription.Path known =
        Objects.equals(subscription.remoteTag, remoteTag) ? subscription.path : null;
    List<String> routeSet =
        known == null ? bounded(notify.headers().list("Record-Route")) : known.routeSet();
    SipUri usual = known == null ? incoming.previousHop() : known.firstHop();
    SipUri hop = Dialog.firstOf(routeSet).filter(any -> fromCore).orElse(usual);
    subscription.remoteTag = remoteTag;
    subscription.remoteSequence = notify.cseq().number();
    follow(subscription, notify, routeSet, hop);
  }

  private void follow(
      Subscription subscription, SipMessage message, List<String> routeSet, SipUri firstHop) {
    Subscription.Path known = subscription.path;
    String target =
        Dialog.targetOf(message)
            .orElse(known == null ? subscription.subscribedTo.toString() : known.target());
    subscription.path = paths.intern(new Subscription.Path(target, routeSet, firstHop));
  }

  private static List<String> bounded(List<String> routeSet) {
    return routeSet.stream().mapToInt(String::length).sum() > MAX_ROUTE_CHARACTERS
        ? List.of()
        : List.copyOf(routeSet);
  }

  private static boolean fits(String tag) {
    return tag.length() <= MAX_TAG_CHARACTERS;
  }
}
