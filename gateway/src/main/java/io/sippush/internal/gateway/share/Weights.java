package io.sippush.internal.gateway.share;

/** The initiators' claims on what they share. */
public interface Weights {
  /** At least 1, also for a name that is no longer configured. */
  int of(String initiator);

  /** Whether there is anyone to share with. */
  boolean areSeveral();
}
