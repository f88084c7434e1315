package io.sippush.featuretags.internal;

import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.function.IntPredicate;

/** Lists and quoted strings as SIP header fields write them (RFC 3261 7.3.1, 25.1). */
public final class HeaderText {
  private HeaderText() {}

  /** Splits at separators outside quotes and angle brackets; trims, and leaves out empty pieces. */
  public static List<String> split(String text, char separator) {
    List<String> pieces = new ArrayList<>(4);
    int start = 0;
    while (start < text.length()) {
      int end = endOfPiece(text, separator, start);
      String piece = stripped(text, start, end);
      if (!piece.isEmpty()) {
        pieces.add(piece);
      }
      start = end + 1;
    }
    return pieces;
  }

  /** The next separator outside quotes and angle brackets, or the end of the text. */
  public static int endOfPiece(String text, char separator, int start) {
    int end = indexOf(text, separator, start);
    return end < 0 ? text.length() : end;
  }

  /** As {@code text.substring(from, to).strip()}, with one copy. */
  public static String stripped(String text, int from, int to) {
    int start = from;
    int end = to;
    while (start < end && Character.isWhitespace(text.charAt(start))) {
      start++;
    }
    while (start < end && Character.isWhitespace(text.charAt(end - 1))) {
      end--;
    }
    return text.substring(start, end);
  }

  public static boolean hasControl(String text) {
    for (int i = 0; i < text.length(); i++) {
      if (Character.isISOControl(text.charAt(i))) {
        return true;
      }
    }
    return false;
  }

  /** The first {@code wanted} outside quotes and angle brackets, or -1. */
  public static int indexOf(String text, char wanted, int from) {
    boolean quoted = false;
    boolean bracketed = false;
    for (int i = from; i < text.length(); i++) {
      char c = text.charAt(i);
      if (quoted) {
        if (c == '\\') {
          i++;
        }
        quoted = c != '"';
      } else if (c == wanted && !bracketed) {
        return i;
      } else if (c == '"') {
        quoted = true;
      } else if (c == '<' || c == '>') {
        bracketed = c == '<';
      }
    }
    return -1;
  }

  /** Makes a quoted-string. */
  public static String quote(String text) {
    return '"' + text.replace("\\", "\\\\").replace("\"", "\\\"") + '"';
  }

  /** The content of a quoted-string; other text comes back trimmed. */
  public static String unquote(String text) {
    String value = text.strip();
    if (value.length() < 2 || value.charAt(0) != '"' || !value.endsWith("\"")) {
      return value;
    }
    StringBuilder content = new StringBuilder(value.length());
    for (int i = 1; i < value.length() - 1; i++) {
      if (value.charAt(i) == '\\' && i + 2 < value.length()) {
        i++;
      }
      content.append(value.charAt(i));
    }
    return content.toString();
  }

  /** Decodes %XX escapes of the characters that {@code decodable} admits; upper-cases the rest. */
  public static String percentDecode(String text, IntPredicate decodable) {
    if (text.indexOf('%') < 0) {
      return text;
    }
    StringBuilder decoded = new StringBuilder(text.length());
    for (int i = 0; i < text.length(); i++) {
      if (!isEscape(text, i)) {
        decoded.append(text.charAt(i));
        continue;
      }
      int c = HexFormat.fromHexDigits(text, i + 1, i + 3);
      if (decodable.test(c)) {
        decoded.append((char) c);
      } else {
        decoded.append(text.substring(i, i + 3).toUpperCase(Locale.ROOT));
      }
      i += 2;
    }
    return decoded.toString();
  }

  private static boolean isEscape(String text, int at) {
    return text.charAt(at) == '%'
        && at + 2 < text.length()
        && HexFormat.isHexDigit(text.charAt(at + 1))
        && HexFormat.isHexDigit(text.charAt(at + 2));
  }

  /** Whether the text is a token of RFC 3261 25.1. */
  public static boolean isToken(String text) {
    return isWord(text, "-.!%*_+`'~");
  }

  /** Whether the text is one or more ASCII letters, digits and these marks. */
  public static boolean isWord(String text, String marks) {
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      if (!isAlphanumeric(c) && marks.indexOf(c) < 0) {
        return false;
      }
    }
    return !text.isEmpty();
  }

  /** ASCII letters and digits only, unlike {@link Character#isLetterOrDigit}. */
  public static boolean isAlphanumeric(int c) {
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9');
  }

  /** A short, printable form of a stranger's text, for errors and logs. */
  public static String excerpt(String text) {
    String shown = text.length() > 80 ? text.substring(0, 80) + "..." : text;
    return "'" + shown.replaceAll("\\p{Cc}", "?") + "'";
  }
}
