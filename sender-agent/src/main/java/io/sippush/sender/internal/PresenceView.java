package io.sippush.sender.internal;

import io.sippush.gruu.Identity;
import io.sippush.sender.Presence;
import io.sippush.sender.Terminal;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;

/** A registration as the API shows it. */
public final class PresenceView implements Presence {
  private final Identity user;
  private final Registration registration;
  private final boolean subscribed;
  private final Profiles profiles;

  PresenceView(Identity user, Registration registration, boolean subscribed, Profiles profiles) {
    this.user = user;
    this.registration = registration;
    this.subscribed = subscribed;
    this.profiles = profiles;
  }

  @Override
  public Identity user() {
    return user;
  }

  @Override
  public List<Identity> aliases() {
    return registration.aliases();
  }

  @Override
  public State state() {
    return switch (registration.standing()) {
      case REGISTERED -> State.REGISTERED;
      case GONE, UNREACHABLE -> State.ABSENT;
      case UNKNOWN -> State.UNKNOWN;
    };
  }

  @Override
  public boolean watched() {
    return switch (registration.standing()) {
      case GONE -> subscribed || registration.thirdParty();
      // The core has nothing to tell of a user whom it thinks registered all along.
      case UNREACHABLE -> subscribed && !registration.isVouchedFor();
      case REGISTERED, UNKNOWN -> false;
    };
  }

  @Override
  public Optional<Instant> expires() {
    return state() == State.REGISTERED
        ? Optional.of(Instant.ofEpochSecond(registration.lastExpiry()))
        : Optional.empty();
  }

  /** One terminal for each instance, however many contacts it has left behind. */
  @Override
  public List<Terminal> terminals() {
    if (registration.standing() == Registration.Standing.GONE
        || (registration.contacts().isEmpty() && registration.negotiations().isEmpty())) {
      return List.of();
    }
    List<Terminal> terminals = new ArrayList<>(2);
    List<Contact> seen = new ArrayList<>(2);
    List<Negotiation> unmatched = new ArrayList<>(registration.negotiations());
    List<Contact> anonymous = new ArrayList<>(0);
    for (Contact contact : newestFirst()) {
      if (seen.stream().noneMatch(contact::isSameTerminal)) {
        seen.add(contact);
        Optional<Negotiation> own =
            unmatched.stream().filter(n -> n.contact().isSameTerminal(contact)).findFirst();
        own.ifPresent(unmatched::remove);
        if (own.isEmpty() && contact.isAnonymous()) {
          anonymous.add(contact);
        } else {
          terminals.add(new TerminalView(contact, own.orElse(null), profiles));
        }
      }
    }
    boolean couldBeAny = !registration.complete() || !anonymous.isEmpty();
    unmatched.removeIf(
        n ->
            n.standing() == Negotiation.Standing.MISSED
                || (n.standing() == Negotiation.Standing.OLDER && !couldBeAny));
    unmatched.forEach(n -> terminals.add(new TerminalView(n.contact(), n, profiles)));
    // Each of those is taken to be one of the contacts that the core could not name.
    anonymous.stream()
        .skip(unmatched.size())
        .forEach(contact -> terminals.add(new TerminalView(contact, null, profiles)));
    return Collections.unmodifiableList(terminals);
  }

  private List<Contact> newestFirst() {
    List<Contact> contacts = registration.contacts();
    return contacts.size() < 2
        ? contacts
        : contacts.stream().sorted(Comparator.comparingLong(Contact::expires).reversed()).toList();
  }

  /** Whether a public GRUU that is not among the terminals is sure not to be registered. */
  public boolean knowsEveryGruu() {
    return subscribed
        && registration.complete()
        && registration.aliases().isEmpty() // Under an alias the same terminal has another GRUU.
        && !registration.contacts().isEmpty()
        && registration.contacts().stream()
            .allMatch(contact -> contact.gruu() != null && contact.gruu().identity().isPresent());
  }

  /** Whether nothing has been learned of the registration between the two views. */
  public boolean isSameNewsAs(PresenceView other) {
    return registration.equals(other.registration);
  }

  Optional<String> scscf() {
    return Optional.ofNullable(registration.scscf());
  }

  @Override
  public byte[] save() {
    return new SavedPresence(user, registration).write();
  }

  @Override
  public String toString() {
    return user + " " + state();
  }
}
