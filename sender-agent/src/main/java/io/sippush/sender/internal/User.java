package io.sippush.sender.internal;

import io.sippush.gruu.Identity;
import io.sippush.internal.sip.message.SipMessage;
import org.jspecify.annotations.Nullable;

/**
 * One entry of the directory. There may be a million, so it holds little and no timer of its own.
 */
final class User {
  final Identity identity;

  // Read from any thread; all else belongs to the SIP thread.
  private volatile @Nullable Registration unpacked = Registration.NONE;
  private volatile byte[] packed = SipMessage.NO_BODY;
  volatile boolean subscribed;

  @Nullable Subscription subscription;

  /** Until when, in epoch seconds, someone waits for this user. */
  long awaitedUntil;

  /** When the entry was last of use, in epoch seconds. */
  long lastNews;

  /** When the agenda is next to attend to the user. */
  long wakeAt = Long.MAX_VALUE;

  /** Whether the entry is among the absent ones, of which there is a limit. */
  boolean countsAsAbsent;

  boolean forgotten;

  User(Identity identity) {
    this.identity = identity;
  }

  Registration registration() {
    Registration ready = unpacked;
    return ready == null ? SavedPresence.unpack(identity, packed) : ready;
  }

  void set(Registration changed) {
    unpacked = changed;
  }

  /** Trades a few microseconds at each later use for about a third of the memory. */
  void pack() {
    Registration ready = unpacked;
    if (ready != null) {
      packed = SavedPresence.pack(identity, ready);
      unpacked = null;
    }
  }
}
