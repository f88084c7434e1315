package io.sippush.msrp.internal;

import java.util.List;
import java.util.Locale;

/** Small helpers for text that a peer wrote. */
public final class Text {
  private static final int MAX_QUOTED = 120;

  private Text() {}

  /** Makes a peer's text fit for a log line or an error message. */
  public static String safe(String text) {
    String start = text.length() > MAX_QUOTED ? text.substring(0, MAX_QUOTED) + "..." : text;
    return start.replaceAll("\\p{Cc}", "?");
  }

  public static String lower(String text) {
    return text.toLowerCase(Locale.ROOT);
  }

  public static List<String> words(String text) {
    return text.isBlank() ? List.of() : List.of(text.strip().split("\\s+"));
  }

  /** Reads a decimal number small enough that two of them add up without overflow. */
  public static long number(String digits, String what) {
    if (!digits.matches("\\d{1,18}")) {
      throw new IllegalArgumentException(what + " is not a number: " + safe(digits));
    }
    return Long.parseLong(digits);
  }
}
