package io.sippush.sender.internal;

import io.sippush.gruu.Identity;
import io.sippush.sender.internal.presence.SavedPresence;
import io.sippush.sender.internal.presence.UserPresence;
import org.jspecify.annotations.Nullable;

/** One user in a directory. There may be a million, so it holds little and no timer of its own. */
final class DirectoryEntry {
  final Identity identity;

  /** A {@link UserPresence}, or its packed bytes. Read from any thread. */
  private volatile Object state;

  /** Shared by many users, and so left out of the packed bytes. */
  private volatile @Nullable String scscf;

  // The rest belongs to the SIP thread.
  @Nullable Subscription subscription;

  /** When the agenda is next to attend to the user. */
  long wakeAt = Long.MAX_VALUE;

  /** Whether the entry is among the absent ones, of which there is a limit. */
  boolean countsAsAbsent;

  boolean forgotten;

  DirectoryEntry(Identity identity) {
    this.identity = identity;
    state = UserPresence.unknown(identity);
  }

  UserPresence user() {
    Object current = state;
    return current instanceof byte[] packed
        ? SavedPresence.unpack(identity, scscf, packed)
        : (UserPresence) current;
  }

  void set(UserPresence user) {
    state = user;
  }

  /** Trades a few microseconds at each later use for about a quarter of the memory. */
  void pack() {
    if (state instanceof UserPresence user) {
      scscf = user.scscf().map(String::intern).orElse(null);
      state = SavedPresence.pack(user);
    }
  }
}
