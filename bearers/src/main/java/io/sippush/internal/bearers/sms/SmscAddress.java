package io.sippush.internal.bearers.sms;

import static java.util.Objects.requireNonNullElse;

import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** An SMSC and our account there. */
public record SmscAddress(
    String host,
    int port,
    boolean tls,
    String systemId,
    String password,
    String systemType,
    SmscDialect dialect) {
  private static final int DEFAULT_PORT = 2775;
  private static final int DEFAULT_TLS_PORT = 3550;
  private static final Pattern FORM =
      Pattern.compile(
          "(?i)smpps?://([^:@]+)(?::(.*))?@([a-z0-9._-]+|\\[[0-9a-f:.]+])(?::(\\d{1,5}))?/?(?:\\?([a-z_-]+=.*))?");

  /**
   * Reads {@code smpp://user:password@host:port?NAME=VALUE&...}, or {@code smpps:} for TLS.
   *
   * @throws IllegalArgumentException with a cause that does not quote the text
   */
  public static SmscAddress parse(String text) {
    Matcher url = FORM.matcher(text);
    if (!url.matches()) {
      throw new IllegalArgumentException("an SMSC is written as smpp://user:password@host:2775");
    }
    boolean tls = text.regionMatches(true, 0, "smpps", 0, 5);
    int port =
        url.group(4) == null
            ? (tls ? DEFAULT_TLS_PORT : DEFAULT_PORT)
            : Integer.parseInt(url.group(4));
    if (port < 1 || port > 65535) {
      throw new IllegalArgumentException("a port is from 1 to 65535");
    }
    Map<String, String> parameters = parameters(url.group(5));
    // The lengths are those of SMPP 3.4, 4.1.5.
    SmscAddress address =
        new SmscAddress(
            url.group(3).toLowerCase(Locale.ROOT),
            port,
            tls,
            field("user", url.group(1), 15),
            field("password", url.group(2), 8),
            field("system-type", parameters.remove("system-type"), 12),
            SmscDialect.from(parameters));
    if (!parameters.isEmpty()) {
      throw new IllegalArgumentException(
          "an SMSC has no parameter " + parameters.keySet().iterator().next());
    }
    return address;
  }

  private static Map<String, String> parameters(@Nullable String query) {
    Map<String, String> parameters = new TreeMap<>();
    for (String pair :
        query == null ? List.<String>of() : List.of(query.split("(?i)&(?=[a-z_-]+=)"))) {
      String name = pair.substring(0, pair.indexOf('=')).toLowerCase(Locale.ROOT).replace('_', '-');
      if (parameters.put(name, pair.substring(name.length() + 1)) != null) {
        throw new IllegalArgumentException("the parameter " + name + " is given twice");
      }
    }
    return parameters;
  }

  private static String field(String name, @Nullable String escaped, int max) {
    String value =
        Pattern.compile("%(\\p{XDigit}{2})")
            .matcher(requireNonNullElse(escaped, ""))
            .replaceAll(
                escape ->
                    Matcher.quoteReplacement(
                        Character.toString(Integer.parseInt(escape.group(1), 16))));
    if (!value.matches("[ -~]{0," + max + "}")) {
      throw new IllegalArgumentException(
          "SMPP allows a " + name + " of at most " + max + " ASCII characters");
    }
    return value;
  }

  /** Without the password. */
  @Override
  public String toString() {
    return systemId + "@" + host + ":" + port;
  }
}
