package io.sippush.msrp.internal;

import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A Byte-Range header. Positions count from 1 and include the end. */
public record ByteRange(long start, long end, long total) {
  /** The value of a field written as {@code *}. */
  public static final long UNKNOWN = -1;

  /** What an absent header stands for (RFC 4975 section 7.3.1). */
  public static final ByteRange WHOLE = new ByteRange(1, UNKNOWN, UNKNOWN);

  public static final ByteRange EMPTY = new ByteRange(1, 0, 0);

  private static final Pattern SYNTAX =
      Pattern.compile("(\\d{1,18}) *- *(\\d{1,18}|\\*) */ *(\\d{1,18}|\\*)");

  public static ByteRange parse(String text) {
    Matcher fields = SYNTAX.matcher(text);
    if (fields.matches()) {
      long start = read(fields.group(1));
      long end = read(fields.group(2));
      long total = read(fields.group(3));
      boolean ordered = start >= 1 && (end == UNKNOWN || end >= start - 1);
      if (ordered && (total == UNKNOWN || Math.max(start - 1, end) <= total)) {
        return new ByteRange(start, end, total);
      }
    }
    throw new IllegalArgumentException("Bad Byte-Range");
  }

  private static long read(String field) {
    return field.equals("*") ? UNKNOWN : Long.parseLong(field);
  }

  private static String write(long field) {
    return field == UNKNOWN ? "*" : Long.toString(field);
  }

  @Override
  public String toString() {
    return start + "-" + write(end) + "/" + write(total);
  }
}
