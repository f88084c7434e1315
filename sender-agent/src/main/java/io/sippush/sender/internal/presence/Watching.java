package io.sippush.sender.internal.presence;

/**
 * Our own interest in a user.
 *
 * @param subscribed whether the core has an active reg-event subscription of ours
 * @param awaitedUntil until when we want news even of an absent user
 */
record Watching(boolean subscribed, long awaitedUntil) {
  static final Watching NONE = new Watching(false, 0);
}
