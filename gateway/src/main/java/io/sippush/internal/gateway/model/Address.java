package io.sippush.internal.gateway.model;

/** One address of a push. */
public sealed interface Address {
  /** The address as the initiator wrote it, which every answer repeats (PPG 6). */
  String spelling();

  /** What two spellings of one address share: a URI, or {@code user:NAME}. */
  String canonical();

  /** A user or a terminal, by URI. */
  record Direct(String spelling, Recipient recipient) implements Address {
    @Override
    public String canonical() {
      return recipient.uri();
    }
  }

  /** An alias or a group (TYPE=USER). The initiator never learns who is behind it. */
  record Named(String spelling, String name) implements Address {
    public static final String SCHEME = "user:";

    @Override
    public String canonical() {
      return SCHEME + name;
    }
  }

  /**
   * Reads a sip:, sips: or tel: URI, or {@code user:NAME}.
   *
   * @throws IllegalArgumentException with the cause, if the text is none of them
   */
  static Address of(String text) {
    return of(text, text);
  }

  /** As {@link #of(String)}, for an address that the initiator spelled in some other grammar. */
  static Address of(String spelling, String text) {
    return text.regionMatches(true, 0, Named.SCHEME, 0, Named.SCHEME.length())
        ? new Named(spelling, text.substring(Named.SCHEME.length()))
        : new Direct(spelling, Recipient.of(text));
  }
}
