package io.sippush.sender;

import io.sippush.gruu.Gruu;
import io.sippush.sender.internal.PresenceView;
import io.sippush.sender.internal.TerminalView;
import java.util.List;
import java.util.Optional;

/**
 * Where one attempt goes.
 *
 * @param uri the Request-URI
 * @param terminals those that it may reach; none if we know of none
 */
record Target(String uri, Optional<Gruu> gruu, List<Terminal> terminals) {

  static Target of(Terminal terminal) {
    return new Target(terminal.gruu().orElseThrow().toString(), terminal.gruu(), List.of(terminal));
  }

  /** The targets of a push (SIP Push 8.1.2 step 2); none if it is known that nothing takes it. */
  static List<Target> of(Push push, Optional<PresenceView> presence) {
    List<Terminal> known = presence.map(Presence::terminals).orElse(List.of());
    Gruu wanted = push.terminal;
    if (wanted != null) {
      List<Terminal> named =
          known.stream().filter(terminal -> terminal.gruu().equals(Optional.of(wanted))).toList();
      boolean missing =
          named.isEmpty() && presence.filter(PresenceView::knowsEveryGruu).isPresent();
      boolean unwilling = !named.isEmpty() && !mayTake(named.get(0), push);
      return missing || unwilling
          ? List.of()
          : List.of(new Target(wanted.toString(), Optional.of(wanted), named));
    }
    if (known.isEmpty()) {
      return List.of(new Target(String.valueOf(push.user), Optional.empty(), known));
    }
    List<Terminal> willing = known.stream().filter(terminal -> mayTake(terminal, push)).toList();
    List<Terminal> withGruu =
        willing.stream().filter(terminal -> terminal.gruu().isPresent()).toList();
    // Only the public identity reaches a terminal that is sure to want the push but has no GRUU.
    boolean oneLeftOut =
        willing.stream()
            .anyMatch(terminal -> terminal.gruu().isEmpty() && terminal.resources().isPresent());
    if (!withGruu.isEmpty() && !oneLeftOut) {
      return withGruu.stream().map(Target::of).toList();
    }
    return willing.isEmpty()
        ? List.of()
        : List.of(new Target(String.valueOf(push.user), Optional.empty(), willing));
  }

  private static boolean mayTake(Terminal terminal, Push push) {
    return terminal.resources().map(resources -> resources.contains(push.resource)).orElse(true);
  }

  /** A forked INVITE connects one terminal, so only a single one can be known to take sessions. */
  boolean takesSessions() {
    return terminals.size() == 1 && terminals.get(0).takesSessions();
  }

  boolean takesDeflate() {
    return gruu.isPresent()
        && terminals.stream()
            .anyMatch(terminal -> terminal instanceof TerminalView view && view.takesDeflate());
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
