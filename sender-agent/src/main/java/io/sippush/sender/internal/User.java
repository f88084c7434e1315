package io.sippush.sender.internal;

import io.sippush.gruu.Identity;
import org.jspecify.annotations.Nullable;

/**
 * One entry of the directory. There may be a million, so it holds little and no timer of its own.
 */
final class User {
  final Identity identity;

  // Read from any thread; all else belongs to the SIP thread.
  private volatile Registration registration = Registration.NONE;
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
    return registration;
  }

  void set(Registration changed) {
    registration = changed;
  }
}
