package io.sippush.msrp.internal;

import java.util.List;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * An MSRP URI, holding the parts that RFC 4975 section 6.1 compares, so that equal URIs are equal
 * records.
 *
 * @param host lower case, without brackets
 * @param port -1 if the URI names none
 * @param sessionId empty in the URI of a relay
 */
public record MsrpUri(boolean secure, String host, int port, String sessionId, String transport) {
  private static final int DEFAULT_PORT = 2855;
  private static final int MAX_HOPS = 16;

  // MSRP-URI = msrp-scheme "://" authority ["/" session-id] ";" transport *( ";" URI-parameter)
  private static final Pattern URI_SYNTAX =
      Pattern.compile(
          "msrp(s?)://(?:[^@/\\s]*@)?(?:\\[([0-9a-f:.]+)]|([\\w.~%-]+))(?::(\\d{1,5}))?"
              + "(?:/([!-:<-~]*))?;(\\w+)(?:;[!-~]*)?",
          Pattern.CASE_INSENSITIVE);

  public MsrpUri {
    host = Text.lower(host);
    transport = Text.lower(transport);
  }

  public static MsrpUri parse(String text) {
    Matcher uri = URI_SYNTAX.matcher(text);
    if (!uri.matches() || (uri.group(4) != null && Integer.parseInt(uri.group(4)) > 65535)) {
      throw new IllegalArgumentException("Not an MSRP URI: " + Text.safe(text));
    }
    return new MsrpUri(
        !uri.group(1).isEmpty(),
        uri.group(2) != null ? uri.group(2) : uri.group(3),
        uri.group(4) == null ? -1 : Integer.parseInt(uri.group(4)),
        Objects.requireNonNullElse(uri.group(5), ""),
        uri.group(6));
  }

  /** Reads a path: the next hop first, the far endpoint last. */
  public static List<MsrpUri> parsePath(String text) {
    List<String> uris = Text.words(text);
    if (uris.isEmpty() || uris.size() > MAX_HOPS) {
      throw new IllegalArgumentException("A path holds 1 to " + MAX_HOPS + " URIs");
    }
    return uris.stream().map(MsrpUri::parse).toList();
  }

  public int portOrDefault() {
    return port < 0 ? DEFAULT_PORT : port;
  }

  @Override
  public String toString() {
    return (secure ? "msrps://" : "msrp://")
        + (host.contains(":") ? "[" + host + "]" : host)
        + (port < 0 ? "" : ":" + port)
        + (sessionId.isEmpty() ? "" : "/" + sessionId)
        + ";"
        + transport;
  }
}
