package io.sippush.featuretags.internal;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** The {@code ;name=value} list of a header field or URI. Names have no letter case. */
public record Parameters(List<Parameter> all) {
  public static final Parameters NONE = new Parameters(List.of());

  /** One parameter; {@code raw} keeps its quotes, and is empty for a bare name. */
  public record Parameter(String name, String raw) {
    public String value() {
      return HeaderText.unquote(raw);
    }

    @Override
    public String toString() {
      return raw.isEmpty() ? ";" + name : ";" + name + "=" + raw;
    }
  }

  public Parameters {
    all = List.copyOf(all);
  }

  /** Reads parameters, with or without a leading semicolon. */
  public static Parameters parse(String text) {
    return parse(text, ';');
  }

  /** Reads parameters that another character separates, such as the commas of Digest. */
  public static Parameters parse(String text, char separator) {
    if (text.isEmpty()) {
      return NONE;
    }
    List<Parameter> all = new ArrayList<>(4);
    for (int start = 0, end; start < text.length(); start = end + 1) {
      end = HeaderText.endOfPiece(text, separator, start);
      int equals = equalsIn(text, start, end);
      String name = name(text, start, equals);
      if (equals < end || !name.isEmpty()) {
        all.add(new Parameter(name, raw(text, equals, end)));
      }
    }
    return new Parameters(all);
  }

  /** As {@code parse(text).get(name)}, without reading the others. */
  public static Optional<String> find(String text, String name) {
    for (int start = 0, end; start < text.length(); start = end + 1) {
      end = HeaderText.endOfPiece(text, ';', start);
      int equals = equalsIn(text, start, end);
      if (name(text, start, equals).equalsIgnoreCase(name)) {
        return Optional.of(HeaderText.unquote(raw(text, equals, end)));
      }
    }
    return Optional.empty();
  }

  /** The index of the equals sign, or {@code end} for a bare name. */
  private static int equalsIn(String text, int start, int end) {
    int at = start;
    while (at < end && text.charAt(at) != '=') {
      at++;
    }
    return at;
  }

  /** SIP Push D.2 prints "+ g.oma.pusheventapp", and some have copied it. */
  private static String name(String text, int start, int equals) {
    return HeaderText.stripped(text, start, equals).replace(" ", "");
  }

  private static String raw(String text, int equals, int end) {
    return equals == end ? "" : HeaderText.stripped(text, equals + 1, end);
  }

  /** The unquoted value of the first parameter of that name; empty text for a bare name. */
  public Optional<String> get(String name) {
    for (Parameter parameter : all) {
      if (parameter.name().equalsIgnoreCase(name)) {
        return Optional.of(parameter.value());
      }
    }
    return Optional.empty();
  }

  public boolean has(String name) {
    return get(name).isPresent();
  }

  /** Sets a parameter, in its old place if it has one. {@code raw} is written as given. */
  public Parameters with(String name, String raw) {
    List<Parameter> changed = new ArrayList<>(all);
    changed.replaceAll(old -> old.name().equalsIgnoreCase(name) ? new Parameter(name, raw) : old);
    if (!has(name)) {
      changed.add(new Parameter(name, raw));
    }
    return new Parameters(changed);
  }

  public Parameters without(String name) {
    return new Parameters(all.stream().filter(p -> !p.name().equalsIgnoreCase(name)).toList());
  }

  @Override
  public String toString() {
    StringBuilder text = new StringBuilder();
    all.forEach(text::append);
    return text.toString();
  }
}
