package io.sippush.testcore.internal;

import io.sippush.featuretags.internal.Parameters;
import io.sippush.gruu.Identity;
import java.io.ByteArrayOutputStream;
import java.time.Instant;
import java.util.List;
import javax.xml.stream.XMLOutputFactory;
import javax.xml.stream.XMLStreamException;
import javax.xml.stream.XMLStreamWriter;

/** Writes reginfo documents (RFC 3680 section 5, RFC 5628). */
record ReginfoWriter(String domain, Instant now) {
  private static final String GRUU_NAMESPACE = "urn:ietf:params:xml:ns:gruuinfo";

  byte[] write(
      long version,
      boolean full,
      List<Identity> set,
      String state,
      List<Notifier.Change> contacts) {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try {
      XMLStreamWriter xml =
          XMLOutputFactory.newDefaultFactory().createXMLStreamWriter(bytes, "UTF-8");
      xml.writeStartDocument("UTF-8", "1.0");
      xml.writeStartElement("reginfo");
      xml.writeDefaultNamespace("urn:ietf:params:xml:ns:reginfo");
      xml.writeNamespace("gr", GRUU_NAMESPACE);
      xml.writeAttribute("version", Long.toString(version));
      xml.writeAttribute("state", full ? "full" : "partial");
      for (int i = 0; i < set.size(); i++) {
        xml.writeStartElement("registration");
        xml.writeAttribute("aor", set.get(i).toString());
        xml.writeAttribute("id", "r" + i);
        xml.writeAttribute("state", state);
        for (Notifier.Change change : contacts) {
          contact(xml, "r" + i, set.get(i), change);
        }
        xml.writeEndElement();
      }
      xml.writeEndDocument();
      xml.close();
    } catch (XMLStreamException e) {
      throw new IllegalStateException("reginfo could not be written", e);
    }
    return bytes.toByteArray();
  }

  private void contact(
      XMLStreamWriter xml, String registrationId, Identity aor, Notifier.Change change)
      throws XMLStreamException {
    Registered binding = change.binding();
    xml.writeStartElement("contact");
    xml.writeAttribute("id", registrationId + "-" + binding.id());
    xml.writeAttribute("state", change.active() ? "active" : "terminated");
    xml.writeAttribute("event", change.event());
    xml.writeAttribute("expires", Long.toString(change.active() ? binding.secondsLeft(now) : 0));
    xml.writeStartElement("uri");
    xml.writeCharacters(binding.contact().uri());
    xml.writeEndElement();
    for (Parameters.Parameter parameter :
        binding.contact().parameters().without("expires").without("q").all()) {
      xml.writeStartElement("unknown-param");
      xml.writeAttribute("name", parameter.name());
      xml.writeCharacters(parameter.raw());
      xml.writeEndElement();
    }
    if (binding.publicGruu(aor).isPresent()) {
      xml.writeEmptyElement("gr", "pub-gruu", GRUU_NAMESPACE);
      xml.writeAttribute("uri", binding.publicGruu(aor).orElseThrow());
    }
    xml.writeEndElement();
  }
}
