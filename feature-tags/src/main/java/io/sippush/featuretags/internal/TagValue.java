package io.sippush.featuretags.internal;

import java.util.Arrays;
import java.util.List;

/** One value of a feature tag (RFC 3840 section 9): the set of things that it admits. */
public sealed interface TagValue {

  /** A token or boolean, compared without letter case. */
  record Token(String text) implements TagValue {}

  /** A string in angle brackets, compared exactly. */
  record Text(String text) implements TagValue {}

  /** A closed range of numbers; an open end is infinite. */
  record Range(double low, double high) implements TagValue {}

  /** Everything but the value. */
  record Not(TagValue value) implements TagValue {}

  /** Reads {@code tag-value-list / string-value}, already out of its quotes. */
  static List<TagValue> parseList(String text) {
    String list = text.strip();
    if (list.startsWith("<") && list.endsWith(">")) {
      return List.of(new Text(list.substring(1, list.length() - 1)));
    }
    return Arrays.stream(list.split(","))
        .map(String::strip)
        .filter(value -> !value.isEmpty())
        .map(value -> value.startsWith("!") ? new Not(parse(value.substring(1))) : parse(value))
        .toList();
  }

  private static TagValue parse(String value) {
    if (!value.matches("#(>=|<=|=|[+-]?\\d+(\\.\\d*)?:)[+-]?\\d+(\\.\\d*)?")) {
      return new Token(value);
    }
    int relationEnd = Math.max(value.indexOf('='), value.indexOf(':'));
    double number = Double.parseDouble(value.substring(relationEnd + 1));
    return switch (value.charAt(1)) {
      case '>' -> new Range(number, Double.POSITIVE_INFINITY);
      case '<' -> new Range(Double.NEGATIVE_INFINITY, number);
      case '=' -> new Range(number, number);
      default -> new Range(Double.parseDouble(value.substring(1, relationEnd)), number);
    };
  }

  /** Whether something satisfies both values, which is what RFC 2533 calls a match. */
  default boolean intersects(TagValue other) {
    if (this instanceof Not not) {
      return other instanceof Not || !not.value().covers(other);
    }
    if (other instanceof Not) {
      return other.intersects(this);
    }
    if (this instanceof Range a && other instanceof Range b) {
      return Math.max(a.low(), b.low()) <= Math.min(a.high(), b.high());
    }
    return covers(other);
  }

  private boolean covers(TagValue other) {
    if (this instanceof Range a && other instanceof Range b) {
      return a.low() <= b.low() && b.high() <= a.high();
    }
    if (this instanceof Token a && other instanceof Token b) {
      return a.text().equalsIgnoreCase(b.text());
    }
    return equals(other);
  }
}
