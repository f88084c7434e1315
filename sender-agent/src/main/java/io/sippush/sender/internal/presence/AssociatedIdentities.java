package io.sippush.sender.internal.presence;

import io.sippush.gruu.Identity;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * The rest of a user's implicit registration set. Only the core can add to it.
 *
 * @param barred those of the aliases and the user's own identity that register, but may not be used
 *     otherwise (TS 24.229 5.1.1.2.1). Each SIM of a subscriber may have one.
 * @param basis what shows that they belong together
 * @param confirmedUntil how long they are sure to be this user's still
 * @param sharedUntil how long they may reach another user's terminals as well
 */
record AssociatedIdentities(
    List<Identity> aliases,
    List<Identity> barred,
    Basis basis,
    long confirmedUntil,
    long sharedUntil) {
  static final long WHILE_REGISTERED = Long.MAX_VALUE;
  static final AssociatedIdentities NONE =
      new AssociatedIdentities(List.of(), List.of(), Basis.REGISTER, 0, 0);

  private static final int MAX_ALIASES = 256;

  /** Saved presence keeps the ordinal. */
  enum Basis {
    /** P-Associated-URI names them: every terminal that registers one has them all. */
    REGISTER,
    /** Reginfo gives them the same contacts, which the next terminal may change. */
    REGINFO,
    BOTH
  }

  AssociatedIdentities {
    aliases = List.copyOf(aliases);
    barred = List.copyOf(barred);
  }

  /** The identities that requests may name. */
  List<Identity> usable(Identity user) {
    return Stream.concat(Stream.of(user), aliases.stream())
        .filter(each -> !barred.contains(each))
        .toList();
  }

  /**
   * The set as P-Associated-URI has it, which leaves the registering identity out if that is
   * barred.
   *
   * @param earlierUntil how long terminals that registered before, with the earlier set, may last
   */
  AssociatedIdentities associated(
      Identity user, Identity registering, List<Identity> set, long earlierUntil) {
    List<Identity> before = aliases.stream().filter(each -> !barred.contains(each)).toList();
    List<Identity> now = set.stream().filter(each -> !each.equals(user)).toList();
    boolean conflicts = !now.containsAll(before) && !before.containsAll(now);
    List<Identity> leftOut =
        Stream.concat(barred.stream(), Stream.of(user, registering))
            .filter(each -> !set.contains(each))
            .toList();
    return of(
            user,
            set,
            leftOut,
            basis != Basis.REGISTER && before.containsAll(now) ? Basis.BOTH : Basis.REGISTER)
        .shared(Math.max(sharedUntil, conflicts ? earlierUntil : 0));
  }

  /** The identities to which reginfo gives the same contacts, and so no other user's. */
  AssociatedIdentities listed(Identity user, List<Identity> set) {
    boolean allKnown = set.stream().allMatch(each -> each.equals(user) || aliases.contains(each));
    return of(
        user,
        set,
        set.contains(user) ? barred : Stream.concat(barred.stream(), Stream.of(user)).toList(),
        basis != Basis.REGINFO && allKnown ? Basis.BOTH : Basis.REGINFO);
  }

  private static AssociatedIdentities of(
      Identity user, List<Identity> set, List<Identity> barred, Basis basis) {
    List<Identity> aliases =
        Stream.concat(set.stream(), barred.stream())
            .filter(each -> !each.equals(user))
            .distinct()
            .limit(MAX_ALIASES)
            .toList();
    return new AssociatedIdentities(
        aliases,
        barred.stream()
            .filter(each -> each.equals(user) || aliases.contains(each))
            .distinct()
            .toList(),
        basis,
        WHILE_REGISTERED,
        0);
  }

  /** A terminal has come that we did not know, and that may not have all of these identities. */
  AssociatedIdentities afterNewTerminal() {
    return basis == Basis.REGINFO ? confirmed(0) : this;
  }

  boolean areOnlyThisUsersAt(long now) {
    return now < confirmedUntil && now >= sharedUntil;
  }

  AssociatedIdentities keeping(Predicate<Identity> kept) {
    return new AssociatedIdentities(
        aliases.stream().filter(kept).toList(),
        barred.stream().filter(each -> !aliases.contains(each) || kept.test(each)).toList(),
        basis,
        confirmedUntil,
        sharedUntil);
  }

  AssociatedIdentities confirmed(long until) {
    return new AssociatedIdentities(aliases, barred, basis, until, sharedUntil);
  }

  AssociatedIdentities shared(long until) {
    return new AssociatedIdentities(
        aliases, barred, basis, confirmedUntil, Math.max(sharedUntil, until));
  }
}
