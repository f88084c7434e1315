package io.sippush.testcore.conformance.internal;

import static io.sippush.testcore.conformance.internal.Stop.expect;

import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The Push Resource Identifier feature tag (SIP Push 7.1.1). */
final class Tags {
  static final String NAME = "+g.oma.pusheventapp";
  static final String ID = "[\\x21\\x23-\\x2B\\x2D-\\x7E]++";

  /** A resource that no target has. */
  static final String UNKNOWN = "conformance.unknown";

  private Tags() {}

  static String parameter(List<String> resources) {
    return ";" + NAME + "=\"" + String.join(",", resources) + '"';
  }

  /**
   * The tag's values as written in a header. Accept-Contact counts only values that start with a
   * star.
   */
  static List<String> written(Sip message, String header) {
    return message.fields().list(header).stream()
        .map(Value::read)
        .filter(value -> header.equals("Contact") || value.head().equals("*"))
        .filter(value -> value.parameters().containsKey(NAME))
        .map(value -> value.raw(NAME))
        .toList();
  }

  static Set<String> in(Sip message, String header) {
    return canonical(
        written(message, header).stream()
            .flatMap(tag -> Stream.of(tag.replace("\"", "").split(",")))
            .toList());
  }

  /** An application id may be its whole URN or the last part alone. */
  static Set<String> canonical(List<String> ids) {
    return ids.stream()
        .map(id -> id.strip().toLowerCase(Locale.ROOT).replaceFirst("^x-wap-application:", ""))
        .collect(Collectors.toCollection(TreeSet::new));
  }

  static void exactly(Sip message, String header, List<String> resources) {
    expect(
        in(message, header).equals(canonical(resources)),
        resources.isEmpty()
            ? "no " + NAME + " in " + header
            : NAME + " in " + header + " with exactly " + String.join(",", resources),
        message);
  }

  static void wellFormed(Sip message, String header) {
    if (written(message, header).isEmpty()) {
      throw Stop.notRun("the " + message.method() + " has no " + NAME + " in " + header);
    }
    for (String tag : written(message, header)) {
      expect(
          tag.matches("\"" + ID + "(?:," + ID + ")*+\""),
          "a quoted list of ids with no spaces, not: " + tag,
          message);
    }
  }
}
