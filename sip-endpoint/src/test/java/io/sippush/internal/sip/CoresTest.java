package io.sippush.internal.sip;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.sippush.gruu.internal.SipUri;
import io.sippush.internal.sip.dispatch.Load;
import io.sippush.internal.sip.dispatch.Selector;
import io.sippush.internal.sip.message.SipResponse;
import io.sippush.internal.sip.testing.Raw;
import io.sippush.internal.sip.testing.RawPeer;
import java.io.IOException;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CoresTest extends EndpointFixture {
  private final RawPeer second = new RawPeer();
  private Cores cores;

  @AfterEach
  void closeSecond() throws IOException {
    second.close();
  }

  private void use(Selector selector, int inFlight, int perSecond, String... uris) {
    cores =
        new Cores(
            endpoint,
            new Cores.Settings(
                Arrays.stream(uris).map(SipUri::parse).toList(),
                selector,
                new Load.Limits(inFlight, Long.MAX_VALUE, perSecond),
                "sip:psa@example.test"));
  }

  private Exchange send(String method, Optional<Cores.Session> session, Duration deadline) {
    return onLoop(
        () ->
            cores
                .route(
                    new Cores.Routing(
                        Optional.empty(), (request, core) -> request, Addressing.NONE, session))
                .send(request(method), deadline));
  }

  private CompletableFuture<SipResponse> message() {
    return send("MESSAGE", Optional.empty(), Duration.ofSeconds(30)).response();
  }

  private List<Integer> inFlight() {
    return onLoop(() -> cores.status().stream().map(Cores.Status::requests).toList());
  }

  /** Lets both cores answer their first probe, so that neither is taken for down. */
  private void bothAlive() {
    peer.take("OPTIONS").respond("200 OK");
    second.take("OPTIONS").respond("404 Any Answer Will Do");
    peer.sync(port);
  }

  @ParameterizedTest
  @CsvSource({"ORDERED,3,1", "LEAST_LOADED,2,2", "MOST_LOADED,3,1"})
  void thePolicyDecidesWhoGetsWhat(Selector selector, int first, int other) {
    use(selector, 3, 0, peer.uri(), second.uri());
    bothAlive();
    Stream.generate(this::message).limit(4).forEach(unused -> {});
    assertThat(inFlight()).containsExactly(first, other);
  }

  @Test
  void aSessionIsPlacedByBytesAndCountsUntilItEnds() {
    use(Selector.LEAST_LOADED, 9, 0, peer.uri(), second.uri());
    bothAlive();
    CompletableFuture<Boolean> ended = new CompletableFuture<>();
    Exchange large =
        send("INVITE", Optional.of(new Cores.Session(1000, ended)), Duration.ofSeconds(30));
    peer.take("INVITE").respond("200 OK");
    large.response().join();
    Stream.generate(
            () -> send("INVITE", Optional.of(new Cores.Session(10, ended)), Duration.ofSeconds(30)))
        .limit(3)
        .forEach(unused -> {});
    assertThat(inFlight()).containsExactly(1, 3);

    onLoop(() -> ended.complete(true));
    assertThat(inFlight()).containsExactly(0, 3);
  }

  @Test
  void whenAllAreFullNothingIsSentUntilThereIsRoomOrTheDeadlinePasses() {
    use(Selector.LEAST_LOADED, 1, 0, peer.uri());
    message();
    CompletableFuture<SipResponse> impatient =
        send("MESSAGE", Optional.empty(), Duration.ofMillis(50)).response();
    CompletableFuture<SipResponse> patient = message();
    Raw first = peer.take("MESSAGE");

    assertThatThrownBy(impatient::join).hasMessageContaining("stayed at its cap");
    assertThat(peer.waiting("MESSAGE")).isEmpty();
    first.respond("200 OK");
    peer.take("MESSAGE").respond("202 Accepted");
    assertThat(patient.join().status()).isEqualTo(202);
  }

  @Test
  void theRateIsCappedWithABurstOfATenth() {
    use(Selector.LEAST_LOADED, 99, 20, peer.uri());
    Stream.generate(this::message).limit(10).forEach(unused -> {});
    assertThat(inFlight()).containsExactly(2);
    for (int sent = 3; sent <= 5; sent++) {
      clock.advance(Duration.ofMillis(50));
      assertThat(inFlight()).containsExactly(sent);
    }
  }

  @Test
  void a503MovesTheRequestOnAndRetryAfterKeepsOthersAway() {
    use(Selector.ORDERED, 9, 0, peer.uri(), second.uri());
    bothAlive();
    CompletableFuture<SipResponse> moved = message();
    Raw refused = peer.take("MESSAGE");
    refused.respond("503 Busy", "Retry-After: 3");
    Raw again = second.take("MESSAGE");
    again.respond("503 Busy", "Retry-After: 60");

    assertThat(again.header("Call-ID")).isEqualTo(refused.header("Call-ID"));
    assertThat(again.header("Via")).isNotEqualTo(refused.header("Via"));
    assertThat(moved.join().seconds("Retry-After")).contains(Duration.ofSeconds(60));
    assertThat(message().join().seconds("Retry-After"))
        .as("answered without sending")
        .contains(Duration.ofSeconds(3));
    clock.advance(3);
    message();
    peer.take("MESSAGE");
  }

  @Test
  void aCoreThatFallsSilentIsLeftAndUsedAgainOnceItAnswersAProbe() {
    use(Selector.ORDERED, 9, 0, peer.uri(), second.uri());
    bothAlive();
    CompletableFuture<SipResponse> response = message();
    peer.take("MESSAGE");
    clock.advance(1);
    peer.take("OPTIONS");
    second.take("MESSAGE").respond("200 OK");
    assertThat(response.join().status()).isEqualTo(200);
    assertThat(onLoop(() -> cores.status().get(0).problem()))
        .contains("udp://" + peer.hostPort() + " did not answer");

    clock.advance(5);
    bothAlive();
    message();
    peer.take("MESSAGE");
  }

  @Test
  void aSlowTerminalBehindALiveCoreIsNoReasonToFailOver() {
    use(Selector.ORDERED, 9, 0, peer.uri(), second.uri());
    bothAlive();
    message();
    clock.advance(1);
    peer.take("OPTIONS").respond("200 OK");
    peer.sync(port);
    assertThat(inFlight()).containsExactly(1, 0);
  }

  @Test
  void aRefusedConnectionMovesTheRequestOnAndASingleCoreIsStillTried() throws IOException {
    peer.refuseTcp();
    use(Selector.ORDERED, 9, 0, peer.uri() + ";transport=tcp", second.uri());
    message();
    second.take("MESSAGE");

    use(Selector.ORDERED, 9, 0, peer.uri() + ";transport=tcp");
    for (int tries = 0; tries < 2; tries++) {
      assertThatThrownBy(message()::join).hasMessageContaining("Connection refused");
    }
    assertThat(onLoop(() -> cores.status().get(0).sent())).isEqualTo(2);
  }

  @Test
  void aRequestThatMayHaveArrivedIsNotReportedAsRefusedWhenTheOtherCorePauses() {
    use(Selector.ORDERED, 1, 0, peer.uri(), second.uri());
    bothAlive();
    Exchange doubtful = send("MESSAGE", Optional.empty(), Duration.ofSeconds(30));
    peer.take("MESSAGE");
    message();
    Raw occupying = second.take("MESSAGE");
    onLoop(
        () -> {
          List.copyOf(cores.candidates(Optional.empty()).join().get(0).core().exchanges)
              .forEach(FailoverExchange::leaveDeadCore);
          return true;
        });

    occupying.respond("503 Busy", "Retry-After: 60");

    assertThat(doubtful.response().join().status()).isEqualTo(503);
    assertThat(doubtful.fate()).isEqualTo(Fate.MAY_HAVE_ARRIVED);
  }
}
