package io.sippush.sender;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class WireListenerTest extends SenderFixture {
  @Test
  void listenerThatThrowsLosesNoMessage() throws Exception {
    restart(
        builder ->
            builder.onWire(
                event -> {
                  throw new IllegalStateException("meant to throw");
                }));
    assertThat(core.ask(port, core.request("OPTIONS", "sip:127.0.0.1", "")).startLine())
        .isEqualTo("SIP/2.0 200 OK");
  }
}
