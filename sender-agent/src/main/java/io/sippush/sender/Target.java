package io.sippush.sender;

import static java.util.Objects.requireNonNull;

import io.sippush.gruu.Gruu;
import io.sippush.sender.internal.MessageForm;
import io.sippush.sender.internal.PresenceView;
import io.sippush.sender.internal.TerminalView;
import io.sippush.sender.internal.presence.Destination;
import io.sippush.sender.internal.presence.TargetPlan;
import io.sippush.sender.internal.presence.TargetSelection;
import java.util.List;
import java.util.Optional;

/**
 * Where one attempt goes.
 *
 * @param uri the Request-URI
 * @param to the URI for To
 * @param terminals those that it is meant for; none if we know of none
 */
record Target(Destination destination, String uri, String to, List<TerminalView> terminals) {

  /** Where a push goes now, or why it is held. A temporary GRUU has no presence. */
  static TargetPlan plan(Push push, Optional<PresenceView> presence) {
    Gruu terminal = push.terminal;
    if (presence.isEmpty()) {
      return new TargetPlan.Send(List.of(Destination.of(requireNonNull(terminal))));
    }
    TargetSelection selection = presence.get().selection();
    if (push.form instanceof MessageForm.Plain) {
      return selection.planPlain(Optional.ofNullable(terminal));
    }
    return terminal == null
        ? selection.plan(push.resource)
        : selection.plan(push.resource, terminal);
  }

  /** The targets of a plan; none if it holds the push. */
  static List<Target> of(TargetPlan plan, Optional<PresenceView> presence) {
    return plan instanceof TargetPlan.Send send
        ? send.destinations().stream().map(each -> of(each, presence)).toList()
        : List.of();
  }

  private static Target of(Destination destination, Optional<PresenceView> presence) {
    return presence
        .map(
            user ->
                new Target(
                    destination,
                    user.selection().spelled(destination.uri()),
                    user.selection().spelled(user.selection().addressee().toString()),
                    destination.terminals().stream().map(user::view).toList()))
        .orElseGet(() -> new Target(destination, destination.uri(), destination.uri(), List.of()));
  }

  /** A forked INVITE connects one terminal, so only a single one can be known to take sessions. */
  boolean takesSessions() {
    return terminals.size() == 1 && terminals.get(0).takesSessions();
  }

  boolean takesDeflate() {
    return destination.gruu().isPresent()
        && terminals.stream().anyMatch(TerminalView::takesDeflate);
  }

  /** The smallest Push-MsgSize that a profile advises. */
  long advisedSize() {
    long smallest = Long.MAX_VALUE;
    for (Terminal terminal : terminals) {
      smallest =
          Math.min(
              smallest,
              terminal
                  .profile()
                  .map(profile -> profile.messageSize().orElse(Long.MAX_VALUE))
                  .orElse(Long.MAX_VALUE));
    }
    return smallest;
  }
}
