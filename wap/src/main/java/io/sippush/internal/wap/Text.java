package io.sippush.internal.wap;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** Small conversions that the formats share. */
final class Text {
  private static final int MAX_QUOTED = 80;

  private static final Map<Enum<?>, String> TOKENS = new ConcurrentHashMap<>();

  private Text() {}

  static String lower(String text) {
    return text.toLowerCase(Locale.ROOT);
  }

  /** PAP's spelling of an enumerated value: PENDING_ONLY is "pending-only". */
  static String token(Enum<?> value) {
    return TOKENS.computeIfAbsent(value, first -> lower(first.name()).replace('_', '-'));
  }

  /** A stranger's text, made fit for an error message. */
  static String quoted(String text) {
    String shown = text.length() > MAX_QUOTED ? text.substring(0, MAX_QUOTED) + "..." : text;
    return "'" + oneLine(shown) + "'";
  }

  static String oneLine(String text) {
    char[] line = text.toCharArray();
    for (int i = 0; i < line.length; i++) {
      line[i] = Character.isISOControl(line[i]) ? ' ' : line[i];
    }
    return new String(line);
  }

  static boolean hasControl(String text) {
    for (int i = 0; i < text.length(); i++) {
      if (Character.isISOControl(text.charAt(i)) && text.charAt(i) != '\t') {
        return true;
      }
    }
    return false;
  }

  /** UTF-8 where the bytes are valid as that, else ISO-8859-1, as older senders write. */
  static String utf8OrLatin1(byte[] bytes) {
    String lenient = new String(bytes, UTF_8);
    if (lenient.indexOf('\uFFFD') < 0) {
      return lenient;
    }
    try {
      return UTF_8.newDecoder().decode(ByteBuffer.wrap(bytes)).toString();
    } catch (CharacterCodingException notUtf8) {
      return new String(bytes, ISO_8859_1);
    }
  }
}
