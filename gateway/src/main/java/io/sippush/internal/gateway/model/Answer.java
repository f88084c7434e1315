package io.sippush.internal.gateway.model;

/** What a request came to. A refusal is a result, not an exception. */
public sealed interface Answer<T> {
  /** The request was carried out. */
  record Ok<T>(T value) implements Answer<T> {}

  /** The request changed nothing. */
  record Refused<T>(Refusal refusal) implements Answer<T> {}

  /** The value, for a caller to whom a refusal is a fault. */
  default T orElseThrow() {
    if (this instanceof Refused<T> refused) {
      throw new RefusedException(refused.refusal());
    }
    return ((Ok<T>) this).value();
  }
}
