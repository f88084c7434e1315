package io.sippush.internal.gateway.model;

import io.sippush.gruu.Gruu;
import io.sippush.gruu.Identity;
import java.util.Optional;

/** Where a push goes: the canonical URI of a user, or the GRUU of one terminal. */
public record Recipient(String uri) {
  private static final int MAX_LENGTH = 1024;

  /**
   * Reads a sip:, sips: or tel: URI.
   *
   * @throws IllegalArgumentException with the cause, if the text is none
   */
  public static Recipient of(String text) {
    if (text.length() > MAX_LENGTH) {
      throw new IllegalArgumentException("a URI has at most " + MAX_LENGTH + " characters");
    }
    return new Recipient(
        Gruu.parse(text.strip()).map(Gruu::toString).orElseGet(() -> Identity.of(text).toString()));
  }

  public Optional<Gruu> gruu() {
    return Gruu.parse(uri);
  }

  /** The user, without the part of a GRUU that names the terminal. */
  public Recipient user() {
    return gruu().isPresent() ? new Recipient(Identity.of(uri).toString()) : this;
  }

  @Override
  public String toString() {
    return uri;
  }
}
