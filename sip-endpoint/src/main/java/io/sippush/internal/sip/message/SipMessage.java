package io.sippush.internal.sip.message;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.sippush.featuretags.internal.HeaderText;
import io.sippush.featuretags.internal.Parameters;
import io.sippush.gruu.internal.Binding;
import java.time.Duration;
import java.util.Arrays;
import java.util.Optional;

/**
 * A request or response. Content-Length is not among the headers: it is always the body's length.
 * The accessors for mandatory fields throw IllegalArgumentException, with a reason phrase, if the
 * field is missing or unreadable; the endpoint calls them all before anyone else sees a message.
 */
public sealed interface SipMessage permits SipRequest, SipResponse {
  byte[] NO_BODY = new byte[0];

  String startLine();

  Headers headers();

  byte[] body();

  default String callId() {
    return mandatory("Call-ID");
  }

  default CSeq cseq() {
    return CSeq.parse(mandatory("CSeq"));
  }

  default NameAddress from() {
    return address("From");
  }

  default NameAddress to() {
    return address("To");
  }

  default Via topVia() {
    return Via.parse(firstVia());
  }

  /** The branch of {@link #topVia}, for less work. */
  default String topBranch() {
    return Parameters.find(firstVia(), "branch").orElse("");
  }

  private String firstVia() {
    String value = mandatory("Via");
    return value.substring(0, HeaderText.endOfPiece(value, ',', 0));
  }

  default Optional<NameAddress> contact() {
    return headers().addresses("Contact").stream().findFirst();
  }

  default Optional<MediaType> contentType() {
    return headers().first("Content-Type").map(MediaType::parse);
  }

  /** The delta-seconds that a field such as Expires or Retry-After begins with. */
  default Optional<Duration> seconds(String name) {
    return headers().first(name).flatMap(value -> Binding.seconds(value.split("[ ;(]", 2)[0]));
  }

  /** The bytes on the wire. */
  default byte[] encode() {
    StringBuilder head = new StringBuilder(768).append(startLine()).append("\r\n");
    for (Headers.Field field : headers().fields()) {
      head.append(field.name()).append(": ").append(field.value()).append("\r\n");
    }
    head.append("Content-Length: ").append(body().length).append("\r\n\r\n");
    byte[] start = head.toString().getBytes(UTF_8);
    byte[] wire = Arrays.copyOf(start, start.length + body().length);
    System.arraycopy(body(), 0, wire, start.length, body().length);
    return wire;
  }

  /** The length of {@link #encode}, for less work. */
  default int size() {
    int size =
        bytes(startLine())
            + "\r\nContent-Length: \r\n\r\n".length()
            + Integer.toString(body().length).length()
            + body().length;
    for (Headers.Field field : headers().fields()) {
      size += field.name().length() + ": \r\n".length() + bytes(field.value());
    }
    return size;
  }

  private static int bytes(String text) {
    return text.getBytes(UTF_8).length;
  }

  private NameAddress address(String name) {
    return NameAddress.parse(mandatory(name))
        .orElseThrow(() -> new IllegalArgumentException("Malformed " + name));
  }

  private String mandatory(String name) {
    return headers()
        .first(name)
        .filter(value -> !value.isEmpty())
        .orElseThrow(() -> new IllegalArgumentException("Missing " + name));
  }
}
