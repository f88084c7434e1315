package io.sippush.sender.internal.presence;

import io.sippush.featuretags.PushResource;
import io.sippush.gruu.Gruu;
import io.sippush.gruu.Identity;
import io.sippush.gruu.internal.InstanceId;
import io.sippush.sender.internal.presence.RegistrationState.Standing;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One device, merged from its contacts and its negotiation.
 *
 * @param gruu only one that is sure to lead to this user
 * @param resources all that any source has named; null if none has said
 * @param listed whether a contact is known to be this terminal's
 */
public record KnownTerminal(
    String uri,
    @Nullable InstanceId instance,
    @Nullable Gruu gruu,
    @Nullable StatedResources resources,
    boolean takesSessions,
    SmsSupport sms,
    @Nullable Negotiation negotiation,
    boolean listed) {

  boolean mayTake(PushResource resource) {
    return resources == null || resources.ids().contains(resource);
  }

  /** One terminal for each instance, however many contacts it has left behind. */
  static List<KnownTerminal> of(UserPresence user, Identity asked) {
    TerminalTable table = user.terminals;
    if (table.isEmpty() || user.registration.standing() == Standing.GONE) {
      return List.of();
    }
    GruuOwnership ownership = new GruuOwnership(user, asked);
    List<KnownTerminal> terminals = new ArrayList<>(2);
    List<KnownTerminal> anonymous = new ArrayList<>(0);
    List<Negotiation> unmatched = new ArrayList<>(table.negotiations());
    for (RegisteredContact contact : latestOfEachTerminal(table.contacts())) {
      Negotiation own =
          unmatched.stream()
              .filter(negotiation -> negotiation.address().isSameTerminal(contact.address()))
              .findFirst()
              .orElse(null);
      unmatched.remove(own);
      (own == null && contact.address().isAnonymous() ? anonymous : terminals)
          .add(merged(contact, own, ownership));
    }
    int unlisted = 0;
    if (!table.isListed() || !anonymous.isEmpty()) {
      for (Negotiation negotiation : unmatched) {
        KnownTerminal terminal = negotiatedOnly(negotiation, ownership);
        if (!terminal.isMissed(user)) {
          terminals.add(terminal);
          unlisted++;
        }
      }
    }
    // Each of those is taken to be one of the contacts that the core could not name.
    anonymous.stream().skip(unlisted).forEach(terminals::add);
    return Collections.unmodifiableList(terminals);
  }

  /** Whether its GRUU has led nowhere, with no sign of life since. */
  boolean isMissed(UserPresence user) {
    return gruu != null
        && user.missed.stream()
            .anyMatch(miss -> miss.resource() == null && miss.target().equals(gruu.toString()));
  }

  private static List<RegisteredContact> latestOfEachTerminal(List<RegisteredContact> contacts) {
    if (contacts.size() < 2) {
      return contacts;
    }
    List<RegisteredContact> latest = new ArrayList<>();
    for (RegisteredContact contact :
        contacts.stream()
            .sorted(Comparator.comparingLong(RegisteredContact::expires).reversed())
            .toList()) {
      int same = 0;
      while (same < latest.size()
          && !latest.get(same).address().isSameTerminal(contact.address())) {
        same++;
      }
      if (same == latest.size()) {
        latest.add(contact);
      } else {
        RegisteredContact newer = latest.get(same).after(contact);
        latest.set(same, newer.with(StatedResources.union(newer.resources(), contact.resources())));
      }
    }
    return latest;
  }

  /** Resources are optional in REGISTER (7.2.1), and the GRUU from OPTIONS comes first (5.2). */
  private static KnownTerminal merged(
      RegisteredContact contact, @Nullable Negotiation negotiation, GruuOwnership ownership) {
    TerminalAddress listed = contact.address();
    TerminalAddress negotiated = negotiation == null ? null : negotiation.address();
    return new KnownTerminal(
        listed.uri(),
        listed.instance() == null && negotiated != null ? negotiated.instance() : listed.instance(),
        ownership.choose(listed, negotiated),
        StatedResources.union(
            contact.resources(), negotiation == null ? null : negotiation.resources()),
        negotiation == null ? contact.takesSessions() : negotiation.takesSessions(),
        contact.sms(),
        negotiation,
        true);
  }

  private static KnownTerminal negotiatedOnly(Negotiation negotiation, GruuOwnership ownership) {
    TerminalAddress address = negotiation.address();
    return new KnownTerminal(
        address.uri(),
        address.instance(),
        ownership.choose(null, address),
        negotiation.resources(),
        negotiation.takesSessions(),
        SmsSupport.UNSTATED,
        negotiation,
        false);
  }
}
