package io.sippush.internal.server.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import io.sippush.featuretags.internal.HeaderText;
import io.sippush.internal.gateway.model.Refusal.Reason;
import io.sippush.internal.server.text.Words;
import java.net.URLDecoder;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The parameters of a URL. A bad one is refused by its name. */
public final class Query {
  private final Map<String, List<String>> values = new LinkedHashMap<>();

  Query(@Nullable String raw) {
    for (String pair : requireNonNullElse(raw, "").split("&")) {
      if (!pair.isEmpty()) {
        int equals = pair.indexOf('=');
        String name =
            decode("query", equals < 0 ? pair : pair.substring(0, equals)).toLowerCase(Locale.ROOT);
        values
            .computeIfAbsent(name, first -> new ArrayList<>(1))
            .add(equals < 0 ? "" : decode(name, pair.substring(equals + 1)));
      }
    }
  }

  static String decode(String field, String text) {
    try {
      return URLDecoder.decode(text, UTF_8);
    } catch (IllegalArgumentException e) {
      throw Reason.BAD_REQUEST.at(
          field, "A % in the URL must be followed by two hexadecimal digits.");
    }
  }

  /** Reads a value that has no spaces, so that a plus which was left unescaped is still a plus. */
  public static <T> Function<String, T> spaceless(Function<String, T> parser) {
    return text -> parser.apply(text.replace(' ', '+'));
  }

  void allowOnly(Set<String> known) {
    for (String name : values.keySet()) {
      if (!known.contains(name)) {
        throw Reason.BAD_REQUEST.at(
            name,
            "There is no parameter "
                + HeaderText.excerpt(name)
                + (known.isEmpty()
                    ? " here."
                    : "; the nearest is " + Words.nearest(name, new TreeSet<>(known)) + "."));
      }
    }
  }

  public Optional<String> get(String name) {
    List<String> given = values.get(name);
    if (given != null && given.size() > 1) {
      throw Reason.BAD_REQUEST.at(name, "Give " + name + " once.");
    }
    return given == null ? Optional.empty() : Optional.of(given.get(0));
  }

  /** The value, as a parser that may throw {@link IllegalArgumentException} reads it. */
  public <T> Optional<T> get(String name, Function<String, T> parser) {
    return get(name).map(text -> parse(name, text, parser));
  }

  public <T> T require(String name, Function<String, T> parser) {
    return get(name, parser)
        .orElseThrow(() -> Reason.BAD_REQUEST.at(name, "The parameter " + name + " is missing."));
  }

  public <E extends Enum<E>> Optional<E> choice(String name, Class<E> type) {
    return get(name).map(text -> parse(name, text, token -> Words.choice(type, token)));
  }

  public <T> List<T> all(String name, Function<String, T> parser) {
    return values.getOrDefault(name, List.of()).stream()
        .map(text -> parse(name, text, parser))
        .toList();
  }

  /** Reads any part of a request, and blames the field if that fails. */
  public static <T> T parse(String field, String text, Function<String, T> parser) {
    try {
      return parser.apply(text);
    } catch (IllegalArgumentException e) {
      throw Reason.BAD_REQUEST.at(field, field + ": " + e.getMessage() + ".");
    }
  }

  /**
   * A URI with the plus that a query has turned into a space. The spaces that group a number's
   * digits stay.
   */
  public static String withItsPlus(String text) {
    return text.regionMatches(true, 0, "tel:", 0, 4) || text.matches("[ +]\\d[^:]*")
        ? text.replaceFirst("(?i)^(tel:)? ", "$1+").replace("= ", "=+")
        : text.replace(' ', '+');
  }
}
