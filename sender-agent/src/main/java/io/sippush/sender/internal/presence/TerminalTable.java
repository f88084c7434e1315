package io.sippush.sender.internal.presence;

import io.sippush.featuretags.PushResource;
import io.sippush.gruu.Gruu;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.ToIntFunction;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A user's contacts and negotiations, oldest first.
 *
 * @param listedAt when the core last listed all contacts; 0 if there may be others now
 */
record TerminalTable(
    List<RegisteredContact> contacts,
    List<Negotiation> negotiations,
    long listedAt,
    RecentChanges recent) {
  static final TerminalTable EMPTY = new TerminalTable(List.of(), List.of(), 0, RecentChanges.NONE);

  private static final int MAX_TERMINALS = 64;
  private static final int MAX_CHARACTERS = 32 * 1024;
  private static final int MAX_MISSES = 3;

  /** A handset that roams leaves bindings behind, and no source may ever say that they are gone. */
  private static final int MAX_CONTACTS_OF_A_TERMINAL = 4;

  TerminalTable {
    contacts = List.copyOf(contacts);
    negotiations = List.copyOf(negotiations);
  }

  boolean isEmpty() {
    return contacts.isEmpty() && negotiations.isEmpty();
  }

  boolean isListed() {
    return listedAt > 0;
  }

  /** Whether it is proven that the user has no other contacts. */
  boolean isCompleteAt(long now) {
    return isListed() && now < listedAt + PresenceTimes.PROOF_LIFETIME;
  }

  TerminalTable unlisted() {
    return new TerminalTable(contacts, negotiations, 0, recent);
  }

  TerminalTable changed(long at) {
    return unlisted().with(recent.unnamedRegister(at));
  }

  TerminalTable unconfirmed(long at) {
    return with(recent.arrived(at));
  }

  TerminalTable with(RecentChanges changed) {
    return new TerminalTable(contacts, negotiations, listedAt, changed);
  }

  Optional<RegisteredContact> contactAt(String uri) {
    return contacts.stream().filter(contact -> contact.address().hasUri(uri)).findFirst();
  }

  /** The contact at that address, or else the terminal's latest. */
  Optional<RegisteredContact> contactOf(TerminalAddress terminal) {
    return contacts.stream()
        .filter(contact -> contact.address().isSameTerminal(terminal))
        .reduce((earlier, later) -> earlier.address().hasUri(terminal.uri()) ? earlier : later);
  }

  /** Adds or renews one contact. If it is new, there is no telling what else has changed. */
  TerminalTable registered(RegisteredContact told) {
    List<RegisteredContact> rows = new ArrayList<>(contacts);
    boolean known = rows.removeIf(row -> row.address().hasUri(told.address().uri()));
    List<RegisteredContact> leftBehind =
        rows.stream().filter(row -> row.address().isSameTerminal(told.address())).toList();
    if (leftBehind.size() >= MAX_CONTACTS_OF_A_TERMINAL) {
      rows.remove(leftBehind.get(0));
    }
    rows.add(completed(told));
    TerminalTable after =
        with(rows, negotiations)
            .withdrawing(told, this)
            .with(recent.described(resourcesOf(told.address()), told.resources()));
    return known ? after : after.unlisted();
  }

  /** Removes one binding. Another of the same terminal stays (RFC 3261 10.2.2). */
  TerminalTable deregistered(String uri) {
    return contactAt(uri).isEmpty()
        ? this
        : keeping(contacts.stream().filter(row -> !row.address().hasUri(uri)).toList()).unlisted();
  }

  /**
   * Whether a list may be older than the latest arrival, since it lacks somebody. Such a list is
   * believed, but proves nothing.
   */
  boolean mayHaveOvertaken(List<RegisteredContact> listed, long now) {
    return recent.arrivedAt() + PresenceTimes.OVERTAKING > now
        && (listed.isEmpty() || contacts.stream().anyMatch(known -> !has(listed, known.address())));
  }

  boolean lacksAnyOf(List<RegisteredContact> listed) {
    return listed.stream().anyMatch(row -> contactAt(row.address().uri()).isEmpty());
  }

  /** Takes a list of all contacts, which may or may not be proof that there are no others. */
  TerminalTable listed(List<RegisteredContact> listed, long now, boolean proof) {
    List<RegisteredContact> rows = listed.stream().map(this::completed).toList();
    boolean anyAnonymous = rows.stream().anyMatch(row -> row.address().isAnonymous());
    List<Negotiation> kept =
        !proof
            ? negotiations
            : keeping(rows).negotiations.stream()
                .filter(
                    negotiation ->
                        anyAnonymous
                            || has(rows, negotiation.address())
                            || negotiation.resources().at() + PresenceTimes.OVERTAKING > now)
                .toList();
    TerminalTable after =
        new TerminalTable(
                List.of(), List.of(), proof ? now : 0, proof ? recent.withoutGrants() : recent)
            .with(rows, kept);
    for (RegisteredContact told : rows) {
      // A binding that the terminal has left behind may lack a resource that its new one has.
      StatedResources named = null;
      for (RegisteredContact other : rows) {
        if (other.address().isSameTerminal(told.address())) {
          named = StatedResources.union(named, other.resources());
        }
      }
      after = after.withdrawing(told.with(named), this);
    }
    return after;
  }

  TerminalTable negotiated(Negotiation told) {
    List<Negotiation> all = new ArrayList<>(negotiations);
    Optional<Negotiation> earlier =
        all.stream().filter(known -> known.address().isSameTerminal(told.address())).findFirst();
    earlier.ifPresent(all::remove);
    all.add(told);
    TerminalTable after =
        with(contacts, all)
            .with(
                recent
                    .negotiated()
                    .described(earlier.map(Negotiation::resources).orElse(null), told.resources()))
            .without(
                told.address(),
                earlier
                    .map(known -> known.resources().droppedBy(told.resources()))
                    .orElse(Set.of()));
    return has(contacts, told.address())
        ? after
        : after.unlisted().unconfirmed(told.resources().at());
  }

  /** Takes the negotiations that were made under an alias before we knew it for one. */
  TerminalTable adopting(TerminalTable alias) {
    List<Negotiation> unknown =
        alias.negotiations.stream()
            .filter(
                theirs ->
                    negotiations.stream()
                        .noneMatch(ours -> ours.address().isSameTerminal(theirs.address())))
            .toList();
    return with(contacts, Stream.concat(negotiations.stream(), unknown.stream()).toList());
  }

  /** Where the core names no terminals, only a GRUU that keeps failing shows that one has left. */
  TerminalTable missed(Gruu gruu) {
    return with(
        contacts,
        negotiations.stream()
            .map(
                each ->
                    gruu.equals(each.address().gruu()) && !has(contacts, each.address())
                        ? each.missedAgain()
                        : each)
            .filter(each -> each.misses() <= MAX_MISSES)
            .toList());
  }

  TerminalTable withoutExpired(long now) {
    List<RegisteredContact> alive = contacts.stream().filter(row -> row.expires() > now).toList();
    return alive.size() == contacts.size() ? this : with(alive, negotiations).unlisted();
  }

  /** These contacts, and the negotiations of all but the terminals that have thereby left. */
  private TerminalTable keeping(List<RegisteredContact> rows) {
    return with(
        rows,
        negotiations.stream()
            .filter(each -> has(rows, each.address()) || !has(contacts, each.address()))
            .toList());
  }

  private @Nullable StatedResources resourcesOf(TerminalAddress terminal) {
    return contactOf(terminal).map(RegisteredContact::resources).orElse(null);
  }

  private RegisteredContact completed(RegisteredContact told) {
    return contactOf(told.address()).map(told::after).orElse(told);
  }

  /** A resource that a source has ceased to name is gone, whoever else named it (SIP Push 6.1). */
  private TerminalTable withdrawing(RegisteredContact told, TerminalTable before) {
    StatedResources now = told.resources();
    StatedResources earlier = before.resourcesOf(told.address());
    return now == null || earlier == null ? this : without(told.address(), earlier.droppedBy(now));
  }

  private TerminalTable without(TerminalAddress terminal, Set<PushResource> dropped) {
    return dropped.isEmpty()
        ? this
        : with(
            contacts.stream()
                .map(row -> row.address().isSameTerminal(terminal) ? row.without(dropped) : row)
                .toList(),
            negotiations.stream()
                .map(each -> each.address().isSameTerminal(terminal) ? each.without(dropped) : each)
                .toList());
  }

  private TerminalTable with(List<RegisteredContact> rows, List<Negotiation> told) {
    List<RegisteredContact> kept = newestThatFit(rows, RegisteredContact::characters);
    return new TerminalTable(
        kept,
        newestThatFit(told, Negotiation::characters),
        kept.size() == rows.size() ? listedAt : 0,
        recent);
  }

  private static <T> List<T> newestThatFit(List<T> all, ToIntFunction<T> characters) {
    int first = all.size();
    int room = MAX_CHARACTERS;
    while (first > Math.max(0, all.size() - MAX_TERMINALS)) {
      room -= characters.applyAsInt(all.get(first - 1));
      if (room < 0) {
        break;
      }
      first--;
    }
    return all.subList(first, all.size());
  }

  private static boolean has(List<RegisteredContact> rows, TerminalAddress terminal) {
    return rows.stream().anyMatch(row -> row.address().isSameTerminal(terminal));
  }
}
