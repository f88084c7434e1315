package io.sippush.internal.gateway.store;

import io.sippush.internal.gateway.model.Priority;

/** The progress of a push to a group: a row, which its reader owns and may change. */
public final class Fanout {
  /** The store keeps the ordinal, so new ones go last. */
  public enum Stage {
    /** Members are still being given their deliveries. */
    EXPANDING,
    /** Members' deliveries are being cancelled. */
    CANCELLING,
    /** Nothing is left to do in the background. */
    SETTLED
  }

  public final DeliveryKey key;
  public final String initiator;
  public final long roster;
  public final Priority priority;

  /** The size of the group at acceptance. */
  public final int size;

  public Stage stage = Stage.EXPANDING;
  public boolean cancelled;

  /** The deliver-after time, or 0. */
  public long notBefore;

  /** The last member that was given a delivery. */
  public String lastMember = "";

  /** The last delivery that cancelling has looked at. */
  public int swept;

  public int expanded;
  public int pending;
  public int delivered;
  public int expired;
  public int membersCancelled;
  public int membersAborted;

  /** Members that have the push, may have it, or are being sent it. */
  public int exposed;

  public Fanout(DeliveryKey key, String initiator, long roster, Priority priority, int size) {
    this.key = key;
    this.initiator = initiator;
    this.roster = roster;
    this.priority = priority;
    this.size = size;
  }

  /** How many members the push is for; the group may have changed while it was expanded. */
  public int members() {
    return stage == Stage.SETTLED && !cancelled ? expanded : Math.max(size, expanded);
  }

  /** How many of them have no final state. */
  public int unfinished() {
    return pending + (stage == Stage.EXPANDING ? members() - expanded : 0);
  }
}
