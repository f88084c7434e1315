package io.sippush.sender.internal.presence;

import io.sippush.gruu.Identity;
import io.sippush.gruu.internal.SipUri;
import io.sippush.internal.sip.message.AssociatedUris;
import io.sippush.sender.Presence;
import io.sippush.sender.internal.presence.RegistrationState.Standing;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** All that is known of one user. Immutable; only {@link PresenceTransition} makes the next one. */
public final class UserPresence {
  private static final int MAX_MISSED_TARGETS = 16;

  private final Identity identity;
  final AssociatedIdentities associated;
  final RegistrationState registration;
  final TerminalTable terminals;
  final List<MissedTarget> missed;
  final Watching watching;
  final ReportLog log;

  UserPresence(
      Identity identity,
      AssociatedIdentities associated,
      RegistrationState registration,
      TerminalTable terminals,
      List<MissedTarget> missed,
      Watching watching,
      ReportLog log) {
    this.identity = identity;
    this.associated = associated;
    this.registration = registration;
    this.terminals = terminals;
    this.missed = List.copyOf(missed);
    this.watching = watching;
    this.log = log;
  }

  public static UserPresence unknown(Identity identity) {
    return new UserPresence(
        identity,
        AssociatedIdentities.NONE,
        RegistrationState.NONE,
        TerminalTable.EMPTY,
        List.of(),
        Watching.NONE,
        ReportLog.EMPTY);
  }

  public Identity identity() {
    return identity;
  }

  public List<Identity> aliases() {
    return associated.aliases();
  }

  /** The user's own identity, then the aliases. */
  public List<Identity> identities() {
    return Stream.concat(Stream.of(identity), aliases().stream()).toList();
  }

  public boolean isKnownAs(Identity name) {
    return identity.equals(name) || aliases().contains(name);
  }

  /** The identity to put in a request: the user's own, unless that is barred or only a number. */
  public Identity usableIdentity() {
    boolean ownWillDo =
        !isBarred(identity)
            && (SipUri.isSip(identity.toString())
                || associated.basis() == AssociatedIdentities.Basis.REGINFO);
    return ownWillDo
        ? identity
        : AssociatedUris.defaultOf(associated.usable(identity)).orElse(identity);
  }

  boolean hasUsableIdentities(List<Identity> set) {
    return Set.copyOf(associated.usable(identity)).equals(Set.copyOf(set));
  }

  boolean isBarred(Identity name) {
    return associated.barred().contains(name);
  }

  public Optional<String> scscf() {
    return Optional.ofNullable(registration.scscf());
  }

  public Presence.State state() {
    return switch (registration.standing()) {
      case REGISTERED -> Presence.State.REGISTERED;
      case GONE, UNREACHABLE -> Presence.State.ABSENT;
      case UNKNOWN -> Presence.State.UNKNOWN;
    };
  }

  /** Whether the latest word is that the user is registered, whatever pushes have met. */
  public boolean isVouchedFor() {
    return registration.isVouchedFor();
  }

  public boolean isSubscribed() {
    return watching.subscribed();
  }

  /** Whether the core will tell us of the next terminal that registers. */
  boolean willBeReported() {
    return watching.subscribed() || registration.thirdParty();
  }

  public List<SourceReport> reports() {
    return log.reports();
  }

  /** An answer to a push counts only if this is the same as when the push left. */
  public long revision() {
    return log.revision();
  }

  public boolean isAwaitedAt(long time) {
    return watching.awaitedUntil() > time;
  }

  /** When the registration runs out; 0 if nothing vouches for one. */
  public long registeredUntil() {
    return !isVouchedFor()
        ? 0
        : Math.max(
            registration.until(),
            terminals.contacts().stream().mapToLong(RegisteredContact::expires).max().orElse(0));
  }

  /** How long the registration that a third-party REGISTER told of lasts; or 0. */
  public long grantedUntil() {
    return registration.thirdParty() && !registration.presumed() ? registeredUntil() : 0;
  }

  /** Until when the user should have a subscription. */
  public long neededUntil() {
    return Math.max(registeredUntil(), watching.awaitedUntil());
  }

  /** Until when the entry is worth keeping. */
  public long keptUntil() {
    return Math.max(
        neededUntil(), Math.max(log.heardAt(), registeredUntil()) + PresenceTimes.PROOF_LIFETIME);
  }

  /** Until when a restart could use it; or 0. Of an absent user, only the aliases are of use. */
  public long worthSavingUntil() {
    return isVouchedFor() || aliases().isEmpty()
        ? registeredUntil()
        : Math.min(associated.confirmedUntil(), keptUntil());
  }

  public boolean hasListOfContacts() {
    return terminals.isListed();
  }

  /** When to ask for the list of contacts again, because a held push rests on it. */
  public long listRenewalDue() {
    long due = terminals.listedAt() + PresenceTimes.PROOF_RENEWAL;
    return terminals.isListed() && isAwaitedAt(due) ? due : Long.MAX_VALUE;
  }

  /** The first time at which {@link #at} gives something else. */
  public long nextChange() {
    long next = nextExpiry();
    for (MissedTarget miss : missed) {
      next = Math.min(next, miss.lapsesAt());
    }
    // Only a push that waits is awaited for longer than a REGISTER is.
    boolean pushWaits = isAwaitedAt(log.heardAt() + PresenceTimes.OVERTAKING);
    return Math.min(pushWaits ? Math.min(next, terminals.recent().settlesAt()) : next, staleAt());
  }

