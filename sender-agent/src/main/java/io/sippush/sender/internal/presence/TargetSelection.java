package io.sippush.sender.internal.presence;

import static java.util.Objects.requireNonNull;

import io.sippush.featuretags.PushResource;
import io.sippush.gruu.Gruu;
import io.sippush.gruu.Identity;
import io.sippush.gruu.internal.SipUri;
import io.sippush.sender.Presence;
import io.sippush.sender.internal.presence.AssociatedIdentities.Basis;
import io.sippush.sender.internal.presence.Destination.Audience;
import io.sippush.sender.internal.presence.RegistrationState.Standing;
import io.sippush.sender.internal.presence.TargetPlan.ResourceNotTaken;
import io.sippush.sender.internal.presence.TargetPlan.Send;
import io.sippush.sender.internal.presence.TargetPlan.TerminalAbsent;
import io.sippush.sender.internal.presence.TargetPlan.UserAbsent;
import java.util.List;
import java.util.Optional;

/**
 * Chooses where a push goes (SIP Push 8.1.2 step 2). To send wrongly costs one request, but to hold
 * wrongly loses the push; so a push is held only on proof, and no proof is older than an hour.
 *
 * @param user as of {@code now}
 * @param asked the identity that the push is for, which may be an alias
 */
public record TargetSelection(UserPresence user, Identity asked, long now) {

  /** Whether what is known of the user holds for the identity asked for. */
  boolean speaksForIdentity() {
    return asked.equals(user.identity())
        || user.isBarred(asked)
        || user.associated.areOnlyThisUsersAt(now)
        || (asked.equals(user.usableIdentity()) && now >= user.associated.sharedUntil());
  }

  /** The identity for To: the one asked for, unless that is barred. */
  public Identity addressee() {
    return user.isBarred(asked) ? user.usableIdentity() : asked;
  }

  /** A SIP URI where one is sure to reach the same terminals, since not every core routes tel. */
  private String publicIdentity() {
    Identity addressee = addressee();
    boolean replaced =
        !SipUri.isSip(addressee.toString())
            && speaksForIdentity()
            && user.associated.basis() != Basis.REGINFO
            && SipUri.isSip(user.usableIdentity().toString());
    return (replaced ? user.usableIdentity() : addressee).toString();
  }

  /** A canonical URI as a request needs it: with user=phone, if the push or the core gave that. */
  public String spelled(String uri) {
    for (Identity known : List.of(asked, user.identity(), user.usableIdentity())) {
      if (known.toString().equals(uri) && !known.requestUri().equals(uri)) {
        return known.requestUri();
      }
    }
    return uri;
  }

  public List<KnownTerminal> terminals() {
    return KnownTerminal.of(user, asked);
  }

  /** Whether the core has shown that nobody is registered, and will tell when somebody is. */
  public boolean isProvenAbsent() {
    if (user.isVouchedFor() || !user.willBeReported()) {
      return false;
    }
    String target = publicIdentity();
    return isListedAbsent()
        || (terminals().isEmpty()
            && user.missed.stream().anyMatch(miss -> miss.target().equals(target)));
  }

  /** That the user is away says nothing of an identity that others may have too. */
  public Presence.State state() {
    if (isProvenAbsent()) {
      return Presence.State.ABSENT;
    }
    return user.state() == Presence.State.ABSENT && !speaksForIdentity()
        ? Presence.State.UNKNOWN
        : user.state();
  }

  private boolean isListedAbsent() {
    return user.registration.standing() == Standing.GONE && isFullyListed();
  }

  private boolean isFullyListed() {
    return speaksForIdentity() && user.willBeReported() && user.terminals.isCompleteAt(now);
  }

  /** Whether a delivery to this target would be news. */
  public boolean isSurprisedByDeliveryTo(String target) {
    return user.state() == Presence.State.ABSENT
        || user.missed.stream().anyMatch(miss -> miss.target().equals(target));
  }

  /** For a push to all of the user's terminals. */
  public TargetPlan plan(PushResource resource) {
    if (isAbsentFor(resource)) {
      return new UserAbsent();
    }
    List<KnownTerminal> known = speaksForIdentity() ? terminals() : List.of();
    if (known.isEmpty()) {
      return toPublicIdentity(known, Audience.WILLING);
    }
    List<KnownTerminal> willing = known.stream().filter(each -> each.mayTake(resource)).toList();
    if (willing.isEmpty()) {
      boolean held =
          (isFullyListed() && known.stream().allMatch(this::hasProvenResources))
              || wasMissed(publicIdentity(), resource)
              || (user.isVouchedFor() && user.terminals.recent().isSettling(now));
      return held ? notTakenBy(known) : toPublicIdentity(willing, Audience.UNWILLING);
    }
    if (!user.isVouchedFor() && user.willBeReported() && wasMissed(publicIdentity(), resource)) {
      return new UserAbsent();
    }
    return reachesByGruu(willing)
        ? new Send(
            willing.stream().filter(each -> each.gruu() != null).map(each -> to(each)).toList())
        : toPublicIdentity(
            willing, willing.size() == known.size() ? Audience.WILLING : Audience.MIXED);
  }

