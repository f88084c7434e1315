package io.sippush.sender.internal.presence;

import io.sippush.gruu.Gruu;
import io.sippush.sender.internal.presence.Destination.Audience;
import io.sippush.sender.internal.presence.PresenceNews.EveryTerminalMissed;
import io.sippush.sender.internal.presence.PresenceNews.PushDelivered;
import io.sippush.sender.internal.presence.PresenceNews.PushMissed;
import io.sippush.sender.internal.presence.RegistrationState.Standing;
import io.sippush.sender.internal.presence.SourceReport.Kind;

/** The answer to a push speaks for that target, at that moment. */
final class PushAnswerRule {
  private static final int NOT_FOUND = 404;
  private static final int UNAVAILABLE = 480;

  private PushAnswerRule() {}

  static RuleResult apply(UserPresence before, PushDelivered delivered, long at) {
    UserPresence user =
        before
            .withoutMissed(miss -> miss.target().equals(delivered.target()))
            .reported(Kind.DELIVERED, at, 0);
    if (!new TargetSelection(before, delivered.identity(), at).speaksForIdentity()) {
      return new RuleResult(user);
    }
    return switch (user.registration.standing()) {
      case REGISTERED, UNKNOWN -> new RuleResult(user);
      case UNREACHABLE -> new RuleResult(user.registered().revised(at));
      case GONE ->
          new RuleResult(
              user.unvouched(Standing.UNKNOWN, at)
                  .with(user.terminals.unlisted())
                  .withNothingMissed()
                  .revised(at),
              Doubt.REFRESH);
    };
  }

  static RuleResult apply(UserPresence before, PushMissed missed, long at) {
    if (missed.revision() != before.revision()) {
      return new RuleResult(before);
    }
    Destination destination = missed.destination();
    int status = missed.status();
    Gruu gruu = destination.gruu().orElse(null);
    // One terminal's refusal may have hidden another's silence.
    boolean hidesSilence =
        destination.audience() == Audience.MIXED && status != NOT_FOUND && status != UNAVAILABLE;
    // A terminal that is out of coverage for a moment draws a 480 as well.
    boolean hidesTerminal =
        gruu == null
            && status != NOT_FOUND
            && !before.isVouchedFor()
            && before.terminals.recent().mayHideTerminal(at);
    if (hidesSilence || hidesTerminal) {
      return new RuleResult(before.reported(Kind.MISSED, at, status));
    }
    boolean anyResource = status == NOT_FOUND || destination.audience() == Audience.WILLING;
    // A core also answers 480 when no contact matches Accept-Contact (RFC 3841 7.2.4).
    boolean forAll = gruu == null ? status == NOT_FOUND : anyResource;
    UserPresence user =
        before
            .withMissed(new MissedTarget(destination.uri(), forAll ? null : missed.resource(), at))
            .reported(status == 0 ? Kind.UNANSWERED : Kind.MISSED, at, status);
    if (gruu != null) {
      return new RuleResult(anyResource ? user.with(user.terminals.missed(gruu)) : user);
    }
    return anyResource && destination.uri().equals(user.usableIdentity().toString())
        ? foundNobody(user, at)
        : new RuleResult(user);
  }

  /** The next push starts afresh with the GRUUs. */
  static RuleResult apply(UserPresence before, EveryTerminalMissed missed, long at) {
    return missed.revision() == before.revision()
        ? foundNobody(before.withNothingMissed(), at)
        : new RuleResult(before);
  }

  private static RuleResult foundNobody(UserPresence user, long at) {
    return switch (user.registration.standing()) {
      // The core may have lost the registration, and our subscription with it.
      case REGISTERED ->
          new RuleResult(
              user.with(user.registration.with(Standing.UNREACHABLE))
                  .with(user.terminals.unlisted()),
              Doubt.REFRESH);
      case UNREACHABLE -> new RuleResult(user);
      case UNKNOWN, GONE ->
          new RuleResult(user.with(TerminalTable.EMPTY).unvouched(Standing.GONE, at));
    };
  }
}
