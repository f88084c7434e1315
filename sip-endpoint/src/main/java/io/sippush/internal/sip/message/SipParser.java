package io.sippush.internal.sip.message;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.sippush.featuretags.internal.HeaderText;
import io.sippush.gruu.internal.Binding;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Splits bytes into start line, header fields and body (RFC 3261 section 7), in one pass and with
 * no recursion. It takes LF for CRLF, folded lines and compact names.
 */
public final class SipParser {
  /** What a datagram can hold; streams get the same limit. */
  public static final int MAX_MESSAGE_SIZE = 65_535;

  /** A longer body is not worth reading past, even to keep a connection. */
  private static final int MAX_SKIPPED_SIZE = 16 << 20;

  private static final int MAX_FIELDS = 256;
  private static final Map<String, String> COMPACT =
      Map.ofEntries(
          Map.entry("a", "Accept-Contact"),
          Map.entry("c", "Content-Type"),
          Map.entry("d", "Request-Disposition"),
          Map.entry("e", "Content-Encoding"),
          Map.entry("f", "From"),
          Map.entry("i", "Call-ID"),
          Map.entry("j", "Reject-Contact"),
          Map.entry("k", "Supported"),
          Map.entry("l", "Content-Length"),
          Map.entry("m", "Contact"),
          Map.entry("o", "Event"),
          Map.entry("s", "Subject"),
          Map.entry("t", "To"),
          Map.entry("u", "Allow-Events"),
          Map.entry("v", "Via"),
          Map.entry("x", "Session-Expires"));

  private SipParser() {}

  /**
   * A message without its body.
   *
   * @param contentLength -1 if the message does not say
   * @param problem why it cannot be used, though it is known where it ends
   */
  public record Head(
      SipMessage message, int contentLength, Optional<MalformedMessageException> problem) {
    public SipMessage with(byte[] body) {
      if (message instanceof SipResponse response) {
        return new SipResponse(response.status(), response.reason(), response.headers(), body);
      }
      SipRequest request = (SipRequest) message;
      return new SipRequest(request.method(), request.uri(), request.headers(), body);
    }

    public MalformedMessageException refuse(int status, String reason) {
      return new MalformedMessageException(status, reason, message);
    }
  }

  /** Reads a datagram or a message/sip body. Bytes past Content-Length are dropped (18.3). */
  public static SipMessage parse(byte[] bytes) throws MalformedMessageException {
    int bodyStart = bodyStart(bytes);
    Head head = parseHead(new String(bytes, 0, bodyStart, UTF_8).stripLeading());
    if (head.problem().isPresent()) {
      throw head.problem().get();
    }
    int length = head.contentLength() < 0 ? bytes.length - bodyStart : head.contentLength();
    if (length > bytes.length - bodyStart) {
      throw head.refuse(400, "Body Shorter Than Content-Length");
    }
    return head.with(Arrays.copyOfRange(bytes, bodyStart, bodyStart + length));
  }

  /** The index after the empty line that ends the head, or the length if there is none. */
  public static int bodyStart(byte[] bytes) {
    int start = 0;
    while (start < bytes.length && (bytes[start] == '\r' || bytes[start] == '\n')) {
      start++;
    }
    for (int i = start + 3; i < bytes.length; i++) {
      if (bytes[i] == '\n'
          && (bytes[i - 1] == '\n' || (bytes[i - 1] == '\r' && bytes[i - 2] == '\n'))) {
        return i + 1;
      }
    }
    return bytes.length;
  }

  /**
   * Reads the start line and header fields. It throws only if the end of the message is in doubt.
   */
  public static Head parseHead(String text) throws MalformedMessageException {
    int lineEnd = text.indexOf('\n');
    String startLine = text.substring(0, Math.max(lineEnd, 0)).strip();
    List<Headers.Field> fields = new ArrayList<>(16);
    boolean wellFormed = readFields(text, lineEnd + 1, fields);
    List<String> lengths = new ArrayList<>(1);
    fields.removeIf(field -> field.is("Content-Length") && lengths.add(field.value()));
    SipMessage message = withStartLine(startLine, new Headers(fields));
    int length = contentLength(lengths, message);
    Head head = new Head(message, length, Optional.empty());
    MalformedMessageException problem = startLineProblem(startLine, head);
    if (problem == null && fields.size() > MAX_FIELDS) {
      problem = head.refuse(513, "Too Many Header Fields");
    } else if (problem == null && length > MAX_MESSAGE_SIZE) {
      problem = head.refuse(513, SipResponse.reasonFor(513));
    } else if (problem == null && !wellFormed && message instanceof SipRequest) {
      // A response cannot be refused, and to drop it would hide what became of our request.
      problem = head.refuse(400, "Malformed Header Field");
    }
    return problem == null ? head : new Head(message, length, Optional.of(problem));
  }

