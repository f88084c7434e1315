package io.sippush.testcore.conformance.internal;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.time.Duration;
import java.util.Locale;
import java.util.UUID;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Makes the target's bytes safe to show, and makes up values. */
final class Text {
  private static final int MAX_SHOWN = 4096;

  private Text() {}

  /** A message in printable ASCII, without its Digest response. */
  static String block(String wire) {
    String shown =
        wire.substring(0, Math.min(wire.length(), MAX_SHOWN))
            .replaceAll("(?i)\\bresponse=\"\\w+\"", "response=\"(hidden)\"");
    return Stream.of(shown.split("\r\n")).map(Text::line).collect(Collectors.joining("\n"))
        + (wire.length() > MAX_SHOWN ? "\n(" + (wire.length() - MAX_SHOWN) + " more bytes)" : "");
  }

  static String line(String text) {
    StringBuilder out = new StringBuilder();
    text.chars()
        .limit(MAX_SHOWN)
        .forEach(
            c -> out.append(c >= ' ' && c <= '~' ? Character.toString(c) : "\\x%02x".formatted(c)));
    return out.toString();
  }

  /** For XML and HTML, in content and in attributes. */
  static String markup(String text) {
    return text.replace("&", "&amp;")
        .replace("<", "&lt;")
        .replace(">", "&gt;")
        .replace("\"", "&quot;")
        .replace("'", "&#39;");
  }

  static String words(Enum<?> value) {
    return value.name().toLowerCase(Locale.ROOT).replace('_', ' ');
  }

  static String time(Duration time) {
    return time.toMillis() % 1000 == 0 ? time.toSeconds() + " s" : time.toMillis() + " ms";
  }

  static String unique() {
    return UUID.randomUUID().toString().replace("-", "").substring(16);
  }

  /** Content that no other push has. */
  static String content(int size) {
    return Stream.generate(Text::unique)
        .limit(size / 16 + 1)
        .collect(Collectors.joining())
        .substring(0, size);
  }

  static byte[] digest(String algorithm, String bytes) {
    try {
      return MessageDigest.getInstance(algorithm).digest(bytes.getBytes(ISO_8859_1));
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException(e);
    }
  }
}
