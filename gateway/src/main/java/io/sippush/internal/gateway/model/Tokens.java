package io.sippush.internal.gateway.model;

import java.util.Locale;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** Enum constants as documents spell them: {@code confirmed-with-response}. */
public final class Tokens {
  private static final Map<Enum<?>, String> SPELLED = new ConcurrentHashMap<>();

  private Tokens() {}

  public static String of(Enum<?> constant) {
    return SPELLED.computeIfAbsent(
        constant, first -> first.name().toLowerCase(Locale.ROOT).replace('_', '-'));
  }

  /** The constant that the token names, in any letter case. */
  public static <E extends Enum<E>> E parse(Class<E> type, String token) {
    return Enum.valueOf(type, token.toUpperCase(Locale.ROOT).replace('-', '_'));
  }
}
