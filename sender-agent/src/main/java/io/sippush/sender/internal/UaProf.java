package io.sippush.sender.internal;

import io.sippush.gruu.internal.SafeXml;
import io.sippush.sender.Profile;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Set;
import java.util.stream.Stream;
import javax.xml.stream.XMLStreamConstants;
import javax.xml.stream.XMLStreamException;
import javax.xml.stream.XMLStreamReader;

/**
 * Reads the push attributes of a User Agent Profile. It goes by local names, whatever the namespace
 * or component: vendors have used at least nine namespaces, and put attributes where they like.
 */
final class UaProf {
  private static final int MAX_VALUES = 512;
  private static final int MAX_VALUE_LENGTH = 256;
  private static final Set<String> WANTED =
      Set.of(
          "vendor",
          "model",
          "ccppaccept",
          "ccppaccept-charset",
          "push-accept",
          "push-accept-charset",
          "push-accept-encoding",
          "push-accept-language",
          "push-accept-appid",
          "push-msgsize",
          "wappushmsgsize",
          "push-maxpushreq");

  private final Map<String, Set<String>> attributes = new HashMap<>();

  private UaProf() {}

  /** Reads a profile, or throws an IllegalArgumentException that names what is wrong with it. */
  static Profile parse(byte[] rdf) {
    try {
      XMLStreamReader xml = SafeXml.open(rdf);
      if (!xml.getLocalName().equalsIgnoreCase("RDF")) {
        throw new XMLStreamException("the root element is not RDF");
      }
      UaProf read = new UaProf();
      read.children(xml);
      return read.profile();
    } catch (XMLStreamException e) {
      throw new IllegalArgumentException("the UAProf cannot be read: " + SafeXml.describe(e), e);
    }
  }

  private void children(XMLStreamReader xml) throws XMLStreamException {
    while (SafeXml.nextChild(xml)) {
      String name = xml.getLocalName().toLowerCase(Locale.ROOT);
      if (WANTED.contains(name)) {
        values(xml, attributes.computeIfAbsent(name, unused -> new LinkedHashSet<>()));
      } else {
        children(xml);
      }
    }
  }

  /** The text of an attribute, or of each member of its Bag or Seq. */
  private static void values(XMLStreamReader xml, Set<String> values) throws XMLStreamException {
    for (int event = xml.next(); event != XMLStreamConstants.END_ELEMENT; event = xml.next()) {
      if (event == XMLStreamConstants.START_ELEMENT) {
        values(xml, values);
      } else if (event == XMLStreamConstants.CHARACTERS && values.size() < MAX_VALUES) {
        String value = xml.getText().strip();
        // Some vendors write "n/a" where they have nothing to say.
        if (!value.isEmpty()
            && !value.equalsIgnoreCase("n/a")
            && value.length() <= MAX_VALUE_LENGTH) {
          values.add(value);
        }
      }
    }
  }

  private Profile profile() {
    return new Profile(
        first("vendor").findFirst(),
        first("model").findFirst(),
        list("push-accept", "ccppaccept"),
        list("push-accept-charset", "ccppaccept-charset"),
        list("push-accept-encoding").stream().filter(encoding -> !encoding.equals("none")).toList(),
        list("push-accept-language"),
        list("push-accept-appid"),
        number("push-msgsize", "wappushmsgsize"),
        number("push-maxpushreq"));
  }

  /** The values of the first of these attributes that has any. */
  private Stream<String> first(String... names) {
    return Arrays.stream(names)
        .map(name -> attributes.getOrDefault(name, Set.of()))
        .filter(values -> !values.isEmpty())
        .limit(1)
        .flatMap(Set::stream);
  }

  private List<String> list(String... names) {
    return first(names).map(value -> value.toLowerCase(Locale.ROOT)).distinct().toList();
  }

  /** Zero means that the vendor did not know. */
  private OptionalLong number(String... names) {
    return first(names)
        .filter(value -> value.matches("\\d{1,18}"))
        .mapToLong(Long::parseLong)
        .filter(value -> value > 0)
        .findFirst();
  }
}