  /** Reads the header fields of a MIME entity, leaving out lines that are none. */
  public static Headers parseFields(String text) {
    List<Headers.Field> fields = new ArrayList<>();
    readFields(text.stripLeading(), 0, fields);
    return new Headers(fields);
  }

  private static boolean readFields(String text, int from, List<Headers.Field> fields) {
    boolean wellFormed = true;
    int start = from;
    while (start < text.length()) {
      int end = text.indexOf('\n', start);
      boolean folded = false;
      while (end >= 0 && end + 1 < text.length() && " \t".indexOf(text.charAt(end + 1)) >= 0) {
        end = text.indexOf('\n', end + 1);
        folded = true;
      }
      end = end < 0 ? text.length() : end;
      String line = text.substring(start, end).stripTrailing();
      if (line.isEmpty()) {
        break;
      }
      wellFormed &= readField(folded ? unfold(line) : line, fields);
      start = end + 1;
    }
    return wellFormed;
  }

  private static String unfold(String lines) {
    return Arrays.stream(lines.split("\n")).map(String::strip).collect(Collectors.joining(" "));
  }

  private static boolean readField(String line, List<Headers.Field> fields) {
    int colon = line.indexOf(':');
    String name = line.substring(0, Math.max(colon, 0)).strip();
    if (!HeaderText.isToken(name) || line.indexOf('\r') >= 0) {
      return false;
    }
    String fullName =
        name.length() == 1 ? COMPACT.getOrDefault(name.toLowerCase(Locale.ROOT), name) : name;
    String value = HeaderText.stripped(line, colon + 1, line.length());
    String plain = Headers.Field.withoutEscapedNul(value);
    if (plain.indexOf(0) >= 0) {
      return false;
    }
    // From and To are echoed (8.2.6.2). From elsewhere a NUL could reach a file name.
    boolean echoed = fullName.equalsIgnoreCase("From") || fullName.equalsIgnoreCase("To");
    if (fields.size() <= MAX_FIELDS + 1 || fullName.equalsIgnoreCase("Content-Length")) {
      fields.add(new Headers.Field(fullName, echoed ? value : plain));
    }
    return true;
  }

  private static SipMessage withStartLine(String line, Headers headers)
      throws MalformedMessageException {
    String[] words = line.split(" ", 3);
    if (words.length > 1 && words[0].equalsIgnoreCase("SIP/2.0")) {
      long status = Binding.seconds(words[1]).map(Duration::toSeconds).orElse(0L);
      return new SipResponse(
          (int) Math.min(status, 999),
          words.length > 2 ? words[2] : "",
          headers,
          SipMessage.NO_BODY);
    }
    if (words.length < 2 || !HeaderText.isToken(words[0])) {
      throw new MalformedMessageException(400, "Not SIP", null);
    }
    return new SipRequest(words[0], words[1], headers, SipMessage.NO_BODY);
  }

  private static @Nullable MalformedMessageException startLineProblem(String line, Head head) {
    if (head.message() instanceof SipResponse response) {
      return response.status() < 100 || response.status() > 699
          ? head.refuse(400, "Malformed Status Line")
          : null;
    }
    SipRequest request = (SipRequest) head.message();
    String version = line.substring(request.method().length() + request.uri().length() + 1).strip();
    if (!version.equalsIgnoreCase("SIP/2.0")) {
      return version.startsWith("SIP/")
          ? head.refuse(505, SipResponse.reasonFor(505))
          : head.refuse(400, "Malformed Request Line");
    }
    return request.uri().indexOf(':') < 1 || HeaderText.hasControl(request.uri())
        ? head.refuse(400, "Malformed Request-URI")
        : null;
  }

  private static int contentLength(List<String> values, SipMessage message)
      throws MalformedMessageException {
    if (values.isEmpty()) {
      return -1;
    }
    Optional<Duration> length = Binding.seconds(values.get(0));
    if (length.isEmpty() || Collections.frequency(values, values.get(0)) < values.size()) {
      throw new MalformedMessageException(400, "Malformed Content-Length", message);
    }
    if (length.get().toSeconds() > MAX_SKIPPED_SIZE) {
      throw new MalformedMessageException(513, SipResponse.reasonFor(513), message);
    }
    return (int) length.get().toSeconds();
  }

  /** Checks the fields that every message must have (RFC 3261 8.1.1). */
  public static void requireMandatoryFields(SipMessage message) throws MalformedMessageException {
    try {
      message.topVia();
      message.callId();
      message.from();
      message.to();
      String method = message.cseq().method();
      if (message instanceof SipRequest request && !request.is(method)) {
        throw new MalformedMessageException(400, "CSeq Names Another Method", message);
      }
    } catch (IllegalArgumentException e) {
      throw new MalformedMessageException(400, String.valueOf(e.getMessage()), message);
    }
  }
}
