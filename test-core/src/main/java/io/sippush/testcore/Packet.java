package io.sippush.testcore;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.sippush.internal.sip.message.SipParser;
import java.net.InetSocketAddress;
import java.time.Instant;
import java.util.Arrays;
import java.util.Optional;

/**
 * One SIP message that the core sent or received, as it was on the wire.
 *
 * @param transport {@code udp}, {@code tcp} or {@code tls}
 */
public record Packet(
    Instant at, boolean sent, String transport, InetSocketAddress peer, byte[] bytes) {

  /** The request line or status line. */
  public String startLine() {
    return head().lines().findFirst().orElse("");
  }

  /** Whether this is a request with that method. */
  public boolean is(String method) {
    return startLine().startsWith(method + " ");
  }

  /** Whether this is a response with that status to a request with that method. */
  public boolean is(int status, String method) {
    return startLine().startsWith("SIP/2.0 " + status)
        && header("CSeq").orElse("").endsWith(" " + method);
  }

  /** The value of the first header field of that name. */
  public Optional<String> header(String name) {
    return SipParser.parseFields(head().substring(startLine().length())).first(name);
  }

  public byte[] body() {
    return Arrays.copyOfRange(bytes, SipParser.bodyStart(bytes), bytes.length);
  }

  private String head() {
    return new String(bytes, 0, SipParser.bodyStart(bytes), UTF_8).strip();
  }

  @Override
  public String toString() {
    return (sent ? "to " : "from ") + transport + " port " + peer.getPort() + ": " + startLine();
  }
}
