package io.sippush.internal.sip.message;

import io.sippush.featuretags.internal.Parameters;
import io.sippush.gruu.Identity;
import io.sippush.gruu.internal.SipUri;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;

/** P-Associated-URI (RFC 7315 4.1): the identities that a registered user may use. */
public final class AssociatedUris {
  /** Kamailio 5 puts one pair of brackets round the whole list. */
  private static final Pattern BETWEEN_URIS = Pattern.compile("(?i),\\s*(?=(?:sips?|tel):)");

  private AssociatedUris() {}

  /** The identities in the order written; none if the field is missing. */
  public static List<Identity> in(SipMessage message) {
    return message.headers().addresses("P-Associated-URI").stream()
        .flatMap(address -> BETWEEN_URIS.splitAsStream(address.uri()))
        .flatMap(uri -> new NameAddress(uri, Parameters.NONE).identity().stream())
        .distinct()
        .toList();
  }

  /**
   * The identity to use in place of a barred one. That is the first (TS 24.229 5.1.1.2.1), but a
   * user's SIP URI goes before a telephone number, which not every core can route.
   */
  public static Optional<Identity> defaultOf(List<Identity> associated) {
    return associated.stream()
        .filter(identity -> SipUri.isSip(identity.toString()) && identity.toString().contains("@"))
        .findFirst()
        .or(() -> associated.stream().findFirst());
  }
}
