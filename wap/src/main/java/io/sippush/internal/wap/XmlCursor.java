package io.sippush.internal.wap;

import com.ctc.wstx.api.WstxInputProperties;
import com.ctc.wstx.stax.WstxInputFactory;
import java.io.StringReader;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import javax.xml.stream.XMLInputFactory;
import javax.xml.stream.XMLStreamConstants;
import javax.xml.stream.XMLStreamException;
import org.codehaus.stax2.DTDInfo;
import org.codehaus.stax2.XMLInputFactory2;
import org.codehaus.stax2.XMLStreamReader2;

/** Walks the elements of a control document, whose names match in any letter case. */
final class XmlCursor implements AutoCloseable {
  private static final int MAX_INTERNAL_SUBSET = 8192;
  private static final int MAX_ATTRIBUTE_LENGTH = 8192;
  private static final int MAX_ATTRIBUTES = 32;
  private static final int MAX_DEPTH = 8;
  private static final int MAX_ENTITY_EXPANSIONS = 1000;
  private static final int FRAGMENT_RADIUS = 60;
  private static final Pattern PARAMETER_ENTITY = Pattern.compile("<!ENTITY\\s*%");

  // A DTD is parsed only for the rare document that declares something of its own.
  private static final XMLInputFactory WITHOUT_DTD = factory(false);
  private static final XMLInputFactory WITH_DTD = factory(true);

  private final String document;
  private final ReadSoFar read;
  private XMLStreamReader2 xml;

  XmlCursor(String document, ReadSoFar read) throws PapException {
    this.document = document;
    this.read = read;
    if (document.isEmpty()) {
      throw read.badRequest("the control document is empty");
    }
    if (document.startsWith("--")) {
      throw read.badRequest(
          "the body looks like MIME; its Content-Type must be multipart/related with a boundary");
    }
    xml = open(WITHOUT_DTD);
  }

  private static XMLInputFactory factory(boolean dtd) {
    XMLInputFactory factory = new WstxInputFactory();
    factory.setProperty(XMLInputFactory.SUPPORT_DTD, dtd);
    factory.setProperty(XMLInputFactory.IS_SUPPORTING_EXTERNAL_ENTITIES, false);
    factory.setProperty(XMLInputFactory.IS_NAMESPACE_AWARE, false);
    factory.setProperty(XMLInputFactory2.P_LAZY_PARSING, false);
    factory.setProperty(WstxInputProperties.P_CACHE_DTDS, false);
    factory.setProperty(WstxInputProperties.P_MAX_ATTRIBUTE_SIZE, MAX_ATTRIBUTE_LENGTH);
    factory.setProperty(WstxInputProperties.P_MAX_ATTRIBUTES_PER_ELEMENT, MAX_ATTRIBUTES);
    factory.setProperty(WstxInputProperties.P_MAX_ELEMENT_DEPTH, MAX_DEPTH);
    factory.setProperty(WstxInputProperties.P_MAX_ENTITY_DEPTH, MAX_DEPTH);
    factory.setProperty(WstxInputProperties.P_MAX_ENTITY_COUNT, MAX_ENTITY_EXPANSIONS);
    factory.setXMLResolver((publicId, systemId, base, namespace) -> new StringReader(""));
    return factory;
  }

  /** For another kind of document: it expands general entities, under the same limits. */
  static XMLInputFactory factoryFor(String document) {
    return document.contains("<!ENTITY") && !PARAMETER_ENTITY.matcher(document).find()
        ? WITH_DTD
        : WITHOUT_DTD;
  }

  private XMLStreamReader2 open(XMLInputFactory factory) throws PapException {
    try {
      return (XMLStreamReader2) factory.createXMLStreamReader(new StringReader(document));
    } catch (XMLStreamException e) {
      throw malformed(e);
    }
  }

  /** Reads the prolog and the version in it, and enters {@code pap}. */
  void enterRoot() throws PapException {
    try {
      for (int event = xml.next(); event != XMLStreamConstants.START_ELEMENT; event = xml.next()) {
        if (event == XMLStreamConstants.DTD && readDoctype(xml.getDTDInfo())) {
          xml.close();
          xml = open(WITH_DTD);
          while (xml.getEventType() != XMLStreamConstants.DTD) {
            xml.next();
          }
        }
      }
    } catch (XMLStreamException e) {
      throw malformed(e);
    }
    if (!name().equals("pap")) {
      throw read.badRequest(
          "the control document's root is " + Text.quoted(name()) + ", not 'pap'");
    }
  }

