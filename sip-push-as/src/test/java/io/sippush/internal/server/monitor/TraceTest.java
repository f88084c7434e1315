package io.sippush.internal.server.monitor;

import static org.assertj.core.api.Assertions.assertThat;

import io.sippush.sender.WireEvent;
import java.net.InetSocketAddress;
import java.time.Clock;
import org.junit.jupiter.api.Test;

class TraceTest {
  private static final InetSocketAddress PEER = new InetSocketAddress("127.0.0.1", 5060);

  private final Trace trace = new Trace(Clock.systemUTC());

  private void send(String id) {
    String head = "MESSAGE sip:b@h SIP/2.0\nCall-ID: call-%s\nPush-ID: %1$s".formatted(id);
    trace.see(new WireEvent(true, "udp", PEER, PEER, head, 1));
  }

  @Test
  void aFloodOfSuccessesPushesOutOnlySuccesses() {
    send("failed");
    trace.settle("call-failed", false);
    send("unanswered");
    for (int i = 0; i < 10_000; i++) {
      send("good" + i + "x");
      trace.settle("call-good" + i + "x", true);
    }
    assertThat(trace.of("failed")).hasSize(1);
    assertThat(trace.of("unanswered")).hasSize(1);
    assertThat(trace.of("good9999x")).hasSize(1);
    assertThat(trace.of("good" + (9999 - Trace.MAX_DELIVERED) + "x")).isEmpty();
  }

  @Test
  void aPeerThatNeverStopsAnsweringFillsOnlyItsOwnCallWhateverItsSpelling() {
    send("a");
    String head = "SIP/2.0 183 Progress\nI : call-a";
    for (int i = 0; i < 10_000; i++) {
      trace.see(new WireEvent(false, "udp", PEER, PEER, head, 0));
    }
    Trace.Exchange exchange = trace.of("a").get(0);
    assertThat(exchange.cut()).isTrue();
    assertThat(exchange.steps()).hasSizeBetween(2, Trace.MAX_CHARS_PER_CALL / head.length());
  }
}
