package io.sippush.testcore.conformance.internal;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * One header value: an address, a media type or a star, and the parameters after it.
 *
 * @param parameters by lower-case name, with any quotes still on
 */
record Value(String head, Map<String, String> parameters) {

  static Value read(String text) {
    List<String> parts = split(text, ';');
    Map<String, String> parameters = new LinkedHashMap<>();
    for (String part : parts.subList(1, parts.size())) {
      String[] pair = part.split("=", 2);
      parameters.putIfAbsent(
          pair[0].strip().toLowerCase(Locale.ROOT), pair.length > 1 ? pair[1].strip() : "");
    }
    return new Value(parts.get(0), parameters);
  }

  /** Splits outside quotes and angle brackets. */
  static List<String> split(String text, char separator) {
    List<String> parts = new ArrayList<>();
    boolean quoted = false;
    boolean bracketed = false;
    int start = 0;
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      if (quoted) {
        quoted = c != '"';
        i += c == '\\' ? 1 : 0;
      } else if (bracketed) {
        bracketed = c != '>';
      } else if (c == separator) {
        parts.add(text.substring(start, i).strip());
        start = i + 1;
      } else {
        quoted = c == '"';
        bracketed = c == '<';
      }
    }
    parts.add(text.substring(start).strip());
    return parts;
  }

  /** The address. What follows the brackets belongs to the header, never to the URI. */
  String uri() {
    return head.endsWith(">") ? head.substring(head.lastIndexOf('<') + 1, head.length() - 1) : head;
  }

  /** A parameter as written, or "". */
  String raw(String name) {
    return parameters.getOrDefault(name, "");
  }

  String unquoted(String name) {
    return raw(name).replaceFirst("^\"(.*)\"$", "$1");
  }

  /** RFC 3261 19.1.4, as far as identities and GRUUs need it. */
  static boolean sameUri(String one, String other) {
    return key(one).equals(key(other));
  }

  private static List<Object> key(String uri) {
    int at = uri.indexOf('@') + 1;
    int colon = Math.min(at, uri.indexOf(':') + 1);
    Value host = read(unescaped(uri.substring(at)).toLowerCase(Locale.ROOT));
    return List.of(
        uri.substring(0, colon).toLowerCase(Locale.ROOT),
        unescaped(uri.substring(colon, at)),
        host.head(),
        Optional.ofNullable(host.parameters().get("gr")));
  }

  private static String unescaped(String text) {
    return Pattern.compile("%(\\p{XDigit}{2})")
        .matcher(text)
        .replaceAll(
            escape ->
                Matcher.quoteReplacement(
                    Character.toString(Integer.parseInt(escape.group(1), 16))));
  }
}
