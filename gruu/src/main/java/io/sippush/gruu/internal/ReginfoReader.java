package io.sippush.gruu.internal;

import static java.util.Objects.requireNonNullElse;

import io.sippush.featuretags.internal.Parameters;
import io.sippush.gruu.Identity;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import javax.xml.stream.XMLStreamException;
import javax.xml.stream.XMLStreamReader;

/**
 * Reads reginfo by local names and without validating: real notifiers add attributes that the
 * schema forbids, and SIP Push B.1.2 misspells the GRUU namespace.
 */
final class ReginfoReader {
  private static final int MAX_REGISTRATIONS = 256;
  private static final int MAX_CONTACTS = 256;
  private static final Set<String> REGISTRATION_STATES = Set.of("init", "active", "terminated");

  private ReginfoReader() {}

  static Reginfo read(XMLStreamReader xml) throws XMLStreamException {
    if (!xml.getLocalName().equals("reginfo")) {
      throw new XMLStreamException("the root element is not reginfo");
    }
    long version = Binding.seconds(attribute(xml, "version")).map(Duration::toSeconds).orElse(0L);
    boolean full = !attribute(xml, "state").equalsIgnoreCase("partial");
    List<Optional<Reginfo.Registration>> all = new ArrayList<>();
    while (nextChild(xml, "registration", all, MAX_REGISTRATIONS)) {
      all.add(registration(xml));
    }
    List<Reginfo.Registration> readable = all.stream().flatMap(Optional::stream).toList();
    return new Reginfo(version, full, readable, readable.size() < all.size());
  }

  private static Optional<Reginfo.Registration> registration(XMLStreamReader xml)
      throws XMLStreamException {
    String aor = required(xml, "aor");
    String state = required(xml, "state").toLowerCase(Locale.ROOT);
    List<Reginfo.Contact> contacts = new ArrayList<>();
    while (nextChild(xml, "contact", contacts, MAX_CONTACTS)) {
      contacts.add(contact(xml));
    }
    try {
      return Optional.of(
              new Reginfo.Registration(
                  Identity.of(aor), state.equals("active"), List.copyOf(contacts)))
          .filter(any -> REGISTRATION_STATES.contains(state));
    } catch (IllegalArgumentException unaddressable) {
      // A wildcarded or mailto: identity in the set must not hide the others.
      return Optional.empty();
    }
  }

  private static Reginfo.Contact contact(XMLStreamReader xml) throws XMLStreamException {
    String id = attribute(xml, "id");
    boolean active = !required(xml, "state").equalsIgnoreCase("terminated");
    String event = attribute(xml, "event");
    String uri = "";
    List<Parameters.Parameter> parameters = new ArrayList<>();
    parameters.add(new Parameters.Parameter("expires", attribute(xml, "expires")));
    while (SafeXml.nextChild(xml)) {
      switch (xml.getLocalName()) {
        case "uri" -> uri = xml.getElementText().strip();
        case "unknown-param" -> {
          Parameters.Parameter echoed =
              new Parameters.Parameter(attribute(xml, "name"), xml.getElementText().strip());
          // These are the terminal's own words, and a GRUU is the registrar's to give.
          if (!echoed.name().toLowerCase(Locale.ROOT).endsWith("-gruu")) {
            parameters.add(echoed);
          }
        }
        case "pub-gruu", "temp-gruu" -> {
          parameters.add(
              new Parameters.Parameter(
                  xml.getLocalName(), attribute(xml, "uri").replaceAll("\\s", "")));
          SafeXml.skip(xml);
        }
        default -> SafeXml.skip(xml);
      }
    }
    return new Reginfo.Contact(
        id.isEmpty() ? uri : id, active, event, Binding.of(uri, new Parameters(parameters)));
  }

  private static boolean nextChild(XMLStreamReader xml, String name, List<?> found, int limit)
      throws XMLStreamException {
    while (SafeXml.nextChild(xml)) {
      if (xml.getLocalName().equals(name)) {
        if (found.size() == limit) {
          throw new XMLStreamException("there are more than " + limit + " " + name + " elements");
        }
        return true;
      }
      SafeXml.skip(xml);
    }
    return false;
  }

  private static String attribute(XMLStreamReader xml, String name) {
    return requireNonNullElse(xml.getAttributeValue(null, name), "").strip();
  }

  private static String required(XMLStreamReader xml, String name) throws XMLStreamException {
    String value = attribute(xml, name);
    if (value.isEmpty()) {
      throw new XMLStreamException(
          "a " + xml.getLocalName() + " element has no " + name + " attribute");
    }
    return value;
  }
}
