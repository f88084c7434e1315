package io.sippush.sender.internal;

import io.sippush.gruu.Identity;
import io.sippush.sender.Presence;
import io.sippush.sender.Terminal;
import io.sippush.sender.internal.presence.KnownTerminal;
import io.sippush.sender.internal.presence.SavedPresence;
import io.sippush.sender.internal.presence.TargetSelection;
import io.sippush.sender.internal.presence.UserPresence;
import java.time.Instant;
import java.util.List;
import java.util.Optional;

/** A user's presence as the API shows it, for one of the user's identities at one moment. */
public final class PresenceView implements Presence {
  private final TargetSelection selection;
  private final UserPresence user;
  private final Profiles profiles;

  PresenceView(TargetSelection selection, Profiles profiles) {
    this.selection = selection;
    this.user = selection.user();
    this.profiles = profiles;
  }

  public TargetSelection selection() {
    return selection;
  }

  @Override
  public Identity user() {
    return user.identity();
  }

  @Override
  public List<Identity> aliases() {
    return user.aliases();
  }

  @Override
  public State state() {
    return selection.state();
  }

  @Override
  public boolean watched() {
    return selection.isProvenAbsent();
  }

  @Override
  public Optional<Instant> expires() {
    return state() == State.REGISTERED
        ? Optional.of(Instant.ofEpochSecond(user.registeredUntil()))
        : Optional.empty();
  }

  @Override
  public List<Terminal> terminals() {
    return selection.terminals().stream().<Terminal>map(this::view).toList();
  }

  public TerminalView view(KnownTerminal terminal) {
    return new TerminalView(terminal, user.identity(), profiles);
  }

  @Override
  public byte[] save() {
    return SavedPresence.write(user);
  }

  @Override
  public String toString() {
    return user() + " " + state();
  }
}
