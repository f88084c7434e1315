package io.sippush.internal.wap;

import static java.util.Objects.requireNonNull;

import io.sippush.internal.wap.WbxmlLanguage.Element;
import java.io.StringReader;
import java.time.DateTimeException;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import javax.xml.stream.XMLStreamConstants;
import javax.xml.stream.XMLStreamException;
import javax.xml.stream.XMLStreamReader;

/** Compiles one document to WBXML 1.2, in UTF-8 and with no string table. */
final class Wbxml {
  private static final int VERSION_1_2 = 0x02;
  private static final int CHARSET_UTF_8 = 0x6A;
  private static final int END = 0x01;
  private static final int STR_I = 0x03;
  private static final int OPAQUE = 0xC3;
  private static final int HAS_CONTENT = 0x40;
  private static final int HAS_ATTRIBUTES = 0x80;
  private static final int SWITCH_PAGE = 0x00;
  private static final Set<String> DATES = Set.of("created", "si-expires", "timestamp");
  private static final DateTimeFormatter DATE_DIGITS =
      DateTimeFormatter.ofPattern("uuuuMMddHHmmss", Locale.ROOT);

  private final WbxmlLanguage language;
  private final XMLStreamReader xml;
  private int attributePage;

  private Wbxml(WbxmlLanguage language, XMLStreamReader xml) {
    this.language = language;
    this.xml = xml;
  }

  static byte[] compile(WbxmlLanguage language, byte[] document, Optional<String> charset)
      throws TransformationException {
    try {
      String text = XmlEncoding.decode(document, charset, new ReadSoFar());
      XMLStreamReader xml =
          XmlCursor.factoryFor(text).createXMLStreamReader(new StringReader(text));
      try {
        return new Wbxml(language, xml).document();
      } finally {
        xml.close();
      }
    } catch (PapException e) {
      throw new TransformationException(
          e.status().description().replace("control document", "document"));
    } catch (XMLStreamException e) {
      String cause = String.valueOf(e.getMessage()).lines().findFirst().orElse("");
      throw new TransformationException(
          (e.getLocation() == null ? "" : "line " + e.getLocation().getLineNumber() + ": ")
              + "not well-formed XML: "
              + Text.quoted(cause));
    }
  }

  private byte[] document() throws XMLStreamException, TransformationException {
    WspOutput out =
        new WspOutput().octet(VERSION_1_2).octet(language.publicId()).octet(CHARSET_UTF_8).octet(0);
    while (xml.hasNext()) {
      if (xml.next() == XMLStreamConstants.START_ELEMENT) {
        if (!name().equals(language.root())) {
          throw fault("the root is " + Text.quoted(name()) + ", not '" + language.root() + "'");
        }
        element(out);
      }
    }
    return out.bytes();
  }

  private void element(WspOutput out) throws XMLStreamException, TransformationException {
    Element element =
        language
            .element(name())
            .orElseThrow(() -> fault("the element " + Text.quoted(name()) + " is unknown"));
    byte[] attributes = attributes(element);
    byte[] content = content(element);
    int tag = WbxmlLanguage.FIRST_TAG + language.elements().indexOf(element);
    out.octet(
        tag
            | (attributes.length > 0 ? HAS_ATTRIBUTES : 0)
            | (content.length > 0 ? HAS_CONTENT : 0));
    for (byte[] part : List.of(attributes, content)) {
      if (part.length > 0) {
        out.octets(part).octet(END);
      }
    }
  }

  private byte[] content(Element element) throws XMLStreamException, TransformationException {
    WspOutput out = new WspOutput();
    StringBuilder children = new StringBuilder();
    StringBuilder characters = new StringBuilder();
    for (int event = xml.next(); event != XMLStreamConstants.END_ELEMENT; event = xml.next()) {
      if (event == XMLStreamConstants.START_ELEMENT) {
        children.append(name()).append(' ');
        element(out);
      } else if (event == XMLStreamConstants.CHARACTERS || event == XMLStreamConstants.CDATA) {
        characters.append(xml.getText());
      }
    }
    // The layout of the source would be paid for in SMS segments.
    String text = characters.toString().replaceAll("\\s+", " ").strip();
    boolean textual = element.content().equals(Element.TEXT);
    if (!Pattern.matches(textual ? "" : element.content(), children)) {
      String held = children.isEmpty() ? "nothing" : Text.quoted(children.toString().strip());
      throw fault(element.name() + " may not hold " + held);
    } else if (!textual && !text.isEmpty()) {
      throw fault(element.name() + " may not hold text");
    }
    string(out, text);
    return out.bytes();
  }

