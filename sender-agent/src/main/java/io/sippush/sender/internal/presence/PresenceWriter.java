package io.sippush.sender.internal.presence;

import io.sippush.featuretags.PushResource;
import io.sippush.gruu.internal.InstanceId;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Writes one user in the format of {@link SavedPresence}. */
final class PresenceWriter {
  private final CompactWriter out;
  private final UserPresence user;
  private @Nullable InstanceId lastInstance;
  private @Nullable String lastResources;

  PresenceWriter(CompactWriter out, UserPresence user) {
    this.out = out;
    this.user = user;
  }

  byte[] write(@Nullable String likelyScscf) {
    RegistrationState registration = user.registration;
    out.number(
        PresenceReader.STANDINGS.indexOf(registration.standing())
            + (registration.thirdParty() ? 4L : 0)
            + (user.terminals.isListed() ? 8 : 0));
    out.number(registration.until());
    out.list(user.aliases(), alias -> out.text(alias.requestUri()));
    out.likely(registration.scscf(), likelyScscf);
    out.list(user.terminals.contacts(), this::contact);
    out.list(user.terminals.negotiations(), this::negotiation);
    if (!PresenceReader.needsNoSupplement(user)) {
      supplement();
    }
    return out.toBytes();
  }

  private void contact(RegisteredContact contact) {
    terminal(contact.address(), contact.id(), contact.resources(), contact.takesSessions());
    out.number(contact.expires());
  }

  private void negotiation(Negotiation negotiation) {
    terminal(negotiation.address(), "", negotiation.resources(), negotiation.takesSessions());
    out.number(0);
    out.flags(negotiation.takesDeflate());
    out.text(negotiation.userAgent());
    out.text(negotiation.profile());
    out.number(negotiation.resources().at());
    out.flags(user.terminals.isListed());
    out.number(negotiation.misses());
  }

  private void terminal(
      TerminalAddress address, String id, @Nullable StatedResources resources, boolean sessions) {
    String joined =
        resources == null
            ? null
            : resources.ids().stream()
                .sorted()
                .map(PushResource::toString)
                .collect(Collectors.joining(","));
    out.likely(address.instance(), lastInstance);
    out.likely(address.gruu(), SavedPresence.likelyGruu(user.identity(), address.instance()));
    out.likely(address.uri(), address.gruu());
    out.likely(id, address.uri());
    out.likely(joined, lastResources);
    out.flags(sessions);
    lastInstance = address.instance();
    lastResources = joined;
  }

  private void supplement() {
    AssociatedIdentities associated = user.associated;
    out.number(user.log.heardAt());
    out.number(user.log.revision());
    out.flags(user.registration.presumed(), user.isSubscribed());
    out.list(associated.barred(), name -> out.likely(name, user.identity()));
    out.number(PresenceReader.BASES.indexOf(associated.basis()));
    time(associated.confirmedUntil());
    time(associated.sharedUntil());
    time(user.terminals.listedAt());
    RecentChanges recent = user.terminals.recent();
    time(recent.arrivedAt());
    time(recent.unnamedAt());
    out.number(recent.unnamed());
    time(recent.describedAt());
    out.number(recent.grants());
    time(recent.grantedUntil());
    time(user.watching.awaitedUntil());
    for (RegisteredContact contact : user.terminals.contacts()) {
      TerminalAddress address = contact.address();
      out.text(address.publicGruu() == null ? null : address.temporaryGruu());
      time(contact.resources() == null ? 0 : contact.resources().at());
      out.number(contact.sequence().callIdHash());
      out.number(contact.sequence().number());
    }
    out.list(
        user.missed,
        miss -> {
          out.text(miss.target());
          out.text(miss.resource());
          time(miss.at());
        });
    out.list(
        user.reports(),
        report -> {
          out.number(PresenceReader.KINDS.indexOf(report.kind()));
          time(report.at());
          out.number(report.number());
        });
    user.terminals
        .contacts()
        .forEach(contact -> out.number(PresenceReader.SMS_SUPPORT.indexOf(contact.sms())));
  }

  private void time(long time) {
    out.time(time, user.log.heardAt());
  }
}
