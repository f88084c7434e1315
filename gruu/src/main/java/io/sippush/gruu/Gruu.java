package io.sippush.gruu;

import io.sippush.featuretags.internal.HeaderText;
import io.sippush.gruu.internal.SipUri;
import java.util.Locale;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A URI that reaches one terminal of a user (RFC 5627): a sip: URI with a {@code gr} parameter. */
public final class Gruu {
  private final String uri;

  private Gruu(String uri) {
    this.uri = uri;
  }

  /**
   * Reads a GRUU.
   *
   * @throws IllegalArgumentException if the text is no URI, or has no {@code gr} parameter
   */
  public static Gruu of(String text) {
    SipUri uri = SipUri.parse(text);
    if (!uri.parameters().has("gr")) {
      throw new IllegalArgumentException(
          HeaderText.excerpt(text) + " is not a GRUU: it has no gr parameter");
    }
    Identity.of(text); // Or equals and identity() would be the ones to throw.
    return new Gruu(uri.toString());
  }

  /** The GRUU that the text is; empty for any other URI, and for text that is none. */
  public static Optional<Gruu> parse(String text) {
    if (text.indexOf(';') < 0 || !text.toLowerCase(Locale.ROOT).contains(";gr")) {
      return Optional.empty();
    }
    try {
      return Optional.of(of(text));
    } catch (IllegalArgumentException notOne) {
      return Optional.empty();
    }
  }

  /** The identity that a public GRUU shows; empty for a temporary one, which hides it. */
  public Optional<Identity> identity() {
    return gr().isEmpty() ? Optional.empty() : Optional.of(Identity.of(uri));
  }

  private String gr() {
    return SipUri.parse(uri).parameters().get("gr").orElse("");
  }

  private String canonical() {
    return Identity.of(uri)
        + ";gr="
        + HeaderText.percentDecode(gr(), c -> true).toLowerCase(Locale.ROOT);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Gruu that
        && (uri.equals(that.uri) || canonical().equals(that.canonical()));
  }

  @Override
  public int hashCode() {
    return canonical().hashCode();
  }

  /** The URI as the registrar wrote it: a GRUU is opaque, so it is sent back unchanged. */
  @Override
  public String toString() {
    return uri;
  }
}
