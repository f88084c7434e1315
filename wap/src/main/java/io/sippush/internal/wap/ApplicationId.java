package io.sippush.internal.wap;

import java.util.Optional;
import java.util.OptionalLong;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * An X-Wap-Application-Id after the substitutions of PPG 5.1.2.1.2. Every spelling of a registered
 * application gives the same value.
 */
public final class ApplicationId {
  private static final int MAX_LENGTH = 256;
  private static final Pattern APP_ENCODING = Pattern.compile("(?i);\\s*app-encoding\\s*=\\s*");
  private static final Pattern CODE = Pattern.compile("(?i)(?:0x)?([0-9a-f]{1,8})");

  /** The WML user agent, which a push without the header is for. */
  public static final ApplicationId DEFAULT = parse("x-wap-application:wml.ua");

  private final @Nullable String uri;
  private final OptionalLong code;

  private ApplicationId(@Nullable String uri, OptionalLong code) {
    this.uri = uri;
    this.code = code;
  }

  /**
   * Reads a URI with an optional {@code ;app-encoding=}, a short name such as {@code mms.ua}, or a
   * number. Numbers are hexadecimal.
   *
   * @throws IllegalArgumentException naming what is wrong
   */
  public static ApplicationId parse(String header) {
    if (header.length() > MAX_LENGTH) {
      throw invalid(header, "is longer than " + MAX_LENGTH + " characters");
    }
    String[] parts =
        header.indexOf(';') < 0 ? new String[] {header} : APP_ENCODING.split(header, 2);
    String name = unquoted(parts[0]);
    if (!isName(name)) {
      throw invalid(header, "is neither a URI nor a number");
    }
    OptionalLong registered = ApplicationRegistry.codeOf(name);
    if (registered.isPresent()) {
      return numbered(registered.getAsLong(), null);
    }
    if (parts.length == 2) {
      Matcher encoding = CODE.matcher(unquoted(parts[1]));
      if (!encoding.matches()) {
        throw invalid(header, "has an app-encoding that is not 1 to 8 hex digits");
      }
      return numbered(Long.parseLong(encoding.group(1), 16), name);
    }
    // A word such as "feed" is a name, though it could be read as a number.
    Matcher number = CODE.matcher(name);
    return Character.isDigit(name.charAt(0)) && number.matches()
        ? numbered(Long.parseLong(number.group(1), 16), null)
        : new ApplicationId(name, OptionalLong.empty());
  }

  private static boolean isName(String text) {
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      if (c <= ' ' || c > '~' || c == '"' || c == ',' || c == '\\' || c == '<' || c == '>') {
        return false;
      }
    }
    return !text.isEmpty();
  }

  private static ApplicationId numbered(long code, @Nullable String otherwise) {
    Optional<String> uri = ApplicationRegistry.uriOf(code);
    return uri.isPresent()
        ? new ApplicationId(uri.get(), ApplicationRegistry.codeOf(uri.get()))
        : new ApplicationId(otherwise, OptionalLong.of(code));
  }

  private static String unquoted(String text) {
    String bare = text.strip();
    boolean quoted = bare.length() > 1 && bare.startsWith("\"") && bare.endsWith("\"");
    return quoted ? bare.substring(1, bare.length() - 1) : bare;
  }

  private static IllegalArgumentException invalid(String header, String why) {
    return new IllegalArgumentException("the application id " + Text.quoted(header) + " " + why);
  }

  /** The URI; empty for a number that is not in the registry. */
  public Optional<String> uri() {
    return Optional.ofNullable(uri);
  }

  /** The app-assigned-code. Where there is one, OTA-WSP and OTA-HTTP send it instead of the URI. */
  public OptionalLong code() {
    return code;
  }

  /**
   * The value for {@code g.oma.pusheventapp}: the short name of a well-known application, else the
   * whole URI. An unregistered number has no URI, and stands as {@code 0x} and its hex digits.
   */
  public String pushResource() {
    if (uri == null) {
      return toString();
    }
    return code.isPresent() && ApplicationRegistry.isWellKnown(code.getAsLong())
        ? ApplicationRegistry.shortName(uri)
        : uri;
  }

  @Override
  public boolean equals(Object other) {
    return other instanceof ApplicationId that
        && uri().equals(that.uri())
        && code.equals(that.code);
  }

  @Override
  public int hashCode() {
    return 31 * uri().hashCode() + code.hashCode();
  }

  /** A header value that {@link #parse} reads back. */
  @Override
  public String toString() {
    if (uri == null) {
      return "0x" + Long.toHexString(code.orElseThrow());
    }
    return code.isEmpty() || ApplicationRegistry.codeOf(uri).isPresent()
        ? uri
        : uri + ";app-encoding=" + Long.toHexString(code.getAsLong());
  }
}
