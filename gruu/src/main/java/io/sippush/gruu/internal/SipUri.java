package io.sippush.gruu.internal;

import io.sippush.featuretags.internal.HeaderText;
import io.sippush.featuretags.internal.Parameters;
import java.util.HexFormat;

/**
 * A sip: or sips: URI (RFC 3261 19.1), less any password and headers.
 *
 * @param user as written, escapes and all; empty if there is none
 * @param host an IPv6 address keeps its brackets
 * @param port -1 if there is none
 */
public record SipUri(boolean secure, String user, String host, int port, Parameters parameters) {
  /** Above any real URI; keeps what is stored for a user small. */
  public static final int MAX_LENGTH = 1024;

  /** Whether the text has a sip: or sips: scheme. */
  public static boolean isSip(String uri) {
    return uri.regionMatches(true, 0, "sip:", 0, 4) || isSips(uri);
  }

  public static boolean isSips(String uri) {
    return uri.regionMatches(true, 0, "sips:", 0, 5);
  }

  /** Reads a URI, or throws an IllegalArgumentException that says what is wrong with it. */
  public static SipUri parse(String text) {
    String uri = text.strip();
    if (!isSip(uri)) {
      throw invalid(uri, "it does not begin with sip: or sips:");
    }
    requireUriCharacters(uri);
    int start = uri.indexOf(':') + 1;
    int at = uri.indexOf('@');
    String user = at < 0 ? "" : before(uri.substring(start, at), ':');
    if (at >= 0 && user.isEmpty()) {
      throw invalid(uri, "the user part is empty");
    }
    String rest = before(uri.substring(at < 0 ? start : at + 1), '?');
    String hostPort = before(rest, ';');
    int colon = hostPort.indexOf(':', hostPort.indexOf(']') + 1);
    String host = colon < 0 ? hostPort : hostPort.substring(0, colon);
    if (!isHost(host)) {
      throw invalid(uri, "the host is missing or malformed");
    }
    int port = colon < 0 ? -1 : port(uri, hostPort.substring(colon + 1));
    return new SipUri(
        start == 5, user, host, port, Parameters.parse(rest.substring(hostPort.length())));
  }

  /** Refuses whatever could end a URI early inside a request line or header. */
  public static void requireUriCharacters(String uri) {
    if (uri.length() > MAX_LENGTH) {
      throw invalid(uri, "it is longer than " + MAX_LENGTH + " characters");
    }
    for (int i = 0; i < uri.length(); i++) {
      char c = uri.charAt(i);
      if (c <= ' ' || c > '~' || c == '<' || c == '>' || c == '"' || c == '\\') {
        throw invalid(uri, "U+%04X must be percent-encoded".formatted((int) c));
      }
    }
  }

  private static boolean isHost(String host) {
    boolean v6 = host.startsWith("[") && host.endsWith("]") && host.indexOf(':') > 0;
    for (int i = v6 ? 1 : 0; i < host.length() - (v6 ? 1 : 0); i++) {
      char c = host.charAt(i);
      boolean legal =
          v6
              ? HexFormat.isHexDigit(c) || c == ':'
              : HeaderText.isAlphanumeric(c) || c == '-' || c == '_';
      if (!legal && c != '.') {
        return false;
      }
    }
    return !host.isEmpty();
  }

  private static int port(String uri, String digits) {
    boolean numeric = !digits.isEmpty() && digits.chars().allMatch(Character::isDigit);
    if (!numeric || digits.length() > 5 || Integer.parseInt(digits) > 65535) {
      throw invalid(uri, "the port is not a number up to 65535");
    }
    return Integer.parseInt(digits);
  }

  private static String before(String text, char end) {
    int index = text.indexOf(end);
    return index < 0 ? text : text.substring(0, index);
  }

  private static IllegalArgumentException invalid(String uri, String cause) {
    return new IllegalArgumentException(HeaderText.excerpt(uri) + " is not a usable URI: " + cause);
  }

  public SipUri with(Parameters replaced) {
    return new SipUri(secure, user, host, port, replaced);
  }

  @Override
  public String toString() {
    return (secure ? "sips:" : "sip:")
        + (user.isEmpty() ? "" : user + "@")
        + host
        + (port < 0 ? "" : ":" + port)
        + parameters;
  }
}