  /** Returns whether the internal subset has declarations. */
  private boolean readDoctype(DTDInfo doctype) throws PapException {
    String publicId = Optional.ofNullable(doctype.getDTDPublicId()).orElse("");
    String subset = Optional.ofNullable(doctype.getDTDInternalSubset()).orElse("");
    Optional<PapVersion> version = PapVersion.ofPublicId(publicId);
    read.version = version.orElseGet(() -> PapVersion.newestShared(subset));
    if (version.isEmpty()) {
      throw read.refuse(
          PapCode.VERSION_NOT_SUPPORTED,
          "the DOCTYPE " + Text.quoted(publicId) + " is not PAP 1.x or 2.x");
    }
    if (subset.length() > MAX_INTERNAL_SUBSET) {
      throw read.badRequest(
          "the DOCTYPE's internal subset is over " + MAX_INTERNAL_SUBSET + " characters");
    }
    // These expand while they are declared, where a count of expansions does not bound the size.
    if (!subset.isEmpty() && PARAMETER_ENTITY.matcher(subset).find()) {
      throw read.badRequest("the DOCTYPE declares a parameter entity");
    }
    return subset.contains("<!");
  }

  /** Enters the next child of {@code parent}, or leaves {@code parent} and returns false. */
  boolean nextChild(String parent) throws PapException {
    while (true) {
      int event = next();
      if (event == XMLStreamConstants.START_ELEMENT || event == XMLStreamConstants.END_ELEMENT) {
        return event == XMLStreamConstants.START_ELEMENT;
      }
      if ((event == XMLStreamConstants.CHARACTERS || event == XMLStreamConstants.CDATA)
          && !xml.isWhiteSpace()) {
        throw read.badRequest(parent + ": text is not allowed here");
      }
    }
  }

  /** Leaves an element that may have no more children. */
  void leave(String element) throws PapException {
    if (nextChild(element)) {
      throw unexpectedChild(element);
    }
  }

  /** Leaves {@code pap}, and checks that the document ends there. */
  void leaveRoot() throws PapException {
    leave("pap");
    int event;
    do {
      event = next();
    } while (event != XMLStreamConstants.END_DOCUMENT);
  }

  PapException unexpectedChild(String parent) {
    return read.badRequest(
        parent + ": the element " + Text.quoted(name()) + " is not allowed here");
  }

  String name() {
    return Text.lower(xml.getLocalName());
  }

  Attributes attributes() throws PapException {
    Map<String, String> values = new LinkedHashMap<>();
    for (int i = 0; i < xml.getAttributeCount(); i++) {
      String name = Text.lower(xml.getAttributeLocalName(i));
      // XML binding tools add these by themselves.
      boolean plumbing = name.startsWith("xml") || name.startsWith("xsi:");
      if (!plumbing && values.put(name, xml.getAttributeValue(i)) != null) {
        throw read.badRequest(name() + ": the attribute " + Text.quoted(name) + " appears twice");
      }
    }
    return new Attributes(name(), values, read);
  }

  private int next() throws PapException {
    try {
      return xml.next();
    } catch (XMLStreamException e) {
      throw malformed(e);
    }
  }

  private PapException malformed(XMLStreamException e) {
    read.operation = null;
    String where = "";
    if (e.getLocation() != null) {
      int offset = Math.max(0, Math.min(e.getLocation().getCharacterOffset(), document.length()));
      read.fragment =
          document.substring(
              Math.max(0, offset - FRAGMENT_RADIUS),
              Math.min(document.length(), offset + FRAGMENT_RADIUS));
      where = " at line " + e.getLocation().getLineNumber();
    }
    String cause = String.valueOf(e.getMessage()).lines().findFirst().orElse("");
    return read.badRequest(
        "the control document cannot be read as XML"
            + where
            + ": "
            + cause.substring(0, Math.min(cause.length(), 200)));
  }

  /** Hands the parser's buffers back for the next request. */
  @Override
  public void close() throws PapException {
    try {
      xml.close();
    } catch (XMLStreamException e) {
      throw malformed(e);
    }
  }
}
