package io.sippush.sender;

import io.sippush.gruu.Identity;
import java.time.Instant;
import java.util.List;
import java.util.Optional;

/** What the sender knows of one user at one moment. Immutable; not for others to implement. */
public interface Presence {

  /** Whether the user can be reached. */
  enum State {
    REGISTERED,
    /** De-registered, expired, or answered with 404 or 480. See {@link Presence#watched}. */
    ABSENT,
    /** Never heard of, forgotten, or one terminal has left and others may remain. It is tried. */
    UNKNOWN
  }

  /** The identity under which the user is known, which may be an alias of the one asked for. */
  Identity user();

  /** The other identities of the implicit registration set. They reach the same terminals. */
  List<Identity> aliases();

  State state();

  /**
   * Whether this user is proven absent, and the core will tell us of the return. Pushes then end
   * {@link Outcome.Unavailable} with nothing sent. A proof lasts an hour, unless the core renews
   * it. Where it is only a 480 to one push, each other resource is still tried once.
   */
  boolean watched();

  /** When the registration runs out unless it is refreshed. */
  Optional<Instant> expires();

  List<Terminal> terminals();

  /** This state as bytes for {@link PushSender#restore}. Every later release reads them. */
  byte[] save();
}
