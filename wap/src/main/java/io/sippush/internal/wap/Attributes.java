package io.sippush.internal.wap;

import java.net.URI;
import java.net.URISyntaxException;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The attributes of one element. Each is taken once; an empty one counts as left out. */
final class Attributes {
  private static final int MAX_ID_LENGTH = 512;
  private static final Pattern TIMESTAMP =
      Pattern.compile(
          "(?i)(\\d{4})-(\\d\\d)-(0[1-9]|[12]\\d|3[01])T(\\d\\d):(\\d\\d):(\\d\\d)(?:\\.\\d+)?(Z|[+-]\\d\\d:?\\d\\d)");

  private enum Flag {
    TRUE,
    FALSE
  }

  private final String element;
  private final Map<String, String> values;
  private final ReadSoFar read;

  Attributes(String element, Map<String, String> values, ReadSoFar read) {
    this.element = element;
    this.values = values;
    this.read = read;
  }

  Optional<String> text(String name) {
    return Optional.ofNullable(values.remove(name)).filter(value -> !value.isBlank());
  }

  String required(String name) throws PapException {
    return text(name).orElseThrow(() -> missing(name));
  }

  Optional<String> id(String name) throws PapException {
    Optional<String> id = text(name);
    if (id.isPresent() && id.get().length() > MAX_ID_LENGTH) {
      throw invalid(name, "is longer than " + MAX_ID_LENGTH + " characters");
    }
    if (id.isPresent() && Text.hasControl(id.get())) {
      throw invalid(name, "holds a control character");
    }
    return id;
  }

  boolean flag(String name) throws PapException {
    return choice(name, Flag.FALSE) == Flag.TRUE;
  }

  <E extends Enum<E>> E choice(String name, E otherwise) throws PapException {
    Optional<String> text = text(name);
    if (text.isEmpty()) {
      return otherwise;
    }
    E[] choices = otherwise.getDeclaringClass().getEnumConstants();
    for (E choice : choices) {
      if (Text.token(choice).equalsIgnoreCase(text.get().strip())) {
        return choice;
      }
    }
    String allowed = Stream.of(choices).map(Text::token).collect(Collectors.joining(", "));
    throw invalid(name, "is " + Text.quoted(text.get()) + ", not one of " + allowed);
  }

  Optional<Instant> time(String name) throws PapException {
    Optional<String> text = text(name);
    if (text.isEmpty()) {
      return Optional.empty();
    }
    return Optional.of(
        timestamp(text.get().strip())
            .orElseThrow(
                () ->
                    invalid(
                        name,
                        "is "
                            + Text.quoted(text.get())
                            + ", not a time like 2030-01-31T23:59:00Z")));
  }

  private static Optional<Instant> timestamp(String text) {
    Matcher time = TIMESTAMP.matcher(text);
    if (!time.matches()) {
      return Optional.empty();
    }
    try {
      // Vendors' examples have 31 September, so a day past the month's end runs into the next.
      return Optional.of(
          LocalDate.of(number(time, 1), number(time, 2), 1)
              .plusDays(number(time, 3) - 1L)
              .atTime(number(time, 4), number(time, 5), number(time, 6))
              .toInstant(ZoneOffset.of(time.group(7).toUpperCase(Locale.ROOT))));
    } catch (DateTimeException outOfRange) {
      return Optional.empty();
    }
  }

  private static int number(Matcher matcher, int group) {
    return Integer.parseInt(matcher.group(group));
  }

  /** The value is not quoted in the error, since it may hold a password. */
  Optional<URI> httpUrl(String name) throws PapException {
    Optional<String> text = text(name);
    if (text.isEmpty()) {
      return Optional.empty();
    }
    try {
      URI url = new URI(text.get().strip());
      boolean http =
          "http".equalsIgnoreCase(url.getScheme()) || "https".equalsIgnoreCase(url.getScheme());
      if (!http || url.getRawAuthority() == null) {
        throw invalid(name, "is not an http or https URL");
      }
      return Optional.of(url);
    } catch (URISyntaxException e) {
      throw invalid(name, "is not a URL: " + e.getReason());
    }
  }

  /** Refuses whatever was not taken, as the DTD would (PPG 5.1.1). */
  void noOthers() throws PapException {
    if (!values.isEmpty()) {
      throw invalid(values.keySet().iterator().next(), "is unknown");
    }
  }

  PapException missing(String name) {
    return invalid(name, "is missing");
  }

  PapException invalid(String name, String why) {
    return read.badRequest(element + ": the attribute " + Text.quoted(name) + " " + why);
  }
}
