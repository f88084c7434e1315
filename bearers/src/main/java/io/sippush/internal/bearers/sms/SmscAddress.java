package io.sippush.internal.bearers.sms;

import static java.util.Objects.requireNonNullElse;

import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** An SMSC and our account there. */
public record SmscAddress(
    String host, int port, String systemId, String password, String systemType) {
  private static final int DEFAULT_PORT = 2775;
  private static final Pattern FORM =
      Pattern.compile(
          "(?i)smpp://([^:@]+)(?::(.*))?@([a-z0-9._-]+|\\[[0-9a-f:.]+])(?::(\\d{1,5}))?/?(?:\\?system-type=(.*))?");

  /**
   * Reads {@code smpp://user:password@host:port?system-type=TYPE}.
   *
   * @throws IllegalArgumentException with a cause that does not quote the text
   */
  public static SmscAddress parse(String text) {
    Matcher url = FORM.matcher(text);
    if (!url.matches()) {
      throw new IllegalArgumentException("an SMSC is written as smpp://user:password@host:2775");
    }
    int port = url.group(4) == null ? DEFAULT_PORT : Integer.parseInt(url.group(4));
    if (port < 1 || port > 65535) {
      throw new IllegalArgumentException("a port is from 1 to 65535");
    }
    // The lengths are those of SMPP 3.4, 4.1.5.
    return new SmscAddress(
        url.group(3).toLowerCase(Locale.ROOT),
        port,
        field("user", url.group(1), 15),
        field("password", url.group(2), 8),
        field("system-type", url.group(5), 12));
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
