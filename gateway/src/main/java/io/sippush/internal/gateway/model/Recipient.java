package io.sippush.internal.gateway.model;

import io.sippush.featuretags.internal.Parameters;
import io.sippush.gruu.Gruu;
import io.sippush.gruu.Identity;
import io.sippush.gruu.internal.SipUri;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;

/** Where a push goes: the canonical URI of a user, or the GRUU of one terminal. */
public record Recipient(String uri) {
  private static final int MAX_LENGTH = 1024;
  private static final Pattern USER_IS_PHONE = Pattern.compile("(?i)@.*;user=phone\\b");
  private static final Pattern NUMBER =
      Pattern.compile("sips?:(\\+\\d+|[^@]*;phone-context=[^@]*)@");

  /**
   * Reads a sip:, sips: or tel: URI.
   *
   * @throws IllegalArgumentException with the cause, if the text is none
   */
  public static Recipient of(String text) {
    if (text.length() > MAX_LENGTH) {
      throw new IllegalArgumentException("a URI has at most " + MAX_LENGTH + " characters");
    }
    return new Recipient(
        Gruu.parse(text.strip())
            .map(Recipient::withoutRouting)
            .orElseGet(() -> Identity.of(text).toString()));
  }

  public Optional<Gruu> gruu() {
    return Gruu.parse(uri);
  }

  /**
   * The URI for a SIP request. It has user=phone if the initiator wrote that, or if it is a number
   * that was reached through an address of another kind, such as an alias (RFC 3261 19.1.1).
   */
  public String requestUri(String spelling) {
    boolean phone =
        SipUri.isSip(spelling)
            ? spelling.indexOf(';') > 0 && USER_IS_PHONE.matcher(spelling).find()
            : NUMBER.matcher(uri).lookingAt();
    return gruu().map(Recipient::withoutRouting).orElse(phone ? uri + ";user=phone" : uri);
  }

  /** Parameters such as maddr would let an initiator choose where the core sends the request. */
  private static String withoutRouting(Gruu gruu) {
    SipUri uri = SipUri.parse(gruu.toString());
    List<Parameters.Parameter> kept =
        uri.parameters().all().stream()
            .filter(
                each -> each.name().equalsIgnoreCase("gr") || each.name().equalsIgnoreCase("user"))
            .toList();
    return new SipUri(uri.secure(), uri.user(), uri.host(), uri.port(), new Parameters(kept))
        .toString();
  }

  /** Whether it is a temporary GRUU, which does not show whose it is. */
  public boolean isAnonymous() {
    return gruu().filter(gruu -> gruu.identity().isEmpty()).isPresent();
  }

  /** The user, without the part of a GRUU that names the terminal. */
  public Recipient user() {
    return gruu().isPresent() ? new Recipient(Identity.of(uri).toString()) : this;
  }

  @Override
  public String toString() {
    return uri;
  }
}
