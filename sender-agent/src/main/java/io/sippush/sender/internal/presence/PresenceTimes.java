package io.sippush.sender.internal.presence;

import java.time.Duration;

/** How long each kind of knowledge lasts, in seconds. */
public final class PresenceTimes {
  /** How long a reason to hold a push counts as proof. A million holds cost 278 checks a second. */
  public static final long PROOF_LIFETIME = Duration.ofHours(1).toSeconds();

  /** The age at which a list of contacts is asked for again, so that a hold need not lapse. */
  static final long PROOF_RENEWAL = Duration.ofMinutes(50).toSeconds();

  /** How long after the last push for an absent user we go on listening for a return. */
  public static final long AWAITED_FOR = Duration.ofDays(1).toSeconds();

  /** How long news that carries no expiry is believed. */
  static final long UNSTATED_LIFETIME = Duration.ofDays(7).toSeconds();

  /** A request is repeated for this long (RFC 3261 Timer F), so later news can overtake it. */
  static final long OVERTAKING = 32;

  /** Reports of one event come within this of each other. */
  public static final long SIMULTANEOUS = 2;

  private PresenceTimes() {}
}