  private byte[] attributes(Element element) throws TransformationException {
    WspOutput out = new WspOutput();
    boolean complete = element.required().isEmpty();
    for (int i = 0; i < xml.getAttributeCount(); i++) {
      String name = Text.lower(xml.getAttributeLocalName(i));
      if (name.matches(element.attributes())) {
        complete |= name.equals(element.required());
        // A parameter's value may be a password, in which a space counts.
        String value = xml.getAttributeValue(i);
        attribute(out, name, name.equals("value") ? value : value.strip());
      } else if (!name.startsWith("xml") && !name.startsWith("xsi:")) {
        throw fault(element.name() + " has no attribute " + Text.quoted(name));
      }
    }
    if (!complete) {
      throw fault(element.name() + " lacks its " + element.required());
    }
    return out.bytes();
  }

  private void attribute(WspOutput out, String name, String given) throws TransformationException {
    boolean enumerated = name.equals("action");
    String value = enumerated ? Text.lower(given) : given;
    String start =
        language
            .start(name, value)
            .filter(found -> !enumerated || found.endsWith("=" + value))
            .orElseThrow(() -> fault(name + " cannot be " + Text.quoted(given)));
    token(out, requireNonNull(language.attributeStarts().get(start)));
    if (DATES.contains(name)) {
      out.octet(OPAQUE).counted(date(name, value));
    } else {
      value(out, value.substring(start.length() - name.length() - 1));
    }
  }

  private void value(WspOutput out, String value) {
    int written = 0;
    for (int at = 0; at < value.length(); ) {
      // A word inside a provisioning value is left alone: a client may expect its token only whole.
      String part =
          language
              .tokenAt(value, at)
              .filter(found -> found.startsWith(".") || found.equals(value))
              .orElse("");
      if (!part.isEmpty()) {
        string(out, value.substring(written, at));
        token(out, requireNonNull(language.valueTokens().get(part)));
        written = at + part.length();
      }
      at += Math.max(1, part.length());
    }
    string(out, value.substring(written));
  }

  private void token(WspOutput out, int token) {
    if (token >> Byte.SIZE != attributePage) {
      attributePage = token >> Byte.SIZE;
      out.octet(SWITCH_PAGE).octet(attributePage);
    }
    out.octet(token);
  }

  /** In UTC, two digits to an octet. Handsets refuse a date that keeps its trailing zero octets. */
  private byte[] date(String name, String value) throws TransformationException {
    String digits;
    try {
      digits =
          OffsetDateTime.parse(value.replaceFirst("([+-]\\d\\d)(\\d\\d)$", "$1:$2"))
              .withOffsetSameInstant(ZoneOffset.UTC)
              .format(DATE_DIGITS);
    } catch (DateTimeException e) {
      throw notDate(name, value);
    }
    if (!digits.matches("\\d{14}")) {
      throw notDate(name, value);
    }
    return HexFormat.of().parseHex(digits.replaceFirst("^((?:..)+?)(?:00)*$", "$1"));
  }

  private TransformationException notDate(String name, String value) {
    return fault(name + " is " + Text.quoted(value) + ", not a time such as 2030-01-31T12:00:00Z");
  }

  private static void string(WspOutput out, String text) {
    if (!text.isEmpty()) {
      out.octet(STR_I).terminated(text);
    }
  }

  private String name() {
    return Text.lower(xml.getLocalName());
  }

  private TransformationException fault(String cause) {
    return new TransformationException("line " + xml.getLocation().getLineNumber() + ": " + cause);
  }
}
