package io.sippush.msrp.internal;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** As much of a session description (RFC 4566) as MSRP needs. */
public final class Sdp {
  public static final int MAX_MEDIA = 64;

  private static final int MAX_BYTES = 64 * 1024;
  private static final Pattern MEDIA_LINE =
      Pattern.compile("(\\S+)\\s+(\\d{1,5})(?:/\\d+)?\\s+(\\S+)\\s*(.*)");
  private static final Pattern HOST =
      Pattern.compile("(?i)IN\\s+IP[46]\\s+\\[?([\\w.:-]+)]?(/.*)?");

  private Sdp() {}

  /** Reads the m= lines, or throws an {@link IllegalArgumentException} that names the fault. */
  public static List<Media> parse(byte[] sdp) {
    if (sdp.length > MAX_BYTES) {
      throw new IllegalArgumentException("The SDP is over " + MAX_BYTES + " bytes");
    }
    Section session = new Section("");
    List<Section> sections = new ArrayList<>();
    Section current = session;
    for (String line : unfold(new String(sdp, UTF_8))) {
      String value = line.substring(2).strip();
      switch (Character.toLowerCase(line.charAt(0))) {
        case 'm' -> {
          current = new Section(value);
          sections.add(current);
        }
        case 'c' -> current.connection = value;
        case 'a' -> {
          String[] pair = value.split(":", 2);
          current.attributes.putIfAbsent(
              Text.lower(pair[0].strip()), pair.length == 2 ? pair[1].strip() : "");
        }
        default -> {}
      }
    }
    if (sections.isEmpty() || sections.size() > MAX_MEDIA) {
      throw new IllegalArgumentException(
          "The SDP has " + sections.size() + " m= lines; 1 to " + MAX_MEDIA + " are allowed");
    }
    return sections.stream().map(section -> section.toMedia(session)).toList();
  }

  /** SIP Push appendix B folds a long attribute, which SDP does not provide for. */
  private static List<String> unfold(String text) {
    List<StringBuilder> lines = new ArrayList<>();
    for (String line : text.replace("\uFEFF", "").lines().map(String::strip).toList()) {
      if (line.length() >= 2 && line.charAt(1) == '=') {
        lines.add(new StringBuilder(line));
      } else if (!line.isEmpty() && !lines.isEmpty()) {
        lines.get(lines.size() - 1).append(' ').append(line);
      }
    }
    return lines.stream().map(StringBuilder::toString).toList();
  }

  public static byte[] write(String host, List<Media> media) {
    String address = (host.contains(":") ? "IN IP6 " : "IN IP4 ") + host;
    List<String> lines = new ArrayList<>();
    lines.add("v=0");
    lines.add("o=- " + Ids.number() + " 1 " + address);
    lines.addAll(List.of("s=-", "c=" + address, "t=0 0"));
    for (Media line : media) {
      lines.add(
          "m=" + line.kind() + " " + line.port() + " " + line.protocol() + " " + line.formats());
      line.attributes()
          .forEach((name, value) -> lines.add("a=" + name + (value.isEmpty() ? "" : ":" + value)));
    }
    return (String.join("\r\n", lines) + "\r\n").getBytes(UTF_8);
  }

  private static final class Section {
    private final String mediaLine;
    private final Map<String, String> attributes = new LinkedHashMap<>();
    private String connection = "";

    Section(String mediaLine) {
      this.mediaLine = mediaLine;
    }

    Media toMedia(Section session) {
      Matcher line = MEDIA_LINE.matcher(mediaLine);
      if (!line.matches() || Integer.parseInt(line.group(2)) > 65535) {
        throw new IllegalArgumentException("Bad m= line: " + Text.safe(mediaLine));
      }
      Map<String, String> all = new LinkedHashMap<>(session.attributes);
      if (Media.DIRECTIONS.stream().anyMatch(attributes::containsKey)) {
        Media.DIRECTIONS.forEach(all::remove);
      }
      all.putAll(attributes);
      Matcher host = HOST.matcher(connection.isEmpty() ? session.connection : connection);
      Media media =
          new Media(
              line.group(1),
              Integer.parseInt(line.group(2)),
              line.group(3),
              line.group(4).isEmpty() ? "*" : line.group(4),
              host.matches() ? host.group(1) : "",
              all);
      if (media.isLiveMsrp() && media.host().isEmpty()) {
        throw new IllegalArgumentException("An MSRP m= line has no usable c= line");
      }
      media.check();
      return media;
    }
  }
}
