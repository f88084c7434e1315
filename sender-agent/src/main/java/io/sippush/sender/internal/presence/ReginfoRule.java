package io.sippush.sender.internal.presence;

import io.sippush.gruu.Identity;
import io.sippush.gruu.internal.Binding;
import io.sippush.gruu.internal.Reginfo;
import io.sippush.sender.internal.presence.AssociatedIdentities.Basis;
import io.sippush.sender.internal.presence.PresenceNews.Listing;
import io.sippush.sender.internal.presence.PresenceNews.Notified;
import io.sippush.sender.internal.presence.RegistrationState.Standing;
import io.sippush.sender.internal.presence.SourceReport.Kind;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * Reginfo says which contacts exist, for each identity that it lists (RFC 3680 5.2). It says
 * nothing of an identity or a feature tag that it leaves out.
 */
final class ReginfoRule {
  private ReginfoRule() {}

  static RuleResult apply(UserPresence before, Notified notified, long at) {
    UserPresence user =
        before
            .subscribed(notified.active() && notified.fromCore())
            .with(before.log.without(SourceReport.Source.SUBSCRIPTION));
    Listing listing = notified.listing().orElse(null);
    if (listing == null) {
      return new RuleResult(user);
    }
    Reginfo document = listing.document();
    Reginfo.Registration own = own(user, document, notified.fromCore()).orElse(null);
    if (own != null) {
      return notified.fromCore()
          ? fromCore(user, listing, own, at)
          : relayed(user, document, own, at);
    }
    // Unless it only reports a change to other identities, it may be about a change that we miss.
    boolean aboutOthers = !document.full() && listing.unbroken() && !document.hasUnreadable();
    if (aboutOthers && notified.fromCore()) {
      return new RuleResult(user.with(aliasesAfterPartial(user, document)));
    }
    return new RuleResult(user.with(user.terminals.unlisted()).reported(Kind.NOT_LISTED, at, 0));
  }

  private static Optional<Reginfo.Registration> own(
      UserPresence user, Reginfo document, boolean fromCore) {
    Optional<Reginfo.Registration> itself = document.of(user.identity());
    Optional<Reginfo.Registration> named =
        itself
            .filter(Reginfo.Registration::active)
            .or(() -> document.of(user.usableIdentity()))
            .or(() -> itself);
    // An identity that has registered, and that no source has listed, is barred: this is its set.
    boolean barred =
        fromCore
            && document.full()
            && !document.hasUnreadable()
            && user.grantedUntil() > 0
            && user.associated.confirmedUntil() == 0;
    return named.or(
        () ->
            document.registrations().stream().filter(each -> barred && each.active()).findFirst());
  }

  private static RuleResult fromCore(
      UserPresence before, Listing listing, Reginfo.Registration own, long at) {
    boolean full = listing.document().full();
    List<RegisteredContact> rows = rows(before, full, own, at);
    boolean complete = !own.active() || (listing.unbroken() && !(full && own.contacts().isEmpty()));
    // If the registration is still active, it may have a contact that we never heard of.
    boolean othersImplied = !full && own.active() && rows.isEmpty();
    boolean doubtful =
        othersImplied || (!listing.requested() && before.terminals.mayHaveOvertaken(rows, at));
    TerminalTable terminals = before.terminals.listed(rows, at, complete && !doubtful);
    UserPresence user =
        before
            .with(doubtful ? terminals : terminals.unconfirmed(0))
            .reported(Kind.CONTACTS, at, rows.size())
            .revised(at);
    if (!rows.isEmpty()) {
      user = withContacts(user, before.terminals.lacksAnyOf(rows) || !listing.requested(), at);
      user =
          user.with(
              full
                  ? aliasesAfterFull(user, listing.document(), own)
                  : aliasesAfterPartial(user, listing.document()));
    } else if (complete) {
      user = user.unvouched(Standing.GONE, at);
      user = user.with(aliasesOfAbsentUser(user, listing.document(), at));
    } else {
      user = user.presumedRegistered(at);
    }
    return doubtful
        ? new RuleResult(user.awaited(at + PresenceTimes.OVERTAKING), Doubt.REFRESH)
        : new RuleResult(
            user,
            hintsAtAlias(user, listing.document()) && !listing.requested()
                ? Doubt.REFRESH
                : Doubt.NONE);
  }

  /** A terminal may be the author. It speaks of its own user at most, and proves nothing alone. */
  private static RuleResult relayed(
      UserPresence before, Reginfo document, Reginfo.Registration own, long at) {
    List<Reginfo.Contact> contacts =
        own.contacts().stream().map(contact -> withoutForeignGruus(contact, own.aor())).toList();
    List<RegisteredContact> rows =
        rows(
            before,
            document.full(),
            new Reginfo.Registration(own.aor(), own.active(), contacts),
            at);
    boolean confirmsDeregistration =
        rows.isEmpty()
            && !own.active()
            && !before.isVouchedFor()
            && before.log.hasReportSince(Kind.DEREGISTERED, at - PresenceTimes.SIMULTANEOUS);
    UserPresence user =
        before
            .with(before.terminals.listed(rows, at, confirmsDeregistration))
            .reported(Kind.RELAYED_CONTACTS, at, rows.size())
            .revised(at);
    return new RuleResult(
        rows.isEmpty()
            ? user.unvouched(confirmsDeregistration ? Standing.GONE : Standing.UNKNOWN, at)
            : withContacts(user, before.terminals.lacksAnyOf(rows), at));
  }

