package io.sippush.internal.wap;

import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * A document type and its tokens. Tags are numbered from 5, in the order of their list. The high
 * octet of any other token is its code page.
 *
 * @param attributeStarts by {@code name=prefix}
 * @param valueTokens by the part of a value that each stands for
 */
record WbxmlLanguage(
    String sourceType,
    String binaryType,
    int publicId,
    List<Element> elements,
    Map<String, Integer> attributeStarts,
    Map<String, Integer> valueTokens) {
  static final int FIRST_TAG = 5;

  /**
   * What the DTD says of an element.
   *
   * @param content {@link #TEXT}, or a pattern for its children's names, each followed by a space
   * @param attributes a pattern for the names that it may have
   * @param required the attribute that it must have, or empty
   */
  record Element(String name, String content, String attributes, String required) {
    static final String TEXT = "#PCDATA";
  }

  String root() {
    return elements.get(0).name();
  }

  Optional<Element> element(String name) {
    return elements.stream().filter(element -> element.name().equals(name)).findFirst();
  }

  /** The longest attribute start that fits. */
  Optional<String> start(String name, String value) {
    return attributeStarts.keySet().stream()
        .filter((name + "=" + value)::startsWith)
        .max(Comparator.comparingInt(String::length));
  }

  /** The longest part of a value that begins at an index and has a token. */
  Optional<String> tokenAt(String value, int index) {
    return valueTokens.keySet().stream()
        .filter(part -> value.startsWith(part, index))
        .max(Comparator.comparingInt(String::length));
  }
}
