package io.sippush.internal.server.text;

import io.sippush.featuretags.internal.HeaderText;
import java.math.BigDecimal;
import java.time.Duration;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.time.format.DateTimeParseException;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Reads numbers with units. Each method throws {@link IllegalArgumentException} with an example.
 */
public final class Quantities {
  private static final Pattern AMOUNT = Pattern.compile("(\\d{1,15}(?:\\.\\d{1,2})?)\\s*([a-z]*)");
  private static final Map<String, Long> MILLIS =
      Map.of(
          "ms",
          1L,
          "",
          1000L,
          "s",
          1000L,
          "m",
          60_000L,
          "min",
          60_000L,
          "h",
          3_600_000L,
          "d",
          86_400_000L);
  private static final Map<String, Long> BYTES =
      Map.of(
          "",
          1L,
          "b",
          1L,
          "kb",
          1000L,
          "mb",
          1_000_000L,
          "gb",
          1_000_000_000L,
          "kib",
          1L << 10,
          "mib",
          1L << 20,
          "gib",
          1L << 30);

  private Quantities() {}

  /** A bare number is seconds. */
  public static Duration duration(String text) {
    return Duration.ofMillis(amount(text, MILLIS, "a time such as 500ms, 30s, 5m, 12h or 3d"));
  }

  public static long size(String text) {
    return amount(text, BYTES, "a size such as 1300, 64KiB, 10MB or 1GiB");
  }

  public static int count(String text) {
    if (!text.matches("\\d{1,9}")) {
      throw not(text, "a whole number of up to nine digits");
    }
    return Integer.parseInt(text);
  }

  public static long number(String text) {
    if (!text.matches("\\d{1,18}")) {
      throw not(text, "a whole number");
    }
    return Long.parseLong(text);
  }

  public static double rate(String text) {
    if (!text.matches("\\d{1,9}(\\.\\d{1,9})?")) {
      throw not(text, "a number such as 100 or 0.5");
    }
    return Double.parseDouble(text);
  }

  public static boolean flag(String text) {
    if (!text.matches("(?i)true|yes|on|false|no|off")) {
      throw not(text, "true or false");
    }
    return text.matches("(?i)true|yes|on");
  }

  /** An RFC 3339 time, which has a zone. */
  public static Instant time(String text) {
    try {
      OffsetDateTime time = OffsetDateTime.parse(text);
      if (time.getYear() >= 0 && time.getYear() <= 9999) {
        return time.toInstant();
      }
      throw not(text, "a time with a year of four digits");
    } catch (DateTimeParseException e) {
      throw not(text, "a time such as 2030-01-31T23:59:00Z");
    }
  }

  private static long amount(String text, Map<String, Long> units, String example) {
    Matcher amount = AMOUNT.matcher(text.toLowerCase(Locale.ROOT));
    Long unit = amount.matches() ? units.get(amount.group(2)) : null;
    if (unit == null) {
      throw not(text, example);
    }
    return new BigDecimal(amount.group(1))
        .multiply(BigDecimal.valueOf(unit))
        .min(BigDecimal.valueOf(Long.MAX_VALUE))
        .longValue();
  }

  private static IllegalArgumentException not(String text, String what) {
    return new IllegalArgumentException(HeaderText.excerpt(text) + " is not " + what);
  }
}
