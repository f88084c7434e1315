package io.sippush.internal.server.pap;

import com.ctc.wstx.stax.WstxOutputFactory;
import io.sippush.featuretags.PushResource;
import io.sippush.internal.gateway.model.RecipientView;
import io.sippush.internal.server.text.Words;
import io.sippush.internal.wap.Entity;
import java.io.ByteArrayOutputStream;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import javax.xml.stream.XMLOutputFactory;
import javax.xml.stream.XMLStreamException;
import javax.xml.stream.XMLStreamWriter;

/** Writes what is known of a terminal as a UAProf document, for a {@code ccq-response}. */
final class CapabilityProfile {
  private static final String RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";
  private static final String PRF =
      "http://www.openmobilealliance.org/tech/profiles/UAPROF/ccppschema-20021212#";
  private static final Set<String> HARDWARE = Set.of("Vendor", "Model");
  private static final XMLOutputFactory FACTORY = new WstxOutputFactory();

  private CapabilityProfile() {}

  /** Empty if the terminal has told us nothing that UAProf has a name for. */
  static Optional<Entity> of(RecipientView.Terminal terminal) {
    Map<String, List<String>> hardware = new TreeMap<>(terminal.capabilities());
    hardware.keySet().retainAll(HARDWARE);
    Map<String, List<String>> push = new TreeMap<>(terminal.capabilities());
    push.keySet().removeIf(name -> !name.startsWith("Push-"));
    // What it negotiated just now counts for more than what its model can do.
    terminal
        .resources()
        .ifPresent(
            ids ->
                push.put(
                    "Push-Accept-AppID",
                    ids.stream().map(CapabilityProfile::applicationId).toList()));
    if (hardware.isEmpty() && push.isEmpty()) {
      return Optional.empty();
    }
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try {
      XMLStreamWriter xml = FACTORY.createXMLStreamWriter(bytes, "UTF-8");
      xml.writeStartDocument();
      xml.writeStartElement("rdf", "RDF", RDF);
      xml.writeNamespace("rdf", RDF);
      xml.writeNamespace("prf", PRF);
      describe(xml, "Profile");
      component(xml, "HardwarePlatform", hardware);
      component(xml, "PushCharacteristics", push);
      xml.writeEndDocument();
      xml.close();
    } catch (XMLStreamException e) {
      throw new IllegalStateException(e);
    }
    return Optional.of(new Entity("application/rdf+xml", bytes.toByteArray()));
  }

  private static String applicationId(PushResource resource) {
    String id = resource.toString();
    return id.contains(":") ? id : "x-wap-application:" + id;
  }

  private static void describe(XMLStreamWriter xml, String id) throws XMLStreamException {
    xml.writeStartElement("rdf", "Description", RDF);
    xml.writeAttribute("rdf", RDF, "ID", id);
  }

  private static void component(
      XMLStreamWriter xml, String name, Map<String, List<String>> attributes)
      throws XMLStreamException {
    if (attributes.isEmpty()) {
      return;
    }
    xml.writeStartElement("prf", "component", PRF);
    describe(xml, name);
    xml.writeEmptyElement("rdf", "type", RDF);
    xml.writeAttribute("rdf", RDF, "resource", PRF + name);
    for (Map.Entry<String, List<String>> attribute : attributes.entrySet()) {
      xml.writeStartElement("prf", attribute.getKey(), PRF);
      if (attribute.getKey().startsWith("Push-Accept")) {
        bag(xml, attribute.getValue());
      } else {
        xml.writeCharacters(Words.printable(String.join(" ", attribute.getValue())));
      }
      xml.writeEndElement();
    }
    xml.writeEndElement();
    xml.writeEndElement();
  }

  private static void bag(XMLStreamWriter xml, List<String> values) throws XMLStreamException {
    xml.writeStartElement("rdf", "Bag", RDF);
    for (String value : values) {
      xml.writeStartElement("rdf", "li", RDF);
      xml.writeCharacters(Words.printable(value));
      xml.writeEndElement();
    }
    xml.writeEndElement();
  }
}
