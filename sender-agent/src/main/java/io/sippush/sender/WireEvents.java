package io.sippush.sender;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.sippush.internal.sip.message.SipParser;
import io.sippush.internal.sip.transport.WireTap;
import io.sippush.msrp.FrameTrace;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Turns what the SIP and MSRP taps see into events that hold no content. */
final class WireEvents {
  private static final Logger LOG = LoggerFactory.getLogger(PushSender.class);

  private static final Pattern OF_INVITE = Pattern.compile("(?im)^CSeq *: *\\d+ +INVITE");

  private WireEvents() {}

  /** The tap stands in the path of every message, so a listener's failure must stop here. */
  private static void tell(Consumer<WireEvent> listener, WireEvent event) {
    try {
      listener.accept(event);
    } catch (RuntimeException e) {
      LOG.warn("The wire listener failed", e);
    }
  }

  static WireTap sip(Consumer<WireEvent> listener) {
    return (sent, local, remote, bytes) -> {
      int bodyStart = SipParser.bodyStart(bytes);
      String head = withLineFeeds(bytes, bodyStart);
      tell(
          listener,
          new WireEvent(
              sent,
              remote.transport().parameter(),
              local.socket(),
              remote.socket(),
              head,
              bytes.length - bodyStart,
              sdp(head, bytes, bodyStart)));
    };
  }

  private static String withLineFeeds(byte[] bytes, int length) {
    byte[] text = new byte[length];
    int size = 0;
    for (int i = 0; i < length; i++) {
      if (bytes[i] != '\r' || i + 1 == length || bytes[i + 1] != '\n') {
        text[size++] = bytes[i];
      }
    }
    while (size > 0 && text[size - 1] == '\n') {
      size--;
    }
    return new String(text, 0, size, UTF_8).strip();
  }

  /** In a MESSAGE, even SDP is somebody's content. */
  private static String sdp(String head, byte[] bytes, int start) {
    boolean sdp =
        bytes.length > start + 1
            && bytes[start] == 'v'
            && bytes[start + 1] == '='
            && OF_INVITE.matcher(head).find();
    return sdp ? new String(bytes, start, bytes.length - start, UTF_8) : "";
  }

  static Consumer<FrameTrace> msrp(Consumer<WireEvent> listener) {
    return frame -> {
      String head = frame.startLine() + "\n" + String.join("\n", frame.headers());
      listener.accept(
          new WireEvent(
              frame.outgoing(), "msrp", frame.local(), frame.remote(), head, frame.bodyLength()));
    };
  }
}
