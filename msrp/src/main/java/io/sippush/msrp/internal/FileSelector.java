package io.sippush.msrp.internal;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The file-selector attribute (RFC 5547 section 6).
 *
 * @param sha1 in lower-case hex
 */
public record FileSelector(
    Optional<String> name, Optional<String> type, OptionalLong size, Optional<String> sha1) {
  public static final FileSelector NONE =
      new FileSelector(Optional.empty(), Optional.empty(), OptionalLong.empty(), Optional.empty());

  private static final Pattern SELECTOR =
      Pattern.compile("(?<!\\S)(\\w++): *+((?:\"[^\"]*+\"|[^\\s\"]++)++)");
  private static final Pattern ESCAPE = Pattern.compile("%(\\p{XDigit}{2})");

  static FileSelector parse(String text) {
    Optional<String> name = Optional.empty();
    Optional<String> type = Optional.empty();
    OptionalLong size = OptionalLong.empty();
    Optional<String> sha1 = Optional.empty();
    for (Matcher selector = SELECTOR.matcher(text); selector.find(); ) {
      String value = selector.group(2);
      switch (Text.lower(selector.group(1))) {
        case "name" -> name = Optional.of(unquote(value));
        case "type" -> type = Optional.of(MediaTypes.checked(value));
        case "size" -> size = OptionalLong.of(Text.number(value, "The file size"));
        case "hash" -> {
          if (Text.lower(value).startsWith("sha-1:")) {
            sha1 = Optional.of(checkedSha1(value.substring("sha-1:".length())));
          }
        }
        default -> {}
      }
    }
    return new FileSelector(name, type, size, sha1);
  }

  /** Returns a SHA-1 in lower-case hex without colons, or throws. */
  public static String checkedSha1(String hash) {
    String hex = Text.lower(hash.replace(":", ""));
    if (!hex.matches("[0-9a-f]{40}")) {
      throw new IllegalArgumentException("Not a SHA-1 hash: " + Text.safe(hash));
    }
    return hex;
  }

  static String quote(String text) {
    StringBuilder out = new StringBuilder("\"");
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      if (c < ' ' || c == 0x7f || "\"%/\\".indexOf(c) >= 0) {
        out.append('%').append(Hashes.SDP_HEX.toHexDigits((byte) c));
      } else {
        out.append(c);
      }
    }
    return out.append('"').toString();
  }

  private static String unquote(String quoted) {
    String octets = new String(quoted.replace("\"", "").getBytes(UTF_8), ISO_8859_1);
    String decoded =
        ESCAPE
            .matcher(octets)
            .replaceAll(
                escape ->
                    Matcher.quoteReplacement(
                        Character.toString(HexFormat.fromHexDigits(escape.group(1)))));
    return new String(decoded.getBytes(ISO_8859_1), UTF_8);
  }

  @Override
  public String toString() {
    List<String> selectors = new ArrayList<>();
    name.ifPresent(value -> selectors.add("name:" + quote(value)));
    type.ifPresent(value -> selectors.add("type:" + MediaTypes.forSelector(value)));
    size.ifPresent(value -> selectors.add("size:" + value));
    sha1.map(hex -> Hashes.SDP_HEX.formatHex(HexFormat.of().parseHex(hex)))
        .ifPresent(value -> selectors.add("hash:sha-1:" + value));
    return String.join(" ", selectors);
  }
}
