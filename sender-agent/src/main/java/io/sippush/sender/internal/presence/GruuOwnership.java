package io.sippush.sender.internal.presence;

import io.sippush.gruu.Gruu;
import io.sippush.gruu.Identity;
import io.sippush.gruu.internal.SipUri;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Says which GRUUs are sure to lead to a user. A request to one carries the user's content and our
 * asserted identity, so a URI that a terminal has made up must never pass for one.
 *
 * @param asked the identity that the push is for
 */
record GruuOwnership(UserPresence user, Identity asked) {
  /** Any other parameter, such as maddr, might steer the request. */
  private static final Set<String> HARMLESS = Set.of("gr", "user", "transport");

  /** The GRUU to send to, given what the core has listed and what the terminal has said. */
  @Nullable Gruu choose(@Nullable TerminalAddress listed, @Nullable TerminalAddress negotiated) {
    Gruu claimed = negotiated == null ? null : negotiated.publicGruu();
    // Under another alias it may be the GRUU of somebody who shares that alias.
    if (claimed != null
        && (shows(claimed, user.identity())
            || shows(claimed, asked)
            || shows(claimed, user.usableIdentity()))) {
      return claimed;
    }
    if (listed == null) {
      return null;
    }
    Gruu given = listed.publicGruu();
    // A temporary GRUU hides its user, so only the registrar's word can tie it to one.
    Gruu temporary = listed.temporaryGruu();
    boolean wanted =
        given == null
            || (negotiated != null && Objects.equals(temporary, negotiated.temporaryGruu()));
    if (temporary != null && wanted && isInOwnDomain(temporary)) {
      return temporary;
    }
    return given != null && user.identities().stream().anyMatch(name -> shows(given, name))
        ? given
        : null;
  }

  private boolean shows(Gruu gruu, Identity identity) {
    if (user.isBarred(identity) && isReplacedBySipIdentity(identity)) {
      return false;
    }
    String text = gruu.toString();
    String plain = identity + ";gr=";
    return (text.startsWith(plain)
            && text.length() > plain.length()
            && text.indexOf(';', plain.length()) < 0)
        || (gruu.identity().equals(Optional.of(identity)) && isHarmless(SipUri.parse(text)));
  }

  private boolean isReplacedBySipIdentity(Identity barred) {
    Identity usable = user.usableIdentity();
    return !usable.equals(barred) && SipUri.isSip(usable.toString());
  }

  private boolean isInOwnDomain(Gruu gruu) {
    SipUri uri = SipUri.parse(gruu.toString());
    return isHarmless(uri)
        && user.identities().stream()
            .map(Identity::toString)
            .filter(SipUri::isSip)
            .map(SipUri::parse)
            .anyMatch(own -> own.host().equalsIgnoreCase(uri.host()) && own.port() == uri.port());
  }

  private static boolean isHarmless(SipUri uri) {
    return uri.parameters().all().stream()
        .allMatch(parameter -> HARMLESS.contains(parameter.name().toLowerCase(Locale.ROOT)));
  }
}
