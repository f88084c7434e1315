package io.sippush.testcore.conformance.internal;

import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;

/** A block of header fields, unfolded. */
record Fields(List<String> lines) {
  private static final Map<String, String> COMPACT =
      Map.of(
          "a",
          "accept-contact",
          "c",
          "content-type",
          "e",
          "content-encoding",
          "f",
          "from",
          "i",
          "call-id",
          "k",
          "supported",
          "l",
          "content-length",
          "m",
          "contact",
          "t",
          "to",
          "v",
          "via");

  static Fields read(String block) {
    return new Fields(
        Stream.of(block.replaceAll("\r?\n[ \t]+", " ").split("\r?\n"))
            .filter(line -> !line.isEmpty())
            .toList());
  }

  static boolean isNamed(String line, String name) {
    String own = line.substring(0, Math.max(0, line.indexOf(':'))).strip().toLowerCase(Locale.ROOT);
    return COMPACT.getOrDefault(own, own).equalsIgnoreCase(name);
  }

  List<String> all(String name) {
    return lines.stream()
        .filter(line -> isNamed(line, name))
        .map(line -> line.substring(line.indexOf(':') + 1).strip())
        .toList();
  }

  /** The first field of that name, or "". */
  String get(String name) {
    return all(name).stream().findFirst().orElse("");
  }

  /** The elements of a comma-separated header, over all its fields. */
  List<String> list(String name) {
    return all(name).stream().flatMap(field -> Value.split(field, ',').stream()).toList();
  }

  boolean lists(String name, String token) {
    return list(name).stream()
        .anyMatch(element -> Value.read(element).head().equalsIgnoreCase(token));
  }

  Value value(String name) {
    return Value.read(list(name).stream().findFirst().orElse(""));
  }
}
