package io.sippush.msrp.internal;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.ArrayList;
import java.util.List;

/**
 * The start line and headers of a request or response.
 *
 * @param subject what follows the transaction id: a method, or a status code and its comment
 * @param headers whole lines, in order
 */
public record Frame(String transactionId, String subject, List<String> headers) {
  public Frame {
    headers = List.copyOf(headers);
  }

  public static Frame of(String transactionId, String subject, String toPath, String fromPath) {
    return new Frame(
        transactionId, subject, List.of("To-Path: " + toPath, "From-Path: " + fromPath));
  }

  public Frame with(String name, Object value) {
    return with(List.of(name + ": " + value));
  }

  public Frame with(List<String> lines) {
    List<String> more = new ArrayList<>(headers);
    more.addAll(lines);
    return new Frame(transactionId, subject, more);
  }

  public boolean isResponse() {
    return Character.isDigit(subject.charAt(0));
  }

  public boolean is(String method) {
    return subject.equalsIgnoreCase(method);
  }

  public int status() {
    return Integer.parseInt(subject, 0, 3, 10);
  }

  public String comment() {
    return Text.safe(subject.substring(3).strip());
  }

  /** Returns the first value of a header, or an empty string. */
  public String header(String name) {
    for (String line : headers) {
      if (line.indexOf(':') == name.length()
          && line.regionMatches(true, 0, name, 0, name.length())) {
        return line.substring(name.length() + 1).strip();
      }
    }
    return "";
  }

  public ByteRange byteRange() {
    String range = header("Byte-Range");
    return range.isEmpty() ? ByteRange.WHOLE : ByteRange.parse(range);
  }

  public boolean wantsSuccessReport() {
    return header("Success-Report").equalsIgnoreCase("yes");
  }

  /** Tells whether Failure-Report lets this status be sent back (RFC 4975 section 7.1.4). */
  public boolean wantsResponse(int status) {
    String wish = header("Failure-Report");
    return !wish.equalsIgnoreCase("no") && !(status == 200 && wish.equalsIgnoreCase("partial"));
  }

  /** Builds the response. That to a SEND goes to the previous hop only (section 7.2). */
  public Frame response(int status, String comment) {
    String back = header("From-Path");
    String toPath = is("SEND") ? Text.words(back).get(0) : back;
    return of(transactionId, status + " " + comment, toPath, Text.words(header("To-Path")).get(0));
  }

  /** Builds a REPORT on the message that this SEND belongs to (section 7.1.3). */
  public Frame report(ByteRange range, int status, String comment) {
    return of(Ids.next(), "REPORT", header("From-Path"), header("To-Path"))
        .with("Message-ID", header("Message-ID"))
        .with("Byte-Range", range)
        .with("Status", "000 " + status + " " + comment);
  }

  public String startLine() {
    return "MSRP " + transactionId + " " + subject;
  }

  /** Encodes a frame that has no body. */
  public byte[] encode(char flag) {
    return (head() + EndLine.DASHES + transactionId + flag + "\r\n").getBytes(UTF_8);
  }

  /** Encodes everything that comes before the body. */
  public byte[] encodeOpening() {
    return (head() + "\r\n").getBytes(UTF_8);
  }

  /** Encodes everything that comes after the body. */
  public byte[] encodeClosing(char flag) {
    return ("\r\n" + EndLine.DASHES + transactionId + flag + "\r\n").getBytes(UTF_8);
  }

  private String head() {
    return startLine() + "\r\n" + String.join("\r\n", headers) + "\r\n";
  }
}
