package io.sippush.testcore.conformance.internal;

import static io.sippush.testcore.conformance.internal.Stop.expect;

import java.io.IOException;
import java.io.InputStream;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** An MSRP request or response (RFC 4975 9). A malformed one has only its text. */
record Frame(String text, String id, String kind, Fields fields, String body, char flag)
    implements Wire {
  private static final int MAX_SIZE = 1 << 20;
  private static final Pattern START =
      Pattern.compile("MSRP (\\p{Alnum}[\\p{Alnum}.+%=-]{3,31}) (?:([A-Z]+)|(\\d{3})(?: .*)?)\r\n");

  /** The next frame of a stream, or none at its end. */
  static Optional<Frame> read(InputStream in) throws IOException {
    StringBuilder text = new StringBuilder();
    Matcher start = null;
    for (int c = in.read(); c >= 0 && text.length() < MAX_SIZE; c = in.read()) {
      text.append((char) c);
      if (c == '\n' && start == null) {
        start = START.matcher(text.toString());
        if (!start.matches()) {
          break;
        }
      } else if (c == '\n' && start != null) {
        String endLine = "\r\n-------" + start.group(1);
        int end = text.length() - endLine.length() - 3;
        if (end >= start.end()
            && text.substring(end).matches(Pattern.quote(endLine) + "[$+#]\r\n")) {
          String[] halves = text.substring(start.end(), end).split("\r\n\r\n", 2);
          return Optional.of(
              new Frame(
                  text.toString(),
                  start.group(1),
                  start.group(start.group(2) == null ? 3 : 2),
                  Fields.read(halves[0]),
                  halves.length > 1 ? halves[1] : "",
                  text.charAt(text.length() - 3)));
        }
      }
    }
    return text.isEmpty()
        ? Optional.empty()
        : Optional.of(new Frame(text.toString(), "", "", Fields.read(""), "", '#'));
  }

  static Frame of(
      String id, String kind, String to, String from, List<String> more, String body, char flag) {
    List<String> lines =
        Stream.concat(Stream.of("To-Path: " + to, "From-Path: " + from), more.stream()).toList();
    String text =
        "MSRP "
            + id
            + " "
            + kind
            + "\r\n"
            + String.join("\r\n", lines)
            + (body.isEmpty() ? "" : "\r\n\r\n" + body)
            + "\r\n-------"
            + id
            + flag
            + "\r\n";
    return new Frame(text, id, kind, new Fields(lines), body, flag);
  }

  /** The SEND for bytes {@code first} up to {@code end} of a message, counted from 0. */
  static Frame chunk(
      String to, String from, String messageId, String type, String content, int first, int end) {
    return of(
        Text.unique(),
        "SEND",
        to,
        from,
        List.of(
            "Message-ID: " + messageId,
            "Success-Report: yes",
            "Byte-Range: " + (first + 1) + "-" + end + "/" + content.length(),
            "Content-Type: " + type),
        content.substring(first, end),
        end == content.length() ? '$' : '+');
  }

  /** The empty SEND that binds a connection to its session (RFC 4975 5.4). */
  static Frame binding(String to, String from) {
    return of(
        Text.unique(),
        "SEND",
        to,
        from,
        List.of("Message-ID: " + Text.unique(), "Byte-Range: 1-0/0"),
        "",
        '$');
  }

  Frame response(String status, String from) {
    return of(id, status, fields.get("From-Path").split(" ", 2)[0], from, List.of(), "", '$');
  }

  Frame report(String from, int size) {
    return of(
        Text.unique(),
        "REPORT",
        fields.get("From-Path"),
        from,
        List.of(
            "Message-ID: " + fields.get("Message-ID"),
            "Byte-Range: 1-" + size + "/" + size,
            "Status: 000 200 OK"),
        "",
        '$');
  }

  boolean is(String methodOrStatus) {
    return kind.equals(methodOrStatus);
  }

  boolean isMalformed() {
    return id.isEmpty();
  }

  /** Part 0, 1 or 2 of Byte-Range: the first byte, the last, and the total; -1 for a star. */
  long range(int part) {
    String[] parts = fields.get("Byte-Range").split("[-/]");
    return parts.length == 3 ? Sip.number(parts[part]) : part == 0 ? 1 : -1;
  }

  /** Checks the framing, and that the paths are those of the SDP. */
  void wellFormed(String to, String from) {
    expect(!isMalformed(), "a start line and an end-line as in RFC 4975 9", this);
    List<String> lines = fields.lines();
    expect(
        lines.size() > 1
            && Fields.isNamed(lines.get(0), "To-Path")
            && Fields.isNamed(lines.get(1), "From-Path"),
        "To-Path and then From-Path as the first headers (RFC 4975 9)",
        this);
    expect(fields.get("To-Path").equalsIgnoreCase(to), "To-Path: " + to, this);
    expect(fields.get("From-Path").equalsIgnoreCase(from), "From-Path: " + from, this);
    if (is("SEND") || is("REPORT")) {
      expect(
          fields.get("Message-ID").matches("\\p{Alnum}[\\p{Alnum}.+%=-]{3,31}"),
          "a Message-ID of 4 to 32 characters (RFC 4975 7.1.1, 9)",
          this);
      expect(
          fields.get("Byte-Range").matches("|\\d+-(\\d+|\\*)/(\\d+|\\*)"),
          "a Byte-Range as in RFC 4975 9",
          this);
      expect(
          body.isEmpty() || Fields.isNamed(lines.get(lines.size() - 1), "Content-Type"),
          "Content-Type as the last header before a body (RFC 4975 9)",
          this);
    }
  }
}
