package io.sippush.sender.internal;

import io.sippush.sender.internal.presence.PresenceNews;

/** Where the senders of a cluster send their news, to be applied under a lock. It never blocks. */
public interface SharedPresenceStore {
  /** Takes news that was heard at a time, in epoch seconds. */
  void keep(PresenceNews news, long at);

  /** Whether too much news waits, so that requests which bring more should be refused. */
  boolean isFull();
}
