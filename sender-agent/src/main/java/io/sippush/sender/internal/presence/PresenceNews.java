package io.sippush.sender.internal.presence;

import io.sippush.featuretags.PushResource;
import io.sippush.gruu.Identity;
import io.sippush.gruu.internal.Binding;
import io.sippush.gruu.internal.Reginfo;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** One thing that was heard of a user. Each kind carries only what its author can know. */
public sealed interface PresenceNews {
  /** The identity under which it was heard, which may be an alias. */
  Identity identity();

  /** Every identity that it can touch, so that a store can lock them all at once. */
  default List<Identity> identitiesNamed() {
    return List.of(identity());
  }

  /**
   * A third-party REGISTER that the core wrote (TS 24.229 5.4.1.7).
   *
   * @param granted in seconds; 0 if a terminal has left, which need not be the last
   * @param associated the identities of P-Associated-URI; none if it is missing
   * @param bindings all that exist now, where the registrar's 200 is enclosed
   */
  record ThirdPartyRegister(
      Identity identity,
      long granted,
      List<Identity> associated,
      Optional<String> scscf,
      Optional<EnclosedRegister> request,
      Optional<List<Binding>> bindings)
      implements PresenceNews {
    @Override
    public List<Identity> identitiesNamed() {
      return Stream.concat(Stream.of(identity), associated.stream()).toList();
    }
  }

  /**
   * The terminal's own REGISTER. It has the feature tags in full, but only wishes for an expiry.
   *
   * @param contacts none for {@code Contact: *}, which asks to remove all
   */
  record EnclosedRegister(List<Binding> contacts, RegisterSequence sequence) {}

  /** A REGISTER that the core only passed on. Anyone may have written it, of anyone. */
  record RelayedRegister(Identity identity, boolean leaves) implements PresenceNews {}

  /** A terminal's OPTIONS (SIP Push 5.2). */
  record Negotiated(Identity identity, Negotiation negotiation) implements PresenceNews {}

  /** News that counts only from the sender which has the user's subscription. */
  sealed interface OfSubscription extends PresenceNews {}

  /**
   * A NOTIFY.
   *
   * @param fromCore whether the notifier is shown to be the core, and not a terminal
   * @param active whether the subscription is in force from now on
   */
  record Notified(Identity identity, boolean fromCore, boolean active, Optional<Listing> listing)
      implements OfSubscription {
    @Override
    public List<Identity> identitiesNamed() {
      return Stream.concat(
              Stream.of(identity),
              listing.filter(any -> fromCore).stream()
                  .flatMap(each -> each.document().registrations().stream())
                  .map(Reginfo.Registration::aor))
          .toList();
    }
  }

  /**
   * A reginfo document.
   *
   * @param requested whether it answers a SUBSCRIBE, and so is newer than all that came before that
   * @param unbroken whether it is full, or follows a full one with no version missing
   */
  record Listing(Reginfo document, boolean requested, boolean unbroken) {}

  /** A SUBSCRIBE has failed. The subscription may be in force all the same (RFC 6665 4.1.2.2). */
  record SubscribeFailed(Identity identity, SourceReport.Kind how, int status, boolean stillValid)
      implements OfSubscription {}

  /** The subscription is over, which says nothing of the registration. */
  record Unsubscribed(Identity identity) implements OfSubscription {}

  /** The node that had the subscription is gone, and news may have been lost with it. */
  record SubscriptionOrphaned(Identity identity) implements PresenceNews {}

  /** News that comes of a push, so that an initiator can cause it for any identity at all. */
  sealed interface OfPush extends PresenceNews {}

  /** A terminal took a push to this Request-URI. */
  record PushDelivered(Identity identity, String target) implements OfPush {}

  /**
   * A push found no terminal that takes it.
   *
   * @param revision what {@link UserPresence#revision} was when it left
   * @param status 0 if there was no answer
   */
  record PushMissed(
      Identity identity, long revision, Destination destination, PushResource resource, int status)
      implements OfPush {}

  /** A push found nobody at any GRUU, and there is no other way to try. */
  record EveryTerminalMissed(Identity identity, long revision) implements OfPush {}

  /** A push waits for the user, so we want to hear of a return (SIP Push B.1.3). */
  record PushWaits(Identity identity) implements OfPush {}

  /** What was known before a restart. It yields to anything that has been heard since. */
  record Restored(UserPresence saved) implements PresenceNews {
    @Override
    public Identity identity() {
      return saved.identity();
    }
  }

  /** Nothing but the passing of time. */
  record TimePassed(Identity identity) implements PresenceNews {}
}
