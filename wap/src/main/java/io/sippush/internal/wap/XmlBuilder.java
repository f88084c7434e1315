package io.sippush.internal.wap;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.time.Instant;

/** Writes elements and attributes, which is all that a control document has. */
final class XmlBuilder {
  /** The answers of one second all carry its time. */
  private static volatile Stamp lastStamp = Stamp.of(0);

  private record Stamp(long second, String text) {
    static Stamp of(long second) {
      return new Stamp(second, Instant.ofEpochSecond(second).toString());
    }
  }

  private final StringBuilder out = new StringBuilder(512);
  private boolean inStartTag;

  XmlBuilder(String doctype) {
    out.append("<?xml version=\"1.0\"?>\n").append(doctype).append('\n');
  }

  void start(String name) {
    out.append(inStartTag ? ">\n<" : "<").append(name);
    inStartTag = true;
  }

  void end(String name) {
    if (inStartTag) {
      out.append("/>\n");
    } else {
      out.append("</").append(name).append(">\n");
    }
    inStartTag = false;
  }

  void attribute(String name, String value) {
    out.append(' ').append(name).append("=\"");
    int plain = 0;
    while (plain < value.length() && isPlain(value.charAt(plain))) {
      plain++;
    }
    if (plain == value.length()) {
      out.append(value);
    } else {
      value.codePoints().forEach(this::escape);
    }
    out.append('"');
  }

  void attribute(String name, Instant time) {
    Stamp stamp = lastStamp;
    if (stamp.second() != time.getEpochSecond()) {
      stamp = Stamp.of(time.getEpochSecond());
      lastStamp = stamp;
    }
    attribute(name, stamp.text());
  }

  void attribute(String name, Enum<?> value) {
    attribute(name, Text.token(value));
  }

  private static boolean isPlain(char c) {
    return c >= ' ' && c < 0x7F && c != '&' && c != '<' && c != '>' && c != '"';
  }

  /** The output is ASCII, so it survives a peer that assumes any common encoding. */
  private void escape(int c) {
    switch (c) {
      case '&' -> out.append("&amp;");
      case '<' -> out.append("&lt;");
      case '>' -> out.append("&gt;");
      case '"' -> out.append("&quot;");
      default -> {
        if (c >= ' ' && c < 0x7F) {
          out.append((char) c);
        } else {
          out.append("&#").append(isXmlChar(c) ? c : 0xFFFD).append(';');
        }
      }
    }
  }

  /** XML 1.0 production 2: no other character can be written, even as a reference. */
  private static boolean isXmlChar(int c) {
    return c == '\t'
        || c == '\n'
        || c == '\r'
        || (c >= ' ' && c < 0xD800)
        || (c >= 0xE000 && c <= 0xFFFD)
        || c > 0xFFFF;
  }

  byte[] toBytes() {
    return out.toString().getBytes(UTF_8);
  }
}
