package io.sippush.testcore;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.sippush.internal.sip.testing.Raw;
import java.io.IOException;
import java.time.Duration;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class FaultTest extends CoreFixture {
  private static final Duration DELAY = Duration.ofMillis(200);

  @BeforeEach
  void registerATerminal() throws IOException {
    start();
    register(phone, "");
  }

  @Test
  void answersComeOldestFirstAndAsOftenAsScripted() {
    core.inject(Fault.answer("MESSAGE", 503, "Retry-After: 7").times(2));
    core.inject(Fault.answer("MESSAGE", 603).always());
    send("MESSAGE", BOB);
    assertThat(finalResponse().header("Retry-After")).isEqualTo("7");
    assertThat(ask("OPTIONS", "sip:example.test")).isEqualTo(200);
    assertThat(Stream.generate(() -> ask("MESSAGE", BOB)).limit(3)).containsExactly(503, 603, 603);

    core.clearFaults();
    assertThat(ask("MESSAGE", "sip:alice@example.test")).isEqualTo(480);
  }

  @Test
  void droppedRequestIsRecordedAndItsRetransmissionPasses() {
    core.inject(Fault.drop("MESSAGE"));
    Raw request = send("MESSAGE", BOB);
    sync(server);
    assertThat(core.traffic())
        .filteredOn(packet -> packet.is("MESSAGE"))
        .extracting(Packet::sent)
        .containsExactly(false);

    server.send(port, request.text());
    assertThat(phone.take("MESSAGE").header("Call-ID")).isEqualTo(request.header("Call-ID"));
  }

  @Test
  void droppedResponseNeverGoesUpstream() {
    core.inject(Fault.dropResponse("MESSAGE"));
    send("MESSAGE", BOB);
    Raw request = phone.take("MESSAGE");
    request.respond("200 Lost");
    request.respond("202 Second");
    assertThat(status(finalResponse())).isEqualTo(202);
  }

  @Test
  void delaysHoldARequestAndAResponseBack() throws Exception {
    core.inject(Fault.delay("MESSAGE", DELAY));
    core.inject(Fault.delayResponse("MESSAGE", DELAY));
    send("MESSAGE", BOB);
    phone.take("MESSAGE").respond("200 OK");

    assertThat(heldFor(packet -> packet.is("MESSAGE")))
        .isGreaterThanOrEqualTo(DELAY.minusMillis(10));
    assertThat(heldFor(packet -> packet.is(200, "MESSAGE")))
        .isGreaterThanOrEqualTo(DELAY.minusMillis(10));
  }

  private Duration heldFor(Predicate<Packet> which) throws InterruptedException {
    return Duration.between(
        core.await(which.and(packet -> !packet.sent())).at(),
        core.await(which.and(Packet::sent)).at());
  }

  @Test
  void trafficIsTheBytesOnTheWire() throws Exception {
    core.clearTraffic();
    String request =
        server.request("MESSAGE", "sip:alice@example.test", "\u00ff\r\n\r\n", "Subject: hi");
    server.ask(port, request);

    Packet packet = core.traffic().get(0);
    assertThat(packet.bytes()).isEqualTo(request.getBytes(ISO_8859_1));
    assertThat(packet.body()).isEqualTo("\u00ff\r\n\r\n".getBytes(ISO_8859_1));
    assertThat(packet.header("subject")).contains("hi");
    assertThat(packet.peer().getPort()).isEqualTo(server.port());
  }

  @Test
  void impossibleFaultsAreRefused() {
    assertThatThrownBy(() -> Fault.answer("MESSAGE", 180)).hasMessageContaining("200 to 699");
    assertThatThrownBy(() -> Fault.drop("MESSAGE").times(0)).hasMessageContaining("at least once");
  }
}
