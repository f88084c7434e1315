package io.sippush.sender.internal;

import io.sippush.gruu.Identity;
import io.sippush.gruu.internal.Reginfo;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;

/** Applies a reginfo document to what is known of a user (RFC 3680 5.2). */
final class ReginfoMerge {
  private ReginfoMerge() {}

  /**
   * What the document makes of a registration; empty if it is to be discarded. After a gap the
   * subscription's version is -1, which calls for a refresh.
   */
  static Optional<UnaryOperator<Registration>> read(
      Subscription subscription, Reginfo document, long now) {
    Identity user = subscription.user.identity;
    // Several notifiers never count up, so a full document always applies, in the order of CSeq.
    if (document.full()) {
      subscription.version = document.version();
      subscription.listed = document.registrations().stream().anyMatch(r -> r.aor().equals(user));
      return Optional.of(known -> full(user, known, document, now));
    }
    if (document.version() < subscription.version) {
      return Optional.empty();
    }
    boolean gap = subscription.version < 0 || document.version() > subscription.version + 1;
    subscription.version = gap ? -1 : document.version();
    boolean listed = subscription.listed;
    return Optional.of(
        known ->
            partial(
                listed || known.aliases().isEmpty() ? user : known.aliases().get(0),
                known,
                document,
                now));
  }

  private static Registration full(Identity user, Registration known, Reginfo document, long now) {
    // An identity made from the IMSI is barred, and only the rest of its set is listed.
    Optional<Reginfo.Registration> own =
        document.registrations().stream()
            .filter(r -> r.aor().equals(user))
            .findFirst()
            .or(
                () ->
                    document.registrations().stream()
                        .filter(Reginfo.Registration::active)
                        .findFirst());
    List<Contact> contacts =
        own.map(registration -> merge(List.of(), registration, now)).orElse(List.of());
    Registration after = known.after(contacts, now);
    if (contacts.isEmpty()) {
      return after; // The aliases stay, so that pushes held for them are released on a return.
    }
    // Identities of one subscription may be registered from other terminals; those are no aliases.
    List<Identity> aliases =
        document.registrations().stream()
            .filter(r -> uris(merge(List.of(), r, now)).equals(uris(contacts)))
            .map(Reginfo.Registration::aor)
            .toList();
    return after.withAliases(aliases);
  }

  private static Registration partial(
      Identity reference, Registration known, Reginfo document, long now) {
    Registration after = known;
    for (Reginfo.Registration registration : document.registrations()) {
      if (registration.aor().equals(reference)) {
        after = after.after(merge(after.contacts(), registration, now), now);
      }
    }
    List<Identity> aliases = new ArrayList<>(known.aliases());
    for (Reginfo.Registration registration : document.registrations()) {
      Set<String> changed = uris(merge(List.of(), registration, now));
      if (!registration.active() && !after.contacts().isEmpty()) {
        aliases.remove(registration.aor());
      } else if (!changed.isEmpty() && changed.equals(uris(after.contacts()))) {
        aliases.add(registration.aor());
      }
    }
    return after.withAliases(aliases);
  }

  /** The rows of a table after a registration element. The states decide; events are only hints. */
  private static List<Contact> merge(
      List<Contact> rows, Reginfo.Registration registration, long now) {
    if (!registration.active()) {
      return List.of();
    }
    List<Contact> merged = new ArrayList<>(rows);
    for (Reginfo.Contact told : registration.contacts()) {
      // Some notifiers give every contact one id, and a row from a REGISTER has none.
      merged.removeIf(
          row ->
              row.uri().equals(told.binding().uri())
                  || (row.id().equals(told.id()) && rows.contains(row)));
      if (told.active()) {
        // An active contact with expires="0" is a notifier's slip, not an expiry.
        long lifetime =
            told.binding()
                .expires()
                .map(Duration::toSeconds)
                .filter(seconds -> seconds > 0)
                .orElse(Registration.UNSTATED_LIFETIME);
        merged.add(Contact.of(told.id(), told.binding(), now + lifetime));
      }
    }
    return merged;
  }

  private static Set<String> uris(List<Contact> contacts) {
    return contacts.stream().map(Contact::uri).collect(Collectors.toSet());
  }
}
