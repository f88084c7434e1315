package io.sippush.gruu.internal;

import com.ctc.wstx.api.WstxInputProperties;
import com.ctc.wstx.stax.WstxInputFactory;
import java.io.ByteArrayInputStream;
import javax.xml.stream.XMLInputFactory;
import javax.xml.stream.XMLResolver;
import javax.xml.stream.XMLStreamConstants;
import javax.xml.stream.XMLStreamException;
import javax.xml.stream.XMLStreamReader;
import org.codehaus.stax2.XMLInputFactory2;

/** Reads XML from strangers: bounded internal entities are allowed, and nothing is fetched. */
public final class SafeXml {
  private static final int MAX_DEPTH = 64;
  private static final int MAX_ENTITY_EXPANSIONS = 5_000;
  private static final int MAX_TEXT = 64 * 1024;
  private static final XMLInputFactory FACTORY = factory();

  private SafeXml() {}

  private static XMLInputFactory factory() {
    XMLInputFactory factory = new WstxInputFactory();
    XMLResolver nothing = (publicId, systemId, base, name) -> new ByteArrayInputStream(new byte[0]);
    factory.setXMLResolver(nothing);
    factory.setProperty(XMLInputFactory.IS_SUPPORTING_EXTERNAL_ENTITIES, false);
    factory.setProperty(XMLInputFactory.IS_COALESCING, true);
    factory.setProperty(XMLInputFactory2.P_LAZY_PARSING, false);
    factory.setProperty(WstxInputProperties.P_CACHE_DTDS, false);
    factory.setProperty(WstxInputProperties.P_MAX_ELEMENT_DEPTH, MAX_DEPTH);
    factory.setProperty(WstxInputProperties.P_MAX_ENTITY_COUNT, MAX_ENTITY_EXPANSIONS);
    factory.setProperty(WstxInputProperties.P_MAX_ENTITY_DEPTH, 4);
    factory.setProperty(WstxInputProperties.P_MAX_TEXT_LENGTH, MAX_TEXT);
    factory.setProperty(WstxInputProperties.P_MAX_ATTRIBUTE_SIZE, 4096);
    factory.setProperty(WstxInputProperties.P_MAX_ATTRIBUTES_PER_ELEMENT, 64);
    return factory;
  }

  /** A reader at the root element. White space before the XML declaration is forgiven. */
  public static XMLStreamReader open(byte[] xml) throws XMLStreamException {
    int start = 0;
    while (start < xml.length && Character.isWhitespace(xml[start])) {
      start++;
    }
    XMLStreamReader reader =
        FACTORY.createXMLStreamReader(new ByteArrayInputStream(xml, start, xml.length - start));
    if (!nextChild(reader)) {
      throw new XMLStreamException("there is no root element");
    }
    return reader;
  }

  /** Moves to the next child of the current element; false at the element's end. */
  public static boolean nextChild(XMLStreamReader reader) throws XMLStreamException {
    while (reader.hasNext()) {
      int event = reader.next();
      if (event == XMLStreamConstants.START_ELEMENT || event == XMLStreamConstants.END_ELEMENT) {
        return event == XMLStreamConstants.START_ELEMENT;
      }
    }
    return false;
  }

  /** Moves past the rest of the current element. */
  public static void skip(XMLStreamReader reader) throws XMLStreamException {
    while (nextChild(reader)) {
      skip(reader);
    }
  }

  /** The parser's complaint on one line, with its place. */
  public static String describe(XMLStreamException e) {
    String cause = String.valueOf(e.getMessage()).lines().findFirst().orElse("");
    return e.getLocation() == null
        ? cause
        : cause + " (line " + e.getLocation().getLineNumber() + ")";
  }
}
