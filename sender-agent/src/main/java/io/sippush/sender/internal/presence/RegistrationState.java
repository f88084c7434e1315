package io.sippush.sender.internal.presence;

import org.jspecify.annotations.Nullable;

/**
 * The registration as a whole.
 *
 * @param until how long terminals that no contact stands for are registered; or 0
 * @param presumed whether that time is a guess, so that its passing says nothing
 * @param thirdParty whether the core sends us REGISTER for this user, and so will tell of a return
 * @param scscf the URI of the S-CSCF that serves the user
 */
record RegistrationState(
    Standing standing, long until, boolean presumed, boolean thirdParty, @Nullable String scscf) {
  static final RegistrationState NONE =
      new RegistrationState(Standing.UNKNOWN, 0, false, false, null);

  /** Saved presence keeps the ordinal. None of these is by itself a reason to hold a push. */
  enum Standing {
    /** Nothing was heard, or one terminal has left and others may remain. */
    UNKNOWN,
    REGISTERED,
    /** Every terminal that we knew of has left. */
    GONE,
    /** Registered as far as the core has said, but a push found nobody. */
    UNREACHABLE
  }

  /** Whether the latest word is that the user is registered. */
  boolean isVouchedFor() {
    return standing == Standing.REGISTERED || standing == Standing.UNREACHABLE;
  }

  RegistrationState with(Standing changed) {
    return new RegistrationState(changed, until, presumed, thirdParty, scscf);
  }

  RegistrationState lasting(long time, boolean guessed) {
    return new RegistrationState(standing, time, guessed, thirdParty, scscf);
  }

  RegistrationState withoutUnnamedTerminals() {
    return lasting(0, false);
  }

  RegistrationState withoutPresumption() {
    return presumed ? withoutUnnamedTerminals() : this;
  }

  RegistrationState reportedBy(@Nullable String server) {
    return new RegistrationState(standing, until, presumed, true, server == null ? scscf : server);
  }
}
