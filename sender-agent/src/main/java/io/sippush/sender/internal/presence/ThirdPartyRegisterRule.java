package io.sippush.sender.internal.presence;

import io.sippush.gruu.internal.Binding;
import io.sippush.sender.internal.presence.PresenceNews.EnclosedRegister;
import io.sippush.sender.internal.presence.PresenceNews.RelayedRegister;
import io.sippush.sender.internal.presence.PresenceNews.ThirdPartyRegister;
import io.sippush.sender.internal.presence.RegistrationState.Standing;
import io.sippush.sender.internal.presence.SourceReport.Kind;
import java.time.Duration;
import java.util.List;

/**
 * A third-party REGISTER says that something changed, for how long, and at which S-CSCF. Which
 * terminal it was, only the enclosed REGISTER says; whether others remain, only the enclosed 200.
 */
final class ThirdPartyRegisterRule {
  private ThirdPartyRegisterRule() {}

  static RuleResult apply(UserPresence before, ThirdPartyRegister register, long at) {
    if (register.request().filter(request -> isOvertaken(request, before.terminals)).isPresent()) {
      return new RuleResult(before, Doubt.AWAIT_NOTIFY);
    }
    boolean arrives = register.granted() > 0;
    TerminalTable terminals = terminals(before.terminals, register, at);
    UserPresence user =
        reported(before, register, at)
            .with(before.registration.reportedBy(register.scscf().orElse(null)))
            .with(terminals.unconfirmed(arrives ? at : 0))
            .revised(at);
    user = arrives ? arrived(user, register, at) : left(user, before.terminals, register, at);
    if ((arrives && !renewsKnownContacts(before, register)) || returned(before, user)) {
      user = user.withNothingMissed().with(user.associated.afterNewTerminal());
    }
    if (user.isVouchedFor() && !register.associated().isEmpty()) {
      user =
          user.with(
              user.associated.associated(
                  user.identity(),
                  register.identity(),
                  register.associated(),
                  before.registeredUntil()));
    }
    if (arrives || before.isVouchedFor()) {
      // The subscription stays until the notifier has had its say.
      user = user.awaited(at + PresenceTimes.OVERTAKING);
    }
    // Only a full document can show that a new alias has no other user's terminals as well.
    boolean gainsAlias = before.isVouchedFor() && !before.aliases().containsAll(user.aliases());
    boolean unsettled = gainsAlias || !(arrives || user.terminals.isListed());
    return new RuleResult(user, unsettled ? Doubt.REFRESH : Doubt.unlessNotified(user, at));
  }

  /** It can only make us try harder, since its author may not be the user's own terminal. */
  static RuleResult apply(UserPresence before, RelayedRegister register, long at) {
    UserPresence user =
        before
            .reported(Kind.RELAYED_REGISTER, at, 0)
            .with(before.terminals.changed(at))
            .with(before.associated.afterNewTerminal())
            .withNothingMissed()
            .revised(at);
    return new RuleResult(
        register.leaves() ? user : user.presumedRegistered(at), Doubt.AWAIT_NOTIFY);
  }

  private static boolean isOvertaken(EnclosedRegister request, TerminalTable known) {
    return request.contacts().stream()
        .flatMap(asked -> known.contactAt(asked.uri()).stream())
        .anyMatch(contact -> request.sequence().isBefore(contact.sequence()));
  }

  private static TerminalTable terminals(
      TerminalTable known, ThirdPartyRegister register, long at) {
    EnclosedRegister request = register.request().orElse(null);
    TerminalTable table = known;
    if (request != null) {
      table = requested(known, request, register.granted(), at);
    } else if (register.granted() > 0) {
      table = known.changed(at);
    } else if (!known.contacts().isEmpty()) {
      table = known.unlisted();
    }
    if (register.bindings().isEmpty()) {
      return request == null ? table.with(table.recent().granted(register.granted(), at)) : table;
    }
    long unstated = register.granted() > 0 ? register.granted() : PresenceTimes.UNSTATED_LIFETIME;
    List<RegisteredContact> listed =
        register.bindings().get().stream()
            .map(
                binding ->
                    RegisteredContact.listed(
                        binding.uri(),
                        binding,
                        at,
                        at + binding.expires().map(Duration::toSeconds).orElse(unstated)))
            .toList();
    // That the last terminal de-registers is no surprise, however soon it does.
    boolean explained = request != null && table.contacts().isEmpty();
    return table.listed(listed, at, explained || !table.mayHaveOvertaken(listed, at));
  }

