package io.sippush.testcore.conformance.internal;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A SIP message, split but not judged: {@link Grammar} does that. */
record Sip(String text, String startLine, Fields fields, String body) implements Wire {
  static final int MAX_SIZE = 65_535;

  static Sip read(String text) {
    String[] halves = text.split("\r?\n\r?\n", 2);
    String[] head = halves[0].split("\r?\n", 2);
    return new Sip(
        text,
        head[0],
        Fields.read(head.length > 1 ? head[1] : ""),
        halves.length > 1 ? halves[1] : "");
  }

  /** The next message of a stream, or none at its end. */
  static Optional<Sip> read(InputStream in) throws IOException {
    StringBuilder head = new StringBuilder();
    while (head.indexOf("\n\r\n", head.length() - 3) < 0
        && head.indexOf("\n\n", head.length() - 2) < 0) {
      int c = in.read();
      if (c < 0) {
        return Optional.empty();
      }
      if (head.length() == MAX_SIZE) {
        throw new IOException("a header section of over " + MAX_SIZE + " bytes");
      }
      if (!head.isEmpty() || (c != '\r' && c != '\n')) {
        head.append((char) c);
      }
    }
    long length = number(read(head.toString()).get("Content-Length"));
    if (length > MAX_SIZE) {
      throw new IOException("a body of over " + MAX_SIZE + " bytes");
    }
    return Optional.of(
        read(head + new String(in.readNBytes((int) Math.max(0, length)), ISO_8859_1)));
  }

  static Sip of(String startLine, List<String> lines, String body) {
    return read(
        startLine
            + "\r\n"
            + lines.stream()
                .filter(line -> !Fields.isNamed(line, "Content-Length"))
                .map(line -> line + "\r\n")
                .collect(Collectors.joining())
            + "Content-Length: "
            + body.length()
            + "\r\n\r\n"
            + body);
  }

  /** A request outside any dialog. It gets its Via when it is sent. */
  static Sip request(String method, String uri, String from, String to) {
    return of(
        method + " " + uri + " SIP/2.0",
        List.of(
            "Max-Forwards: 70",
            "From: <" + from + ">;tag=" + Text.unique(),
            "To: <" + to + ">",
            "Call-ID: " + Text.unique(),
            "CSeq: 1 " + method),
        "");
  }

  /** The digits as a number, or -1. */
  static long number(String text) {
    return text.matches("\\d{1,18}") ? Long.parseLong(text) : -1;
  }

  Sip response(int status, String reason) {
    Sip bare =
        of(
            "SIP/2.0 " + status + " " + reason,
            fields.lines().stream()
                .filter(
                    line ->
                        Stream.of("Via", "Record-Route", "From", "To", "Call-ID", "CSeq")
                            .anyMatch(name -> Fields.isNamed(line, name)))
                .toList(),
            "");
    // One tag for all answers in a call, as RFC 3261 8.2.6.2 and 9.2 ask.
    return tag("To").isEmpty()
        ? bare.with("To", get("To") + ";tag=" + Integer.toHexString(get("Call-ID").hashCode()))
        : bare;
  }

  /** The same call and parties, with another method and no other header. */
  Sip follower(String method, String uri, long sequence) {
    return request(method, uri, "", "")
        .with("From", get("From"))
        .with("To", get("To"))
        .with("Call-ID", get("Call-ID"))
        .with("CSeq", sequence + " " + method);
  }

  /** Sets a header, in place of any of that name. */
  Sip with(String name, String value) {
    List<String> lines = new ArrayList<>(without(name).fields.lines());
    lines.add(name.equals("Via") ? 0 : lines.size(), name + ": " + value);
    return of(startLine, lines, body);
  }

  Sip without(String name) {
    return of(
        startLine,
        fields.lines().stream().filter(line -> !Fields.isNamed(line, name)).toList(),
        body);
  }

  Sip withBody(String type, String content) {
    return of(startLine, with("Content-Type", type).fields.lines(), content);
  }

  String get(String name) {
    return fields.get(name);
  }

  Value value(String name) {
    return fields.value(name);
  }

  String tag(String name) {
    return value(name).raw("tag");
  }

  boolean isResponse() {
    return startLine.startsWith("SIP/");
  }

  boolean is(String method) {
    return method().equals(method);
  }

  String method() {
    return startLine.split(" ", 2)[0];
  }

  String uri() {
    return startLine.replaceFirst("^\\S* ", "").replaceFirst(" \\S*$", "");
  }

  long status() {
    return number(startLine.replaceFirst("^SIP/\\S* +(\\d+).*", "$1"));
  }

  long sequence() {
    return number(get("CSeq").split("\\s+", 2)[0]);
  }

  /** What a request and its responses have in common, Via aside. */
  String transaction() {
    return get("Call-ID") + " " + get("CSeq").replaceAll("\\s+", " ");
  }
}
