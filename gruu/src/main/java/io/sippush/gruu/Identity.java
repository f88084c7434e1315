package io.sippush.gruu;

import io.sippush.featuretags.internal.HeaderText;
import io.sippush.featuretags.internal.Parameters;
import io.sippush.gruu.internal.SipUri;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A public user identity (address of record): a sip:, sips: or tel: URI in canonical form.
 *
 * <p>Two spellings of one identity are equal. For sip: that follows RFC 3261 10.3 and 19.1.4: the
 * user part keeps its letter case, the host does not, escapes are undone, and parameters are
 * dropped. For tel: it follows RFC 3966 section 4: visual separators go, and only {@code
 * phone-context}, {@code ext} and {@code isub} stay. A sip: and a tel: identity are never equal;
 * the core says which of them belong to one user.
 */
public final class Identity implements Comparable<Identity> {
  private static final Pattern NUMBER = Pattern.compile("\\+[0-9]+|[0-9a-f*#]+");
  private static final Pattern SEPARATORS = Pattern.compile("[-.()]");

  private final String uri;

  private final boolean userIsPhone;

  private Identity(String uri, boolean userIsPhone) {
    this.uri = uri;
    this.userIsPhone = userIsPhone;
  }

  /**
   * Reads an identity. A public GRUU gives the identity that it belongs to.
   *
   * @throws IllegalArgumentException with the cause, if the text is no such URI
   */
  public static Identity of(String text) {
    if (isPlain(text)) {
      return new Identity(text, false);
    }
    String uri = text.strip();
    String canonical = canonical(uri);
    // The canonical form is stored, and must read back as itself. Only growth or an escape can stop
    // it.
    boolean suspect = canonical.length() > uri.length() || uri.indexOf('%') >= 0;
    if (suspect && !canonical(canonical).equals(canonical)) {
      throw new IllegalArgumentException(
          HeaderText.excerpt(uri) + " has a % that begins no escape");
    }
    return new Identity(
        canonical, uri.indexOf(';') > 0 && SipUri.isSip(uri) && isPhone(SipUri.parse(uri)));
  }

  private static boolean isPhone(SipUri uri) {
    return uri.parameters().get("user").filter("phone"::equalsIgnoreCase).isPresent();
  }

  /**
   * The URI to put in a request: the canonical one, with {@code ;user=phone} if it was read with
   * that. An I-CSCF needs it to route a number, but it does not make another identity.
   */
  public String requestUri() {
    return userIsPhone ? uri + ";user=phone" : uri;
  }

  /** Whether it is {@code sip:user@host} with nothing to change, as nearly all are. */
  private static boolean isPlain(String text) {
    int at = text.indexOf('@');
    if (!text.startsWith("sip:")
        || at <= "sip:".length()
        || at == text.length() - 1
        || text.length() > SipUri.MAX_LENGTH) {
      return false;
    }
    for (int i = "sip:".length(); i < text.length(); i++) {
      char c = text.charAt(i);
      boolean anywhere =
          (c >= 'a' && c <= 'z') || (c >= '0' && c <= '9') || c == '.' || c == '-' || c == '_';
      if (!anywhere && i != at && !(i < at && ((c >= 'A' && c <= 'Z') || c == '+'))) {
        return false;
      }
    }
    return true;
  }

  private static String canonical(String uri) {
    if (SipUri.isSip(uri)) {
      return canonicalSip(SipUri.parse(uri));
    }
    if (uri.regionMatches(true, 0, "tel:", 0, 4)) {
      SipUri.requireUriCharacters(uri);
      return "tel:"
          + canonicalNumber(uri.substring(4))
              .orElseThrow(
                  () ->
                      new IllegalArgumentException(
                          HeaderText.excerpt(uri) + " holds no telephone number"));
    }
    throw new IllegalArgumentException(
        HeaderText.excerpt(uri) + " is not a sip:, sips: or tel: URI");
  }

  private static String canonicalSip(SipUri uri) {
    String user =
        HeaderText.percentDecode(
            uri.user(), c -> HeaderText.isAlphanumeric(c) || "-_.!~*'()+".indexOf(c) >= 0);
    if (isPhone(uri)) {
      user = canonicalNumber(user).orElse(user);
    }
    return new SipUri(uri.secure(), user, canonicalHost(uri.host()), uri.port(), Parameters.NONE)
        .toString();
  }

  private static String canonicalHost(String host) {
    if (!host.startsWith("[")) {
      return host.toLowerCase(Locale.ROOT);
    }
    try {
      // RFC 5954 4.2: addresses compare by value. The brackets rule out a DNS look-up.
      InetAddress address = InetAddress.getByName(host);
      String text = address.getHostAddress();
      return address instanceof Inet6Address ? "[" + text + "]" : text;
    } catch (UnknownHostException e) {
      throw new IllegalArgumentException(HeaderText.excerpt(host) + " is not an IPv6 address", e);
    }
  }

  private static Optional<String> canonicalNumber(String subscriber) {
    String[] parts = subscriber.toLowerCase(Locale.ROOT).split(";", 2);
    String digits = withoutSeparators(HeaderText.percentDecode(parts[0], c -> true));
    if (!NUMBER.matcher(digits).matches()) {
      return Optional.empty();
    }
    Parameters given = Parameters.parse(parts.length > 1 ? parts[1] : "");
    return Optional.of(
        digits.replace("#", "%23")
            + given.get("ext").map(ext -> ";ext=" + withoutSeparators(ext)).orElse("")
            + given.get("isub").map(isub -> ";isub=" + isub).orElse("")
            + given
                .get("phone-context")
                .map(c -> ";phone-context=" + (c.startsWith("+") ? withoutSeparators(c) : c))
                .orElse(""));
  }

  private static String withoutSeparators(String digits) {
    return SEPARATORS.matcher(digits).replaceAll("");
  }

  @Override
  public int compareTo(Identity other) {
    return uri.compareTo(other.uri);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Identity that && uri.equals(that.uri);
  }

  @Override
  public int hashCode() {
    return uri.hashCode();
  }

  /** The canonical URI. */
  @Override
  public String toString() {
    return uri;
  }
}
