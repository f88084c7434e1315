package io.sippush.receiver;

import static org.assertj.core.api.Assertions.assertThat;

import io.sippush.internal.sip.testing.Raw;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.util.Optional;
import java.util.UUID;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class ReceiverLimitsTest extends ReceiverFixture {
  private static final String OFFER =
      """
      v=0
      o=- 1 1 IN IP4 127.0.0.1
      s=-
      c=IN IP4 127.0.0.1
      t=0 0
      m=message %d TCP/MSRP *
      a=sendonly
      a=setup:passive
      a=accept-types:text/plain
      a=path:msrp://127.0.0.1:%1$d/sender;tcp
      """
          .replace("\n", "\r\n");

  private Raw invite(ServerSocket media) {
    return core.ask(
        port,
        request("INVITE", OFFER.formatted(media.getLocalPort()), "Content-Type: application/sdp"));
  }

  @Test
  void aSessionPastTheMostGets486() throws Exception {
    startRegistered(builder -> builder.settings.maxSessions = 1);
    try (ServerSocket media = new ServerSocket(0, 5, InetAddress.getLoopbackAddress())) {
      Raw ok = invite(media);
      assertThat(status(ok)).isEqualTo(200);
      core.send(
          port,
          core.request(
              "ACK", GRUU, "", "To: " + ok.header("To"), "Call-ID: " + ok.header("Call-ID")));
      Raw busy = invite(media);
      assertThat(status(busy)).isEqualTo(486);
      assertThat(busy.header("Retry-After")).isEqualTo("5");
    }
  }

  @Test
  void theLast100000IdsAreRemembered() {
    Repeats repeats = new Repeats();
    IntStream.rangeClosed(1, 100_001).forEach(n -> repeats.add(new UUID(0, n), Optional.empty()));
    assertThat(repeats.contains(new UUID(0, 1))).isFalse();
    assertThat(repeats.contains(new UUID(0, 2))).isTrue();
  }

  @Test
  void theLast256RepliesAreRemembered() {
    Repeats repeats = new Repeats();
    Optional<Reply> reply = Optional.of(new Reply("text/plain", new byte[1]));
    IntStream.rangeClosed(1, 257).forEach(n -> repeats.add(new UUID(0, n), reply));
    assertThat(repeats.contains(new UUID(0, 1))).isTrue();
    assertThat(repeats.reply(new UUID(0, 1))).isEmpty();
    assertThat(repeats.reply(new UUID(0, 2))).isPresent();
  }
}
