package io.sippush.internal.wap;

import java.util.Comparator;
import java.util.List;
import java.util.Optional;

/**
 * A document type and its tokens. Tags and attribute starts are numbered from 5, in the order of
 * their lists.
 *
 * @param root also the end of the media type
 * @param attributeStarts each {@code name=prefix}
 */
record WbxmlLanguage(
    String root, int publicId, List<Element> elements, List<String> attributeStarts) {
  static final int FIRST_TOKEN = 5;

  private static final List<WbxmlLanguage> ALL =
      List.of(
          new WbxmlLanguage(
              "si",
              5,
              List.of(
                  new Element("si", "indication (info )?", "", ""),
                  new Element(
                      "indication", Element.TEXT, "href|si-id|created|si-expires|action", ""),
                  new Element("info", "(item )++", "", ""),
                  new Element("item", Element.TEXT, "class", "class")),
              List.of(
                  "action=signal-none",
                  "action=signal-low",
                  "action=signal-medium",
                  "action=signal-high",
                  "action=delete",
                  "created=",
                  "href=",
                  "href=http://",
                  "href=http://www.",
                  "href=https://",
                  "href=https://www.",
                  "si-expires=",
                  "si-id=",
                  "class=")),
          new WbxmlLanguage(
              "sl",
              6,
              List.of(new Element("sl", "", "href|action", "href")),
              List.of(
                  "action=execute-low",
                  "action=execute-high",
                  "action=cache",
                  "href=",
                  "href=http://",
                  "href=http://www.",
                  "href=https://",
                  "href=https://www.")),
          new WbxmlLanguage(
              "co",
              7,
              List.of(
                  new Element("co", "(invalidate-object |invalidate-service )++", "", ""),
                  new Element("invalidate-object", "", "uri", "uri"),
                  new Element("invalidate-service", "", "uri", "uri")),
              List.of(
                  "uri=", "uri=http://", "uri=http://www.", "uri=https://", "uri=https://www.")));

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

  static Optional<WbxmlLanguage> of(String mediaType) {
    return ALL.stream().filter(each -> mediaType.equals("text/vnd.wap." + each.root)).findFirst();
  }

  String binaryType() {
    return "application/vnd.wap." + root + "c";
  }

  Optional<Element> element(String name) {
    return elements.stream().filter(element -> element.name().equals(name)).findFirst();
  }

  /** The longest attribute start that fits. */
  Optional<String> start(String name, String value) {
    return attributeStarts.stream()
        .filter((name + "=" + value)::startsWith)
        .max(Comparator.comparingInt(String::length));
  }
}
