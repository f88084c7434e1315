package io.sippush.sender.model;

import java.util.random.RandomGenerator;

/**
 * How one modelled core behaves. The low digits of the seed go through every combination of the
 * three sources, and the rest is random.
 *
 * @param passesOptions whether a terminal's OPTIONS reaches the sender
 * @param passesPushTag whether reginfo and the 200 have the push tag; they always have others
 * @param notifiesArrivals false as in Kamailio, which is silent when a second terminal registers
 * @param notifiesRefreshes false as in Kamailio, where a refresh brings no NOTIFY
 * @param filtersByTags whether it applies Accept-Contact
 */
record CoreHabits(
    ThirdPartyRegister register,
    RegEvent regEvent,
    boolean passesOptions,
    Transit transit,
    Sharing sharing,
    boolean givesGruus,
    boolean givesAssociatedUris,
    boolean passesPushTag,
    boolean notifiesArrivals,
    boolean notifiesRefreshes,
    boolean partialDocuments,
    boolean filtersByTags,
    boolean restarts) {

  enum ThirdPartyRegister {
    NONE,
    BODILESS,
    WITH_REQUEST,
    WITH_REQUEST_AND_RESPONSE
  }

  enum RegEvent {
    REFUSED,
    SERVED,
    /** As on a plain proxy. */
    PASSED_TO_TERMINAL
  }

  /** What happens to reports on their way. */
  enum Transit {
    PROMPT,
    /** Late by up to 30 s, repeated, and so reordered. */
    DISORDERLY,
    /** That, and a quarter never come. */
    LOSSY
  }

  enum Sharing {
    NONE,
    /** The terminals register barred identities of their own, and share one set. */
    BARRED_IDENTITIES,
    /** Each terminal of both users also registers a family line. */
    SEPARATE_LINE,
    /** The family line is in both users' sets. */
    LINE_IN_BOTH_SETS,
    /** A user's number goes to the other once the first has long been away. */
    NUMBER_MOVES
  }

  static CoreHabits of(int seed, RandomGenerator random) {
    ThirdPartyRegister register = ThirdPartyRegister.values()[seed % 4];
    Transit transit = Transit.values()[seed / 24 % 3];
    Sharing sharing = Sharing.values()[random.nextInt(Sharing.values().length)];
    return new CoreHabits(
        register,
        RegEvent.values()[seed / 4 % 3],
        seed / 12 % 2 == 0,
        transit,
        sharing,
        random.nextBoolean(),
        random.nextInt(4) > 0,
        random.nextBoolean(),
        random.nextInt(3) > 0,
        random.nextInt(3) > 0,
        random.nextBoolean(),
        random.nextBoolean(),
        sharing != Sharing.NUMBER_MOVES && random.nextInt(4) == 0);
  }

  /** Whether every change is reported by some source, sooner or later. */
  boolean reportsEverything() {
    return transit != Transit.LOSSY
        && (register != ThirdPartyRegister.NONE
            || switch (regEvent) {
              case REFUSED -> true; // Nothing is known, so nothing is held.
              case SERVED -> notifiesArrivals && !restarts;
              case PASSED_TO_TERMINAL -> passesOptions && sharing != Sharing.LINE_IN_BOTH_SETS;
            });
  }
}
