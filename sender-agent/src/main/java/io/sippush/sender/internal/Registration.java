package io.sippush.sender.internal;

import io.sippush.gruu.Gruu;
import io.sippush.gruu.Identity;
import io.sippush.gruu.internal.Binding;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * All that is known of one user's registration. Each source tells part of the truth, and each
 * method merges one piece of news. Times are epoch seconds.
 *
 * @param until when the registration as a whole runs out; 0 if only contacts vouch for it
 * @param thirdParty whether the core sends us REGISTER for this user, and so will tell of a return
 * @param complete whether the contacts come from a full reginfo document
 * @param scscf the URI of the S-CSCF that serves the user
 */
record Registration(
    Standing standing,
    List<Identity> aliases,
    long until,
    boolean thirdParty,
    boolean complete,
    List<Contact> contacts,
    List<Negotiation> negotiations,
    @Nullable String scscf) {
  static final Registration NONE =
      new Registration(Standing.UNKNOWN, List.of(), 0, false, false, List.of(), List.of(), null);

  /** How long news that carries no expiry is believed. */
  static final long UNSTATED_LIFETIME = Duration.ofDays(7).toSeconds();

  static final int MAX_TERMINALS = 64;

  /** A NOTIFY that was already on its way may not know a terminal that has just negotiated. */
  private static final long NEGOTIATION_GRACE = 32;

  private static final int MAX_MISSES = 3;

  enum Standing {
    UNKNOWN,
    REGISTERED,
    /** De-registered or expired. */
    GONE,
    /** A push was answered 404 or 480. */
    UNREACHABLE
  }

  Registration {
    aliases = List.copyOf(aliases);
    contacts =
        List.copyOf(
            contacts.subList(Math.max(0, contacts.size() - MAX_TERMINALS), contacts.size()));
    negotiations =
        List.copyOf(
            negotiations.subList(
                Math.max(0, negotiations.size() - MAX_TERMINALS), negotiations.size()));
  }

  /** Whether anything but a failed push speaks of a current registration. */
  boolean isVouchedFor() {
    return until > 0 || !contacts.isEmpty();
  }

  Registration with(Standing changed) {
    return new Registration(
        changed, aliases, until, thirdParty, complete, contacts, negotiations, scscf);
  }

  Registration withAliases(List<Identity> changed) {
    return new Registration(
        standing, changed, until, thirdParty, complete, contacts, negotiations, scscf);
  }

  private Registration with(List<Contact> newContacts, List<Negotiation> newNegotiations) {
    return new Registration(
        standing, aliases, until, thirdParty, complete, newContacts, newNegotiations, scscf);
  }

  /**
   * Merges a third-party REGISTER. With {@code subscribed}, reg-event will settle what is unclear.
   */
  Registration after(ThirdPartyRegister register, long now, boolean subscribed) {
    List<Contact> merged = new ArrayList<>(contacts);
    for (Binding binding : register.bindings()) {
      long lifetime = binding.expires().orElse(register.expires()).toSeconds();
      Contact told = Contact.of(binding.uri(), binding, now + lifetime);
      Optional<Contact> known = merged.stream().filter(told::isSameTerminal).findFirst();
      merged.removeIf(told::isSameTerminal);
      if (lifetime > 0 && !register.expires().isZero()) {
        merged.add(known.map(told::after).orElse(told));
      }
    }
    List<Identity> set = register.associated().isEmpty() ? aliases : register.associated();
    List<Negotiation> kept =
        negotiations.stream()
            .filter(n -> !isOutdated(n, merged))
            .map(Registration::forgiven)
            .toList();
    if (!register.expires().isZero()) {
      return new Registration(
          Standing.REGISTERED,
          set,
          now + register.expires().toSeconds(),
          true,
          complete,
          merged,
          kept,
          register.scscf());
    }
    // A zero that names no contact may be one terminal of several, or a mere query.
    boolean othersRemain = !register.bindings().isEmpty() && !merged.isEmpty();
    Registration ended =
        new Registration(
            othersRemain ? Standing.REGISTERED : Standing.GONE,
            set,
            0,
            true,
            complete,
            merged,
            kept,
            scscf);
    return othersRemain || (subscribed && !merged.isEmpty())
        ? ended
        : ended.with(List.of(), List.of());
  }

  /** Takes the user's contacts as reg-event now has them. */
  Registration after(List<Contact> reported, long now) {
    List<Contact> merged =
        reported.stream()
            .map(
                told ->
                    contacts.stream()
                        .filter(told::isSameTerminal)
                        .findFirst()
                        .map(known -> told.after(known).withId(told.id()))
                        .orElse(told))
            .toList();
    boolean anyAnonymous = merged.stream().anyMatch(Contact::isAnonymous);
    List<Negotiation> kept =
        negotiations.stream()
            .filter(n -> !isOutdated(n, merged))
            .filter(
                n ->
                    anyAnonymous
                        || now - n.at() < NEGOTIATION_GRACE
                        || merged.stream().anyMatch(n.contact()::isSameTerminal))
            .map(n -> n.with(Negotiation.Standing.OLDER, n.misses()))
            .toList();
    boolean any = !merged.isEmpty();
    return new Registration(
        any ? Standing.REGISTERED : Standing.GONE,
        aliases,
        any && thirdParty ? until : 0,
        thirdParty,
        true,
        merged,
        kept,
        scscf);
  }

  /** Whether the terminal has left, or has since dropped its last resource (SIP Push 6.1). */
  private boolean isOutdated(Negotiation negotiation, List<Contact> now) {
    Predicate<Contact> same = negotiation.contact()::isSameTerminal;
    boolean left = contacts.stream().anyMatch(same) && now.stream().noneMatch(same);
    boolean dropped =
        contacts.stream().filter(same).anyMatch(Contact::takesPushes)
            && now.stream().filter(same).noneMatch(Contact::takesPushes);
    return left || dropped;
  }

  private static Negotiation forgiven(Negotiation negotiation) {
    return negotiation.standing() == Negotiation.Standing.MISSED
        ? negotiation.with(Negotiation.Standing.OLDER, negotiation.misses())
        : negotiation;
  }

  /** Merges an OPTIONS, which also shows that the user is registered. */
  Registration after(Negotiation negotiation) {
    Contact told = negotiation.contact();
    List<Negotiation> merged = new ArrayList<>(negotiations);
    merged.removeIf(known -> known.contact().isSameTerminal(told));
    merged.add(negotiation);
    List<Contact> updated =
        contacts.stream()
            .map(
                c ->
                    c.isSameTerminal(told) && c.takesPushes() && told.resources() != null
                        ? c.withResources(told.resources())
                        : c)
            .toList();
    long vouched = isVouchedFor() ? until : negotiation.at() + UNSTATED_LIFETIME;
    return new Registration(
        Standing.REGISTERED, aliases, vouched, thirdParty, complete, updated, merged, scscf);
  }

  /** A terminal has taken a push, though we thought the user absent. */
  Registration reached() {
    return with(isVouchedFor() ? Standing.REGISTERED : Standing.UNKNOWN);
  }

  /** Takes over a negotiation that was made under an alias before we knew it for one. */
  Registration adopting(Negotiation negotiation) {
    boolean known =
        negotiations.stream().anyMatch(n -> n.contact().isSameTerminal(negotiation.contact()));
    return known
        ? this
        : with(contacts, Stream.concat(negotiations.stream(), Stream.of(negotiation)).toList());
  }

  /**
   * Notes that a GRUU led nowhere. Where reg-event names no terminals, only this shows one has
   * left.
   */
  Registration missed(Gruu gruu) {
    return with(
        contacts,
        negotiations.stream()
            .map(
                n ->
                    gruu.equals(n.contact().gruu())
                        ? n.with(Negotiation.Standing.MISSED, n.misses() + 1)
                        : n)
            .filter(
                n ->
                    n.misses() <= MAX_MISSES
                        || contacts.stream().anyMatch(n.contact()::isSameTerminal))
            .toList());
  }

  /** Drops what has run out. Returns this very object if nothing has. */
  Registration expired(long now) {
    if (nextExpiry() > now) {
      return this;
    }
    List<Contact> alive = contacts.stream().filter(contact -> contact.expires() > now).toList();
    long left = until > now ? until : 0;
    boolean any = left > 0 || !alive.isEmpty();
    List<Negotiation> kept = any ? negotiations : List.of();
    return new Registration(
        any ? standing : Standing.GONE,
        aliases,
        left,
        thirdParty,
        complete && alive.size() == contacts.size(),
        alive,
        kept,
        scscf);
  }

  long nextExpiry() {
    long next = until > 0 ? until : Long.MAX_VALUE;
    for (Contact contact : contacts) {
      next = Math.min(next, contact.expires());
    }
    return next;
  }

  long lastExpiry() {
    return Math.max(until, contacts.stream().mapToLong(Contact::expires).max().orElse(0));
  }
}
