package io.sippush.sender.internal.presence;

import io.sippush.gruu.Identity;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * The rest of a user's implicit registration set. Only the core can add to it.
 *
 * @param barred whether the user's own identity may not be used (TS 24.229 5.1.1.2.1)
 * @param basis what shows that they belong together
 * @param confirmedUntil how long they are sure to be this user's still
 * @param sharedUntil how long they may reach another user's terminals as well
 */
record AssociatedIdentities(
    List<Identity> aliases, boolean barred, Basis basis, long confirmedUntil, long sharedUntil) {
  static final long WHILE_REGISTERED = Long.MAX_VALUE;
  static final AssociatedIdentities NONE =
      new AssociatedIdentities(List.of(), false, Basis.REGISTER, 0, 0);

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
  }

  /**
   * The set as P-Associated-URI has it, which leaves a barred identity out.
   *
   * @param earlierUntil how long terminals that registered before, with the earlier set, may last
   */
  AssociatedIdentities associated(Identity user, List<Identity> set, long earlierUntil) {
    List<Identity> now = others(user, set);
    boolean conflicts = !now.containsAll(aliases) && !aliases.containsAll(now);
    return new AssociatedIdentities(
            now,
            !set.contains(user),
            basis != Basis.REGISTER && aliases.containsAll(now) ? Basis.BOTH : Basis.REGISTER,
            WHILE_REGISTERED,
            sharedUntil)
        .shared(conflicts ? earlierUntil : 0);
  }

  /** The identities to which reginfo gives the same contacts, and so no other user's. */
  AssociatedIdentities listed(Identity user, List<Identity> set) {
    List<Identity> now = others(user, set);
    return new AssociatedIdentities(
        now,
        !set.contains(user),
        basis != Basis.REGINFO && aliases.containsAll(now) ? Basis.BOTH : Basis.REGINFO,
        WHILE_REGISTERED,
        0);
  }

  /** A terminal has come that we did not know, and that may not have all of these identities. */
  AssociatedIdentities afterNewTerminal() {
    return basis == Basis.REGINFO ? confirmed(0) : this;
  }

  private static List<Identity> others(Identity user, List<Identity> set) {
    return set.stream().filter(each -> !each.equals(user)).distinct().limit(MAX_ALIASES).toList();
  }

  boolean areOnlyThisUsersAt(long now) {
    return now < confirmedUntil && now >= sharedUntil;
  }

  AssociatedIdentities with(Identity alias) {
    return aliases.contains(alias) || aliases.size() == MAX_ALIASES
        ? this
        : new AssociatedIdentities(
            Stream.concat(aliases.stream(), Stream.of(alias)).toList(),
            barred,
            Basis.REGINFO,
            confirmedUntil,
            sharedUntil);
  }

  AssociatedIdentities keeping(Predicate<Identity> kept) {
    return new AssociatedIdentities(
        aliases.stream().filter(kept).toList(), barred, basis, confirmedUntil, sharedUntil);
  }

  AssociatedIdentities confirmed(long until) {
    return new AssociatedIdentities(aliases, barred, basis, until, sharedUntil);
  }

  AssociatedIdentities shared(long until) {
    return new AssociatedIdentities(
        aliases, barred, basis, confirmedUntil, Math.max(sharedUntil, until));
  }
}
