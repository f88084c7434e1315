package io.sippush.internal.gateway.model;

import java.util.Locale;

/** Enum constants as documents spell them: {@code confirmed-with-response}. */
public final class Tokens {
  private Tokens() {}

  public static String of(Enum<?> constant) {
    return constant.name().toLowerCase(Locale.ROOT).replace('_', '-');
  }

  /** The constant that the token names, in any letter case. */
  public static <E extends Enum<E>> E parse(Class<E> type, String token) {
    return Enum.valueOf(type, token.toUpperCase(Locale.ROOT).replace('-', '_'));
  }
}