  /** For a push to one terminal. */
  public TargetPlan plan(PushResource resource, Gruu wanted) {
    if (isAbsentFor(resource)) {
      return new UserAbsent();
    }
    List<KnownTerminal> known = terminals();
    KnownTerminal named =
        known.stream().filter(each -> wanted.equals(each.gruu())).findFirst().orElse(null);
    if (named == null) {
      return listsEveryGruu(known)
          ? new TerminalAbsent()
          : new Send(List.of(Destination.of(wanted)));
    }
    boolean willing = named.mayTake(resource);
    if (!willing && (hasProvenResources(named) || wasMissed(wanted.toString(), resource))) {
      return notTakenBy(List.of(named));
    }
    return new Send(
        List.of(
            new Destination(
                wanted.toString(),
                Optional.of(wanted),
                List.of(named),
                willing ? Audience.WILLING : Audience.UNWILLING)));
  }

  /** For a MESSAGE that is no SIP Push, and so is held only if nobody is there. */
  public TargetPlan planPlain(Optional<Gruu> wanted) {
    if (isProvenAbsent() && isListedAbsent()) {
      return new UserAbsent();
    } else if (wanted.filter(this::hasLeft).isPresent()) {
      return new TerminalAbsent();
    }
    return wanted
        .map(gruu -> new Send(List.of(Destination.of(gruu))))
        .orElseGet(() -> toPublicIdentity(List.of(), Audience.WILLING));
  }

  /** Of all the user's terminals, or of the one that a GRUU names. */
  public TerminalKinds kinds(PushResource resource, Optional<Gruu> wanted) {
    if (wanted.filter(this::hasLeft).isPresent()) {
      return TerminalKinds.NONE;
    } else if (wanted.isPresent()) {
      return TerminalKinds.of(
          terminals().stream().filter(each -> wanted.get().equals(each.gruu())).toList(),
          true,
          resource);
    }
    return TerminalKinds.of(
        speaksForIdentity() ? terminals() : List.of(), isFullyListed(), resource);
  }

  private boolean hasLeft(Gruu terminal) {
    List<KnownTerminal> known = terminals();
    return listsEveryGruu(known) && known.stream().noneMatch(each -> terminal.equals(each.gruu()));
  }

  private boolean isAbsentFor(PushResource resource) {
    return isProvenAbsent() && (isListedAbsent() || wasMissed(publicIdentity(), resource));
  }

  private boolean wasMissed(String target, PushResource resource) {
    return user.missed.stream().anyMatch(miss -> miss.covers(target, resource));
  }

  /**
   * Whether the terminal has said what it takes, recently and since the last unexplained change.
   */
  private boolean hasProvenResources(KnownTerminal terminal) {
    return terminal.listed()
        && hasSpokenSinceUnnamedChange(terminal)
        && requireNonNull(terminal.resources()).at() + PresenceTimes.PROOF_LIFETIME > now;
  }

  private boolean hasSpokenSinceUnnamedChange(KnownTerminal terminal) {
    StatedResources stated = terminal.resources();
    return stated != null
        && stated.at() + PresenceTimes.OVERTAKING > user.terminals.recent().unnamedAt();
  }

  private boolean reachesByGruu(List<KnownTerminal> willing) {
    boolean anyLeftToTry = false;
    boolean allHaveOne = true;
    for (KnownTerminal terminal : willing) {
      // Only the public identity reaches a terminal that is sure to want the push but has no GRUU.
      if (terminal.gruu() == null && terminal.resources() != null) {
        return false;
      }
      // Its refusal would end the push, so it must be likely to take it, or sure to have no rival.
      anyLeftToTry |=
          terminal.gruu() != null
              && !terminal.isMissed(user)
              && (terminal.negotiation() != null
                  || hasSpokenSinceUnnamedChange(terminal)
                  || isFullyListed());
      allHaveOne &= terminal.gruu() != null;
    }
    // When every GRUU has failed, only a live subscription can show that no other terminal exists.
    return anyLeftToTry || (allHaveOne && user.isSubscribed() && isFullyListed());
  }

  /** Under an alias the same terminal has another GRUU. */
  private boolean listsEveryGruu(List<KnownTerminal> known) {
    return isFullyListed()
        && user.aliases().isEmpty()
        && !known.isEmpty()
        && known.stream()
            .allMatch(
                each -> each.listed() && each.gruu() != null && each.gruu().identity().isPresent());
  }

  private static Destination to(KnownTerminal terminal) {
    Gruu gruu = requireNonNull(terminal.gruu());
    return new Destination(gruu.toString(), Optional.of(gruu), List.of(terminal), Audience.WILLING);
  }

  private Send toPublicIdentity(List<KnownTerminal> willing, Audience audience) {
    return new Send(
        List.of(new Destination(publicIdentity(), Optional.empty(), willing, audience)));
  }

  private static ResourceNotTaken notTakenBy(List<KnownTerminal> terminals) {
    return new ResourceNotTaken(
        terminals.stream()
            .flatMap(each -> requireNonNull(each.resources()).ids().stream())
            .distinct()
            .sorted()
            .toList());
  }
}