  long nextExpiry() {
    long next = registration.until() > 0 ? registration.until() : Long.MAX_VALUE;
    for (RegisteredContact contact : terminals.contacts()) {
      next = Math.min(next, contact.expires());
    }
    return next;
  }

  /** News may be lost, so what we knew of a user who is not registered lasts only so long. */
  private long staleAt() {
    boolean blank = registration.standing() == Standing.UNKNOWN && terminals.isEmpty();
    return blank || isVouchedFor()
        ? Long.MAX_VALUE
        : (terminals.isListed() ? terminals.listedAt() : log.heardAt())
            + PresenceTimes.PROOF_LIFETIME;
  }

  /** The state at a later time, with no news in between. This very object if nothing has lapsed. */
  public UserPresence at(long now) {
    if (nextChange() > now) {
      return this;
    }
    UserPresence user =
        with(terminals.withoutExpired(now))
            .settled(now)
            .with(
                registration.until() > now ? registration : registration.withoutUnnamedTerminals())
            .withoutMissed(miss -> miss.lapsesAt() <= now);
    if (isVouchedFor() && registeredUntil() <= now) {
      user =
          registration.presumed()
              ? user.unvouched(Standing.UNKNOWN, registeredUntil())
              : user.with(TerminalTable.EMPTY).unvouched(Standing.GONE, registeredUntil());
    }
    return user.staleAt() > now
        ? user
        : user.with(TerminalTable.EMPTY)
            .with(user.registration.with(Standing.UNKNOWN))
            .withNothingMissed();
  }

  UserPresence settled(long now) {
    return with(terminals.with(terminals.recent().at(now)));
  }

  /** A set that has ended may not be formed again, so a return leaves the aliases unconfirmed. */
  UserPresence registered() {
    return with(registration.with(Standing.REGISTERED))
        .with(isVouchedFor() ? associated : associated.confirmed(0));
  }

  /** A terminal has spoken, and so is registered for a time that we can only guess. */
  UserPresence presumedRegistered(long at) {
    return isVouchedFor() && registeredUntil() > at
        ? registered()
        : registered().lasting(at + PresenceTimes.UNSTATED_LIFETIME, true);
  }

  UserPresence lasting(long until, boolean guessed) {
    return with(registration.lasting(until, guessed));
  }

  /** What pushes met while the user was registered says nothing of who has left. */
  UserPresence unvouched(Standing standing, long at) {
    return withoutMissed(miss -> isVouchedFor())
        .with(registration.withoutUnnamedTerminals().with(standing))
        .with(
            associated.confirmed(
                Math.min(associated.confirmedUntil(), at + PresenceTimes.PROOF_LIFETIME)))
        .with(log.heard(at));
  }

  UserPresence reported(SourceReport.Kind kind, long at, long number) {
    return with(log.with(new SourceReport(kind, at, number)));
  }

  /** Notes news of the registration, which outdates the answers to pushes that are under way. */
  UserPresence revised(long at) {
    return with(log.heard(at).revised());
  }

  UserPresence subscribed(boolean active) {
    return with(new Watching(active, watching.awaitedUntil()));
  }

  UserPresence awaited(long until) {
    return with(new Watching(watching.subscribed(), Math.max(watching.awaitedUntil(), until)));
  }

  UserPresence withoutAlias(Identity alias) {
    return with(associated.keeping(each -> !each.equals(alias)));
  }

  UserPresence withMissed(MissedTarget miss) {
    List<MissedTarget> all = new ArrayList<>(missed);
    all.removeIf(
        old ->
            old.target().equals(miss.target()) && Objects.equals(old.resource(), miss.resource()));
    all.add(miss);
    return with(all.subList(Math.max(0, all.size() - MAX_MISSED_TARGETS), all.size()));
  }

  UserPresence withoutMissed(Predicate<MissedTarget> outdated) {
    return missed.isEmpty() ? this : with(missed.stream().filter(outdated.negate()).toList());
  }

  UserPresence withNothingMissed() {
    return with(List.of());
  }

  UserPresence with(AssociatedIdentities changed) {
    return new UserPresence(identity, changed, registration, terminals, missed, watching, log);
  }

  UserPresence with(RegistrationState changed) {
    return new UserPresence(identity, associated, changed, terminals, missed, watching, log);
  }

  UserPresence with(TerminalTable changed) {
    return new UserPresence(identity, associated, registration, changed, missed, watching, log);
  }

  private UserPresence with(List<MissedTarget> changed) {
    return new UserPresence(identity, associated, registration, terminals, changed, watching, log);
  }

  UserPresence with(Watching changed) {
    return new UserPresence(identity, associated, registration, terminals, missed, changed, log);
  }

  UserPresence with(ReportLog changed) {
    return new UserPresence(
        identity, associated, registration, terminals, missed, watching, changed);
  }

  private List<Object> parts() {
    return List.of(identity, associated, registration, terminals, missed, watching, log);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof UserPresence that && (this == that || parts().equals(that.parts()));
  }

  @Override
  public int hashCode() {
    return parts().hashCode();
  }

  @Override
  public String toString() {
    return parts().toString();
  }
}
