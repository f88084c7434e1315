package io.sippush.featuretags;

import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * The application on a terminal that a push is for: an "event-app-id" of SIP Push 7.1.1.
 *
 * <p>{@code mms.ua}, {@code x-wap-application:mms.ua} and {@code urn:x-wap-application:MMS.UA} are
 * one resource. Letter case never matters, since RFC 3840 compares tokens without it.
 */
public final class PushResource implements Comparable<PushResource> {
  private static final String WAP_NAMESPACE = "x-wap-application:";
  private static final int MAX_LENGTH = 256;

  private final String id;

  private PushResource(String id) {
    this.id = id;
  }

  /**
   * Reads an id in either spelling.
   *
   * @throws IllegalArgumentException if it is empty, too long or cannot stand in a feature tag
   */
  public static PushResource of(String text) {
    String id = text.strip().toLowerCase(Locale.ROOT);
    if (id.startsWith("urn:" + WAP_NAMESPACE)) {
      id = id.substring("urn:".length());
    }
    while (id.startsWith(WAP_NAMESPACE)) {
      id = id.substring(WAP_NAMESPACE.length());
    }
    if (id.isEmpty() || id.length() > MAX_LENGTH) {
      throw new IllegalArgumentException("a push resource id has 1 to 256 characters");
    }
    // RFC 3840 gives these a meaning at the start of a value: negation, number, string.
    if ("!#<".indexOf(id.charAt(0)) >= 0) {
      throw new IllegalArgumentException("a push resource id cannot begin with " + id.charAt(0));
    }
    for (int i = 0; i < id.length(); i++) {
      char c = id.charAt(i);
      if (c < 0x21 || c > 0x7E || c == '"' || c == ',' || c == '\\') {
        throw new IllegalArgumentException(
            "a push resource id cannot hold U+%04X (at position %d)".formatted((int) c, i + 1));
      }
    }
    return new PushResource(id);
  }

  @Override
  public int compareTo(PushResource other) {
    return id.compareTo(other.id);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof PushResource that && id.equals(that.id);
  }

  @Override
  public int hashCode() {
    return id.hashCode();
  }

  /** The short, lower-case spelling, which is the one we send. */
  @Override
  public String toString() {
    return id;
  }
}