  private static TerminalTable requested(
      TerminalTable known, EnclosedRegister request, long granted, long at) {
    if (request.contacts().isEmpty()) {
      return known.contacts().isEmpty() ? known : TerminalTable.EMPTY;
    }
    TerminalTable table = known;
    for (Binding asked : request.contacts()) {
      table =
          adds(asked, granted)
              ? table.registered(contact(asked, request.sequence(), table, at, at + granted))
              : table.deregistered(asked.uri());
    }
    return table;
  }

  private static boolean adds(Binding asked, long granted) {
    return granted > 0 && asked.expires().filter(Duration::isZero).isEmpty();
  }

  private static List<Binding> added(ThirdPartyRegister register) {
    return register.request().stream()
        .flatMap(request -> request.contacts().stream())
        .filter(asked -> adds(asked, register.granted()))
        .toList();
  }

  /** GRUUs are the registrar's to give, so any that the terminal has written are left out. */
  private static RegisteredContact contact(
      Binding asked, RegisterSequence sequence, TerminalTable known, long at, long expires) {
    TerminalAddress address = TerminalAddress.of(asked.uri(), asked.instance().orElse(null), null);
    // With no tags at all it has not said what it takes (7.2.1), unless it has dropped them (6.1).
    boolean says =
        asked.features().statesCapabilities()
            || known.contactOf(address).map(RegisteredContact::resources).isPresent();
    return new RegisteredContact(
        asked.uri(),
        address,
        says ? StatedResources.inFull(asked.features(), at) : null,
        asked.features().methods().contains("INVITE"),
        SmsSupport.of(asked.features(), SmsSupport.NOT_TAKEN),
        expires,
        sequence);
  }

  private static UserPresence arrived(UserPresence user, ThirdPartyRegister register, long at) {
    RegistrationState known = user.registration;
    UserPresence registered = user.registered();
    boolean named = register.bindings().isPresent() || !added(register).isEmpty();
    if (named && !user.terminals.contacts().isEmpty()) {
      return registered.with(
          register.bindings().isPresent()
              ? registered.registration.withoutUnnamedTerminals()
              : registered.registration.withoutPresumption());
    }
    // An earlier grant that outlasts this one may be another terminal's.
    long until = at + register.granted();
    return registered.lasting(until, !known.presumed() && known.until() > until);
  }

  private static UserPresence left(
      UserPresence user, TerminalTable before, ThirdPartyRegister register, long at) {
    boolean listed = register.bindings().isPresent();
    boolean named = register.request().isPresent();
    if (!user.terminals.contacts().isEmpty() && (listed || (named && user.isVouchedFor()))) {
      return (user.isVouchedFor() ? user : user.registered()).lasting(0, false);
    }
    boolean lastKnownHasLeft =
        named
            && !before.contacts().isEmpty()
            && user.terminals.isEmpty()
            && user.registration.withoutPresumption().until() == 0;
    // Unless this has just been reported, somebody was registered of whom we did not know.
    boolean repeated =
        user.registration.standing() == Standing.GONE
            && before.listedAt() + PresenceTimes.OVERTAKING > at;
    UserPresence left = user.withNothingMissed();
    return listed || repeated
        ? left.unvouched(Standing.GONE, at)
        : left.with(user.terminals.unlisted())
            .unvouched(lastKnownHasLeft ? Standing.GONE : Standing.UNKNOWN, at);
  }

  /** A plain refresh changes nothing that a push has found out. */
  private static boolean renewsKnownContacts(UserPresence before, ThirdPartyRegister register) {
    List<Binding> added = added(register);
    return before.registration.standing() == Standing.REGISTERED
        && !added.isEmpty()
        && added.stream().allMatch(asked -> before.terminals.contactAt(asked.uri()).isPresent());
  }

  private static boolean returned(UserPresence before, UserPresence after) {
    return !before.isVouchedFor() && after.isVouchedFor();
  }

  private static UserPresence reported(UserPresence before, ThirdPartyRegister register, long at) {
    long granted = register.granted();
    UserPresence user =
        before.reported(granted > 0 ? Kind.REGISTERED : Kind.DEREGISTERED, at, granted);
    if (register.request().isPresent()) {
      List<Binding> added = added(register);
      user =
          added.isEmpty()
              ? user.reported(Kind.CONTACT_REMOVED, at, 0)
              : user.reported(
                  Kind.CONTACT_ADDED, at, added.get(0).features().pushResources().size());
    }
    return register.bindings().isPresent()
        ? user.reported(Kind.BINDINGS, at, register.bindings().get().size())
        : user;
  }
}
