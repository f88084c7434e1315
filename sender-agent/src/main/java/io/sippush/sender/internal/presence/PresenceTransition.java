package io.sippush.sender.internal.presence;

import io.sippush.gruu.Identity;
import io.sippush.gruu.internal.SipUri;
import io.sippush.internal.sip.message.AssociatedUris;
import io.sippush.sender.internal.presence.PresenceNews.EveryTerminalMissed;
import io.sippush.sender.internal.presence.PresenceNews.Negotiated;
import io.sippush.sender.internal.presence.PresenceNews.Notified;
import io.sippush.sender.internal.presence.PresenceNews.OfSubscription;
import io.sippush.sender.internal.presence.PresenceNews.PushDelivered;
import io.sippush.sender.internal.presence.PresenceNews.PushMissed;
import io.sippush.sender.internal.presence.PresenceNews.PushWaits;
import io.sippush.sender.internal.presence.PresenceNews.RelayedRegister;
import io.sippush.sender.internal.presence.PresenceNews.Restored;
import io.sippush.sender.internal.presence.PresenceNews.SubscribeFailed;
import io.sippush.sender.internal.presence.PresenceNews.SubscriptionOrphaned;
import io.sippush.sender.internal.presence.PresenceNews.ThirdPartyRegister;
import io.sippush.sender.internal.presence.PresenceNews.Unsubscribed;
import io.sippush.sender.internal.presence.RegistrationState.Standing;
import io.sippush.sender.internal.presence.SourceReport.Kind;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What one piece of news does to what is known. {@link #of} is the only way in which presence
 * changes, on a single server and in a cluster alike; a store has only to keep the result.
 *
 * <pre>
 *            REGISTER, OPTIONS, or reginfo with contacts
 *   UNKNOWN ─────────────────────────────────────────────▶ REGISTERED ◀──────────────┐
 *    ▲ │ ▲   a REGISTER of zero that names no contact        │   │                   │ a sign
 *    │ │ └───────────────────────────────────────────────────┘   │ a push finds      │ of life
 *    │ │ a push finds nobody        expiry, an empty list, or    ▼ nobody            │
 *    │ ▼                            the last contact leaves   UNREACHABLE ───────────┘
 *   GONE ◀──────────────────────── (from either state) ──────────┘
 *    an hour without proof, or a push that arrives
 * </pre>
 *
 * @param user whom the news was about. All of that user's identities now lead there.
 * @param deprived other users, who have lost an alias
 * @param absorbed the identities of users who have turned out to be this one, and are no more
 * @param released identities that now lead to nobody
 * @param announced whether listeners should hear of the user
 */
public record PresenceTransition(
    UserPresence user,
    List<UserPresence> deprived,
    List<Identity> absorbed,
    List<Identity> released,
    boolean announced,
    Doubt doubt) {

  /** Where a transition reads users. It is asked only about the identities of those concerned. */
  @FunctionalInterface
  public interface Users {
    /** The user whom the identity leads to, or null. */
    @Nullable UserPresence find(Identity identity);
  }

  /** Applies news as it is heard. */
  public static PresenceTransition of(PresenceNews news, long at, Users users) {
    return of(news, at, at, users);
  }

  /** Applies news that was heard at one time, and has waited for the store until now. */
  public static PresenceTransition of(PresenceNews news, long at, long now, Users users) {
    UserPresence stored = subjectOf(news, at, users);
    UserPresence before = stored.at(at);
    // It has waited out an outage, and another node has stored later news.
    boolean outdated =
        now - at > PresenceTimes.SIMULTANEOUS
            && before.log.heardAt() > at
            && endsOrListsContacts(news);
    RuleResult result =
        outdated
            ? new RuleResult(before.with(before.terminals.unlisted()), Doubt.REFRESH)
            : apply(before, news, at, users);
    // The notifier should have told of an expiry, or of the refresh that we did not hear of.
    Doubt doubt = result.doubt().or(stored.nextExpiry() <= at ? Doubt.REFRESH : Doubt.NONE);

    AliasClaims claims = new AliasClaims(result.user(), news, users, at);
    UserPresence after = claims.user();
    List<Identity> released =
        Stream.concat(stored.aliases().stream(), claims.ownerless().stream())
            .filter(alias -> !after.isKnownAs(alias))
            .distinct()
            .toList();
    boolean announced =
        !(news instanceof Restored)
            && (stored.nextChange() <= at
                || after.revision() != before.revision()
                || after.state() != before.state()
                || !after.aliases().equals(before.aliases())
                || isHeld(after, at) != isHeld(before, at));
    return new PresenceTransition(
        after, claims.deprived(), claims.absorbed(), released, announced, doubt);
  }

  private static boolean isHeld(UserPresence user, long at) {
    return new TargetSelection(user, user.identity(), at).isProvenAbsent();
  }

  private static UserPresence subjectOf(PresenceNews news, long at, Users users) {
    UserPresence found = users.find(news.identity());
    if (found != null && concerns(news, found.at(at), at)) {
      return found;
    }
    // A terminal that registers a barred identity belongs to whoever has the very same set.
    List<Identity> set =
        news instanceof ThirdPartyRegister register ? register.associated() : List.of();
    return AssociatedUris.defaultOf(set)
        .filter(name -> !set.contains(news.identity()) && SipUri.isSip(name.toString()))
        .map(users::find)
        .filter(user -> user.hasUsableIdentities(set))
        .orElseGet(() -> UserPresence.unknown(news.identity()));
  }

  /**
   * Whether news under an alias is news of this user. Otherwise the alias becomes a user of its
   * own: another user's terminal may be registering an identity that the two share.
   */
  private static boolean concerns(PresenceNews news, UserPresence user, long at) {
    if (user.identity().equals(news.identity())) {
      return true;
    } else if (!user.isKnownAs(news.identity())) {
      return false;
    } else if (news instanceof ThirdPartyRegister register) {
      List<Identity> set = register.associated();
      return set.isEmpty()
          ? user.isBarred(register.identity())
          : set.contains(user.identity()) || user.hasUsableIdentities(set);
    } else if (news instanceof Negotiated || news instanceof RelayedRegister) {
      return user.isVouchedFor()
          && new TargetSelection(user, news.identity(), at).speaksForIdentity();
    }
    return true;
  }

  private static RuleResult apply(UserPresence user, PresenceNews news, long at, Users users) {
    if (news instanceof OfSubscription && !user.identity().equals(news.identity())) {
      return new RuleResult(user);
    } else if (news instanceof ThirdPartyRegister register) {
      return ThirdPartyRegisterRule.apply(user, register, at);
    } else if (news instanceof RelayedRegister register) {
      return ThirdPartyRegisterRule.apply(user, register, at);
    } else if (news instanceof Negotiated negotiated) {
      return negotiated(user, negotiated.negotiation(), at);
    } else if (news instanceof Notified notified) {
      return ReginfoRule.apply(user, notified, at);
    } else if (news instanceof PushDelivered delivered) {
      return PushAnswerRule.apply(user, delivered, at);
    } else if (news instanceof PushMissed missed) {
      return PushAnswerRule.apply(user, missed, at);
    } else if (news instanceof EveryTerminalMissed missed) {
      return PushAnswerRule.apply(user, missed, at);
    } else if (news instanceof Restored restored) {
      return new RuleResult(
          users.find(news.identity()) == null ? restored(restored.saved().at(at), users) : user);
    }
    return new RuleResult(noted(user, news, at));
  }

  private static boolean endsOrListsContacts(PresenceNews news) {
    return (news instanceof ThirdPartyRegister register && register.granted() == 0)
        || (news instanceof Notified notified && notified.listing().isPresent());
  }

  /** OPTIONS speaks for that terminal's resources, and shows that it is registered. */
  private static RuleResult negotiated(UserPresence before, Negotiation told, long at) {
    UserPresence user =
        before
            .with(before.terminals.negotiated(told))
            .presumedRegistered(at)
            .withNothingMissed()
            .reported(Kind.NEGOTIATED, at, told.resources().ids().size())
            .revised(at);
    if (before.terminals.contactOf(told.address()).isPresent()) {
      return new RuleResult(user);
    }
    return new RuleResult(
        user.with(user.associated.afterNewTerminal()),
        before.terminals.isListed() ? Doubt.AWAIT_NOTIFY : Doubt.NONE);
  }

  /** Nobody was listening meanwhile, so nothing in it is proof. */
  private static UserPresence restored(UserPresence saved, Users users) {
    boolean vouched = saved.isVouchedFor();
    return saved
        .with(saved.associated.keeping(alias -> users.find(alias) == null))
        .with(saved.registration.with(vouched ? Standing.REGISTERED : Standing.UNKNOWN))
        .with(vouched ? saved.terminals.unlisted() : TerminalTable.EMPTY)
        .with(Watching.NONE)
        .withNothingMissed();
  }

  /** News of our own doings, which says nothing of the registration. */
  private static UserPresence noted(UserPresence user, PresenceNews news, long at) {
    if (news instanceof PushWaits) {
      return user.settled(at).awaited(at + PresenceTimes.AWAITED_FOR);
    } else if (news instanceof SubscribeFailed failed) {
      UserPresence after =
          user.subscribed(user.isSubscribed() && failed.stillValid())
              .reported(failed.how(), at, failed.status());
      // The refresh stood in for a push to the public identity, which is now worth sending.
      boolean stoodIn =
          user.isSubscribed()
              && user.registration.standing() == Standing.UNREACHABLE
              && user.missed.isEmpty();
      return stoodIn ? after.registered().revised(at) : after;
    } else if (news instanceof Unsubscribed) {
      return user.subscribed(false);
    } else if (news instanceof SubscriptionOrphaned) {
      UserPresence unsure =
          user.subscribed(false).with(user.terminals.unlisted()).withNothingMissed();
      return user.isVouchedFor() ? unsure : unsure.unvouched(Standing.UNKNOWN, at).revised(at);
    }
    return user;
  }
}
