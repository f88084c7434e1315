package io.sippush.gruu.internal;

import static java.util.Objects.requireNonNullElse;

import io.sippush.featuretags.internal.Parameters;
import io.sippush.gruu.Identity;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import javax.xml.stream.XMLStreamException;
import javax.xml.stream.XMLStreamReader;

/**
 * Reads reginfo by local names and without validating: real notifiers add attributes that the
 * schema forbids, and SIP Push B.1.2 misspells the GRUU namespace.
 */
final class ReginfoReader {
  private static final int MAX_REGISTRATIONS = 256;
  private static final int MAX_CONTACTS = 256;

  private ReginfoReader() {}

  static Reginfo read(XMLStreamReader xml) throws XMLStreamException {
    if (!xml.getLocalName().equals("reginfo")) {
      throw new XMLStreamException("the root element is not reginfo");
    }
    long version = Binding.seconds(attribute(xml, "version")).map(Duration::toSeconds).orElse(0L);
    boolean full = !attribute(xml, "state").equalsIgnoreCase("partial");
    List<Reginfo.Registration> registrations = new ArrayList<>();
    while (nextChild(xml, "registration", registrations, MAX_REGISTRATIONS)) {
      registration(xml).ifPresent(registrations::add);
    }
    return new Reginfo(version, full, List.copyOf(registrations));
  }

  private static Optional<Reginfo.Registration> registration(XMLStreamReader xml)
      throws XMLStreamException {
    String aor = required(xml, "aor");
    boolean active = required(xml, "state").equalsIgnoreCase("active");
    List<Reginfo.Contact> contacts = new ArrayList<>();
    while (nextChild(xml, "contact", contacts, MAX_CONTACTS)) {
      contacts.add(contact(xml));
    }
    try {
      return Optional.of(new Reginfo.Registration(Identity.of(aor), active, List.copyOf(contacts)));
    } catch (IllegalArgumentException unaddressable) {
      // A wildcarded or mailto: identity in the set must not hide the others.
      return Optional.empty();
    }
  }

  private static Reginfo.Contact contact(XMLStreamReader xml) throws XMLStreamException {
    String id = attribute(xml, "id");
    boolean active = required(xml, "state").equalsIgnoreCase("active");
    String event = attribute(xml, "event");
    String uri = "";
    List<Parameters.Parameter> parameters = new ArrayList<>();
    parameters.add(new Parameters.Parameter("expires", attribute(xml, "expires")));
    while (SafeXml.nextChild(xml)) {
      switch (xml.getLocalName()) {
        case "uri" -> uri = xml.getElementText().strip();
        case "unknown-param" ->
            parameters.add(
                new Parameters.Parameter(attribute(xml, "name"), xml.getElementText().strip()));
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
