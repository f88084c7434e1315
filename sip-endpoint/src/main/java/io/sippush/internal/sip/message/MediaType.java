package io.sippush.internal.sip.message;

import io.sippush.featuretags.internal.HeaderText;
import io.sippush.featuretags.internal.Parameters;
import java.util.Locale;

/**
 * A Content-Type value, or one member of Accept.
 *
 * @param type {@code type/subtype} in lower case
 */
public record MediaType(String type, Parameters parameters) {
  private static final int MAX_LENGTH = 512;

  /** Reads what a peer wrote, without judging it. */
  public static MediaType parse(String value) {
    int semicolon = value.indexOf(';');
    String type = semicolon < 0 ? value : value.substring(0, semicolon);
    return new MediaType(
        type.replace(" ", "").toLowerCase(Locale.ROOT),
        Parameters.parse(semicolon < 0 ? "" : value.substring(semicolon)));
  }

  /** Checks a value that we are asked to send, and returns it trimmed. */
  public static String checked(String value) {
    int semicolon = value.indexOf(';');
    String type = (semicolon < 0 ? value : value.substring(0, semicolon)).strip();
    int slash = type.indexOf('/');
    boolean controls = false;
    for (int i = 0; i < value.length(); i++) {
      controls |= Character.isISOControl(value.charAt(i)) && value.charAt(i) != '\t';
    }
    if (slash < 0
        || !HeaderText.isToken(type.substring(0, slash))
        || !HeaderText.isToken(type.substring(slash + 1))
        || value.length() > MAX_LENGTH
        || controls) {
      throw new IllegalArgumentException(
          HeaderText.excerpt(value) + " is not a media type such as text/plain");
    }
    return value.strip();
  }

  public boolean is(String other) {
    return type.equals(other);
  }

  /** Whether this media range, which may have wildcards, takes in the type. */
  public boolean includes(MediaType other) {
    return type.equals("*")
        || type.equals("*/*")
        || type.equals(other.type)
        || (type.endsWith("/*") && other.type.startsWith(type.substring(0, type.length() - 1)));
  }
}
