package io.sippush.sender;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.sippush.internal.sip.message.SipParser;
import io.sippush.internal.sip.transport.WireTap;
import io.sippush.msrp.FrameTrace;
import java.util.function.Consumer;

/** Turns what the SIP and MSRP taps see into events that hold no content. */
final class WireEvents {
  private WireEvents() {}

  static WireTap sip(Consumer<WireEvent> listener) {
    return (sent, local, remote, bytes) -> {
      int bodyStart = SipParser.bodyStart(bytes);
      String head = new String(bytes, 0, bodyStart, UTF_8).strip().replace("\r\n", "\n");
      listener.accept(
          new WireEvent(
              sent,
              remote.transport().parameter(),
              local.socket(),
              remote.socket(),
              head,
              bytes.length - bodyStart));
    };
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
