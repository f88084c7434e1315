package io.sippush.internal.sip;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.sippush.gruu.internal.SipUri;
import io.sippush.internal.sip.message.SipRequest;
import io.sippush.internal.sip.message.SipResponse;
import io.sippush.internal.sip.testing.Raw;
import io.sippush.internal.sip.testing.RawPeer;
import io.sippush.internal.sip.transport.TransportAddress;
import java.io.IOException;
import java.net.BindException;
import java.net.InetAddress;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class OutgoingRequestTest extends EndpointFixture {
  @Test
  void aRequestIsRepeatedOverUdpUntilItIsAnswered() {
    CompletableFuture<SipResponse> response = send(request("MESSAGE"), peer.uri());
    Raw message = peer.take("MESSAGE sip:bob@example.test SIP/2.0");
    await().until(() -> peer.seen("MESSAGE").size() > 1);
    message.respond("202 Accepted");

    assertThat(message.header("Via"))
        .matches("SIP/2.0/UDP 127.0.0.1:" + port + ";branch=z9hG4bK\\w{24};rport");
    assertThat(peer.seen("MESSAGE").get(1).text()).isEqualTo(message.text());
    assertThat(response.join().status()).isEqualTo(202);
    assertThat(onLoop(endpoint::transactionCount)).isZero();
  }

  @Test
  void aRequestOfOneByteOver1300GoesByTcp() {
    for (int size : new int[] {1300, 1301}) {
      SipRequest probe = request("MESSAGE").withBody("a/b", new byte[900]);
      int slack = size - probe.encode().length - endpoint.viaSize(SipUri.parse(peer.uri()));
      send(
          request("MESSAGE").withBody("a/b", new byte[900 + slack]), peer.uri() + ";transport=udp");
      Raw message = peer.take("MESSAGE");

      assertThat(message.text()).hasSize(size);
      assertThat(message.transport()).isEqualTo(size == 1300 ? "UDP" : "TCP");
      assertThat(message.header("Via")).startsWith("SIP/2.0/" + message.transport());
    }
  }

  @Test
  void aLargeRequestFallsBackToUdpWhereTcpIsRefused() throws IOException {
    peer.refuseTcp();
    send(request("NOTIFY").withBody("a/b", new byte[3000]), peer.uri());
    assertThat(peer.take("NOTIFY").header("Via")).startsWith("SIP/2.0/UDP");
  }

  @Test
  void aRefusedConnectionFailsAsNotSentAndLeavesNothingBehind() throws IOException {
    peer.refuseTcp();
    Exchange exchange =
        exchange(request("INVITE"), peer.uri() + ";transport=tcp", Duration.ofDays(1));
    NoAnswerException failure = failureOf(exchange.response());

    assertThat(failure)
        .hasMessage("tcp://" + peer.hostPort() + " cannot be reached: Connection refused");
    assertThat(exchange.fate()).isEqualTo(Fate.NOT_SENT);
    assertTablesDrain();
  }

  @ParameterizedTest
  @ValueSource(strings = {"MESSAGE", "INVITE"})
  void silenceEndsInATimeOutAndLeavesNothingBehind(String method) throws IOException {
    reopen(settings -> settings.t1(QUICK_T1));
    Exchange exchange = exchange(request(method), peer.uri(), endpoint.transactionTimeout());
    NoAnswerException failure = failureOf(exchange.response());

    assertThat(failure).hasMessageContaining("did not answer");
    assertThat(exchange.fate()).isEqualTo(Fate.MAY_HAVE_ARRIVED);
    assertTablesDrain();
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void timerFEndsARequestOverTcpBeforeALongerDeadline(boolean proceeding) throws IOException {
    reopen(settings -> settings.t1(QUICK_T1));
    Exchange exchange =
        exchange(request("MESSAGE"), peer.uri() + ";transport=tcp", Duration.ofDays(1));
    Raw message = peer.take("MESSAGE");
    if (proceeding) {
      message.respond("100 Trying");
    }

    assertThat(failureOf(exchange.response())).hasMessageContaining("did not answer");
    assertThat(peer.seen("MESSAGE")).hasSize(1);
    assertTablesDrain();
  }

  @Test
  void anAnsweredRequestOverTcpLeavesTheTableWithoutWaitingForATimer() throws IOException {
    reopen(settings -> settings.t1(Duration.ofMinutes(1)));
    CompletableFuture<SipResponse> response =
        send(request("MESSAGE"), peer.uri() + ";transport=tcp");
    peer.take("MESSAGE").respond("404 Not Found");

    assertThat(response.join().status()).isEqualTo(404);
    assertThat(onLoop(endpoint::transactionCount)).isZero();
  }

  @Test
  void aConnectionThatClosesFailsWhatWaitedOnItAndIsOpenedAgain() throws IOException {
    CompletableFuture<SipResponse> lost = send(request("MESSAGE"), peer.uri() + ";transport=tcp");
    peer.take("MESSAGE");
    peer.hangUp();
    assertThat(failureOf(lost)).hasMessageContaining("closed the connection");

    CompletableFuture<SipResponse> next = send(request("MESSAGE"), peer.uri() + ";transport=tcp");
    peer.take("MESSAGE").respond("200 OK");
    assertThat(next.join().status()).isEqualTo(200);
    assertTablesDrain();
  }

  @Test
  void aFailedInviteIsAcknowledgedWithinItsTransaction() {
    CompletableFuture<SipResponse> response =
        send(request("INVITE").with("Route", "<sip:a.test;lr>"), peer.uri());
    Raw invite = peer.take("INVITE");
    invite.respond("486 Busy Here");
    Raw ack = peer.take("ACK sip:bob@example.test");
    invite.respond("486 Busy Here");

    assertThat(response.join().status()).isEqualTo(486);
    assertThat(ack.header("Via")).isEqualTo(invite.header("Via"));
    assertThat(ack.header("To")).endsWith(";tag=peer");
    assertThat(ack.header("Route")).isEqualTo("<sip:a.test;lr>");
    await().until(() -> peer.seen("ACK").size() == 2);
  }

  @Test
  void anInviteThatRingsPastItsDeadlineIsCancelled() {
    Exchange exchange =
        exchange(request("INVITE"), peer.uri() + ";transport=tcp", Duration.ofMillis(1500));
    Raw invite = peer.take("INVITE");
    assertThat(failureOf(exchange.response())).hasMessageContaining("in time");
    assertThat(peer.seen("CANCEL")).as("RFC 3261 9.1: not before a provisional response").isEmpty();

    invite.respond("180 Ringing");
    Raw cancel = peer.take("CANCEL");
    cancel.respond("200 OK");
    invite.respond("487 Request Terminated");
    assertThat(cancel.header("Via")).isEqualTo(invite.header("Via"));
    assertThat(cancel.header("CSeq")).isEqualTo("1 CANCEL");
    assertTablesDrain();
  }

  @ParameterizedTest
  @ValueSource(strings = {"udp", "tcp"})
  void ipv6WorksInBothDirections(String transport) throws IOException {
    List<TransportAddress> v6 = Addresses.anyPort(InetAddress.getByName("::1"));
    reopen(settings -> settings.listen(v6).trusted(InetAddress::isLoopbackAddress));
    int v6Port = endpoint.listeners().get(2).bound().port();
    try (RawPeer peer6 = new RawPeer("::1")) {
      CompletableFuture<SipResponse> response =
          send(request("MESSAGE"), peer6.uri() + ";transport=" + transport);
      Raw message = peer6.take("MESSAGE");
      message.respond("200 OK");

      assertThat(message.header("Via")).containsIgnoringCase(transport + " [::1]:" + v6Port + ";");
      assertThat(response.join().status()).isEqualTo(200);
      assertThat(peer6.ask(v6Port, peer6.request("OPTIONS", "sip:[::1]", "")).startLine())
          .isEqualTo("SIP/2.0 200 OK");
    }
  }

  @Test
  void closingFailsWhatWaitsAndEndsEveryThread() {
    CompletableFuture<SipResponse> response = send(request("MESSAGE"), peer.uri());
    peer.take("MESSAGE");
    endpoint.close();

    assertThat(failureOf(response)).hasMessageContaining("closed");
    await()
        .untilAsserted(
            () ->
                assertThat(Thread.getAllStackTraces().keySet())
                    .extracting(Thread::getName)
                    .noneMatch(name -> name.matches("under-test.*|EventScanner.*|Timer-.*")));
  }

  @Test
  void aPortInUseIsNamed() {
    EndpointSettings taken =
        new EndpointSettings("other")
            .listen(List.of(TransportAddress.parse("udp://" + peer.hostPort())));
    assertThatThrownBy(() -> SipEndpoint.open(taken))
        .isInstanceOf(BindException.class)
        .hasMessage(
            "cannot listen for SIP on udp://" + peer.hostPort() + ": Address already in use");
  }

  private static NoAnswerException failureOf(CompletableFuture<SipResponse> response) {
    return (NoAnswerException) Threads.cause(response.handle((answer, failure) -> failure).join());
  }
}
