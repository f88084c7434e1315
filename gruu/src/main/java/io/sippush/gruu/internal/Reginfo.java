package io.sippush.gruu.internal;

import io.sippush.gruu.Identity;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import javax.xml.stream.XMLStreamException;

/**
 * A registration information document (RFC 3680 section 5, with the GRUUs of RFC 5628).
 *
 * @param hasUnreadable whether a registration is left out, for an identity or state that we cannot
 *     read
 */
public record Reginfo(
    long version, boolean full, List<Registration> registrations, boolean hasUnreadable) {
  public static final String MEDIA_TYPE = "application/reginfo+xml";

  /** The contacts of one identity. A registration in state {@code init} is not active. */
  public record Registration(Identity aor, boolean active, List<Contact> contacts) {}

  /** One contact; {@code event} is only a hint, since notifiers choose it loosely. */
  public record Contact(String id, boolean active, String event, Binding binding) {}

  /** What the document says of one identity. If it lists that twice, the active one counts. */
  public Optional<Registration> of(Identity aor) {
    return registrations.stream()
        .filter(registration -> registration.aor().equals(aor))
        .max(Comparator.comparing(Registration::active));
  }

  /** Reads a document, or throws an IllegalArgumentException that names what is wrong. */
  public static Reginfo parse(byte[] xml) {
    try {
      return ReginfoReader.read(SafeXml.open(xml));
    } catch (XMLStreamException e) {
      throw new IllegalArgumentException("reginfo cannot be read: " + SafeXml.describe(e), e);
    }
  }
}