  private static Reginfo.Contact withoutForeignGruus(Reginfo.Contact contact, Identity user) {
    Binding told = contact.binding();
    Binding kept =
        new Binding(
            told.uri(),
            told.instance(),
            told.publicGruu().filter(gruu -> gruu.identity().equals(Optional.of(user))),
            Optional.empty(),
            told.features(),
            told.expires());
    return new Reginfo.Contact(contact.id(), contact.active(), contact.event(), kept);
  }

  /** To be told the same contacts again, only because we asked, is no sign of life. */
  private static UserPresence withContacts(UserPresence user, boolean signOfLife, long at) {
    UserPresence present =
        signOfLife || !user.isVouchedFor() ? user.registered().withNothingMissed() : user;
    return user.terminals.contacts().isEmpty()
        ? present.presumedRegistered(at)
        : present.with(present.registration.withoutPresumption());
  }

  /** The contacts after a registration element. The states decide; events are only hints. */
  private static List<RegisteredContact> rows(
      UserPresence user, boolean full, Reginfo.Registration registration, long at) {
    if (!registration.active()) {
      return List.of();
    }
    List<RegisteredContact> earlier = full ? List.of() : user.terminals.contacts();
    List<RegisteredContact> rows = new ArrayList<>(earlier);
    for (Reginfo.Contact told : registration.contacts()) {
      String uri = told.binding().uri();
      // Some notifiers give every contact one id, and some list a URI as both ended and active.
      rows.removeIf(
          row ->
              earlier.contains(row)
                  ? row.address().hasUri(uri) || row.id().equals(told.id())
                  : told.active() && row.address().hasUri(uri));
      if (told.active()) {
        rows.add(RegisteredContact.listed(told.id(), told.binding(), at, expiry(user, told, at)));
      }
    }
    return rows;
  }

  /** An active contact with expires="0" is a notifier's slip, not an expiry. */
  private static long expiry(UserPresence user, Reginfo.Contact told, long at) {
    long granted = user.grantedUntil();
    return told.binding()
        .expires()
        .filter(lifetime -> !lifetime.isZero())
        .map(lifetime -> at + lifetime.toSeconds())
        .orElse(granted > at ? granted : at + PresenceTimes.UNSTATED_LIFETIME);
  }

  /**
   * Identities of one subscription may be registered from other terminals; those are no aliases.
   */
  private static AssociatedIdentities aliasesAfterFull(
      UserPresence user, Reginfo document, Reginfo.Registration own) {
    // Many notifiers list only the identity that was subscribed to.
    if (document.registrations().size() == 1
        && !user.aliases().isEmpty()
        && user.associated.basis() == Basis.REGISTER) {
      return user.associated;
    }
    Set<String> contacts = activeUris(own);
    return user.associated.listed(
        user.identity(),
        document.registrations().stream()
            .filter(each -> activeUris(each).equals(contacts))
            .map(Reginfo.Registration::aor)
            .toList());
  }

  /** An alias stays one for as long as its contacts change with the user's. */
  private static AssociatedIdentities aliasesAfterPartial(UserPresence user, Reginfo document) {
    Set<String> own = uris(user);
    Set<String> changed =
        document.of(user.usableIdentity()).map(ReginfoRule::activeUris).orElse(Set.of());
    boolean inferred = user.associated.basis() == Basis.REGINFO;
    AssociatedIdentities aliases =
        user.associated.keeping(
            alias ->
                document
                    .of(alias)
                    .map(each -> each.active() ? own.containsAll(activeUris(each)) : own.isEmpty())
                    .orElse(!inferred || changed.isEmpty() || user.isBarred(alias)));
    boolean allListed = listsAll(document, user, aliases);
    return allListed && !changed.isEmpty()
        ? aliases.confirmed(AssociatedIdentities.WHILE_REGISTERED)
        : aliases;
  }

  /** The aliases stay, so that the pushes which are held for them are released on a return. */
  private static AssociatedIdentities aliasesOfAbsentUser(
      UserPresence user, Reginfo document, long at) {
    AssociatedIdentities kept =
        user.associated.keeping(
            alias -> document.of(alias).map(ReginfoRule::activeUris).orElse(Set.of()).isEmpty());
    return listsAll(document, user, kept)
        ? kept.confirmed(at + PresenceTimes.PROOF_LIFETIME)
        : kept;
  }

  private static boolean listsAll(Reginfo document, UserPresence user, AssociatedIdentities set) {
    return set.aliases().stream()
        .allMatch(alias -> user.isBarred(alias) || document.of(alias).isPresent());
  }

  /** A partial document may hint at a new alias, but does not show what other contacts that has. */
  private static boolean hintsAtAlias(UserPresence user, Reginfo document) {
    Set<String> own = uris(user);
    return !document.full()
        && !own.isEmpty()
        && document.registrations().stream()
            .anyMatch(each -> !user.isKnownAs(each.aor()) && activeUris(each).equals(own));
  }

  private static Set<String> uris(UserPresence user) {
    return user.terminals.contacts().stream()
        .map(contact -> contact.address().uri().toLowerCase(Locale.ROOT))
        .collect(Collectors.toSet());
  }

  static Set<String> activeUris(Reginfo.Registration registration) {
    return registration.contacts().stream()
        .filter(contact -> registration.active() && contact.active())
        .map(contact -> contact.binding().uri().toLowerCase(Locale.ROOT))
        .collect(Collectors.toSet());
  }
}
