package io.sippush.e2e.hosting;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.sippush.gruu.Identity;
import io.sippush.internal.sip.testing.FreePorts;
import io.sippush.internal.sip.testing.Raw;
import io.sippush.internal.sip.testing.RawPeer;
import io.sippush.sender.CorePolicy;
import io.sippush.sender.Delivery;
import io.sippush.sender.Outcome;
import io.sippush.sender.Presence;
import io.sippush.sender.PushSender;
import io.sippush.sender.Result;
import java.net.InetAddress;
import java.net.Socket;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.TimeUnit;
import javax.sip.RequestEvent;
import javax.sip.ResponseEvent;
import javax.sip.SipFactory;
import javax.sip.message.Request;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What a hosted sender sends, which events it takes, and how it ends. */
class HostedSenderTest extends HostedFixture {
  @Test
  void aPushLeavesFromTheStacksPortWithItsBytesAndNamesUnchangedAndNoRoute() throws Exception {
    start(true);
    byte[] binary = {0, (byte) 0xff, '\r', '\n', '\r', '\n', (byte) 0xc3};

    Delivery delivery =
        send(
            push ->
                push.body("application/x-a;charset=UTF-16", binary)
                    .name("é \"a\";b.bin")
                    .header("X-A", "1, 2")
                    .header("X-A", "ü"));
    Raw message = core.take("MESSAGE");
    message.respond("200 OK");

    assertThat(outcome(delivery)).isInstanceOf(Outcome.Delivered.class);
    assertThat(sender.sipAddresses())
        .containsExactly("udp://127.0.0.1:" + stock.port, "tcp://127.0.0.1:" + stock.port);
    assertThat(message.header("Via")).startsWith("SIP/2.0/UDP 127.0.0.1:" + stock.port + ";");
    assertThat(message.headers("Route")).isEmpty();
    assertThat(message.body().getBytes(ISO_8859_1)).isEqualTo(binary);
    assertThat(new String(message.text().getBytes(ISO_8859_1), UTF_8))
        .contains(
            "filename=\"é \\\"a\\\";b.bin\"",
            "X-A: 1, 2",
            "X-A: ü",
            "Content-Type: application/x-a;charset=UTF-16",
            "+g.oma.pusheventapp=\"mms.ua\"");
    assertThat(stock.left).isEmpty();
  }

  @Test
  void theStacksSpellingNeverTakesAMessagePast1300Bytes() throws Exception {
    start(false);
    List<Integer> inline = new ArrayList<>();
    for (int size = 700; size < 950; size += 3) {
      byte[] content = new byte[size];
      Delivery delivery =
          send(
              push ->
                  push.body("text/plain;charset=utf-8", content)
                      .name("a.txt")
                      .header("Content-Language", "en,de"));
      Raw message = core.take("MESSAGE");
      message.respond("200 OK");
      outcome(delivery);
      if (message.body().length() == size) {
        inline.add(message.text().length());
      }
    }
    assertThat(Collections.max(inline)).isBetween(1280, 1300);
  }

  @Test
  void aFieldThatTheStackCannotParseRefusesThatPushAlone() throws Exception {
    start(true);

    Outcome refused = outcome(send(push -> push.header("Date", "yesterday")));

    assertThat(refused)
        .isEqualTo(new Outcome.Refused(406, "the JAIN-SIP stack cannot parse the Date"));
    assertThat(sender.statistics().join().cores().get(0).problem()).isEmpty();
    assertThat(core.seen("MESSAGE")).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void theEmbeddersOwnTrafficIsLeftToIt(boolean automaticDialogs) throws Exception {
    start(automaticDialogs, "DELIVER_UNSOLICITED_NOTIFY=true");
    List<String> theirs =
        List.of(
            core.request("MESSAGE", PSA, ""),
            core.request("OPTIONS", "sip:supl@example.test", ""),
            core.request(
                "REGISTER",
                "sip:example.test",
                "",
                "From: <" + BOB + ">;tag=b",
                "To: <" + BOB + ">"),
            core.request(
                "NOTIFY",
                PSA,
                "",
                "To: <" + PSA + ">;tag=theirs",
                "Event: reg",
                "Subscription-State: active",
                "Contact: <" + core.uri() + ">"));

    assertThat(theirs)
        .allSatisfy(
            request ->
                assertThat(core.ask(stock.port, request).startLine()).startsWith("SIP/2.0 202"));
    assertThat(core.ask(stock.port, core.request("OPTIONS", PSA, "")).header("P-Asserted-Identity"))
        .isEqualTo("<" + PSA + ">");

    Request own =
        SipFactory.getInstance()
            .createMessageFactory()
            .createRequest(
                core.request(
                    "MESSAGE",
                    core.uri(),
                    "",
                    "Via: SIP/2.0/UDP 127.0.0.1:" + stock.port + ";branch=z9hG4bKown"));
    stock.provider.getNewClientTransaction(own).sendRequest();
    core.take("MESSAGE").respond("200 OK");
    await().until(() -> stock.left.stream().anyMatch(ResponseEvent.class::isInstance));
    assertThat(stock.left).filteredOn(RequestEvent.class::isInstance).hasSize(theirs.size());
  }

  @ParameterizedTest
  @ValueSource(strings = {"UDP", "TCP"})
  void trustRestsOnThePacketsSourceWhateverViaClaims(String transport) throws Exception {
    start(true);
    try (RawPeer stranger = new RawPeer("127.0.0.2");
        Socket socket =
            new Socket("127.0.0.1", stock.port, InetAddress.getByName("127.0.0.2"), 0)) {
      String forged =
          register(
              stranger,
              "Via: SIP/2.0/"
                  + transport
                  + " 127.0.0.1:"
                  + stranger.port()
                  + ";branch=z9hG4bKf;received=127.0.0.1;maddr=127.0.0.1");

      if (transport.equals("UDP")) {
        assertThat(stranger.ask(stock.port, forged).startLine()).startsWith("SIP/2.0 403");
      } else {
        RawPeer.write(socket, forged);
        assertThat(new String(socket.getInputStream().readNBytes(11), UTF_8))
            .isEqualTo("SIP/2.0 403");
      }
    }
    assertThat(sender.presence(Identity.of(BOB)).state()).isEqualTo(Presence.State.UNKNOWN);
  }

  @Test
  void fieldsThatTheStockParserSetsAsideStillReachTheSender() throws Exception {
    start(true);

    Raw answer =
        core.ask(
            stock.port,
            register(
                core,
                "Expires: 4294967295",
                "P-Access-Network-Info: 3GPP-E-UTRAN-FDD;a=1, 3GPP-E-UTRAN-FDD;network-provided",
                "P-Associated-URI: <" + BOB + ", tel:+15555550123>"));

    assertThat(answer.startLine()).startsWith("SIP/2.0 200");
    await()
        .until(
            () ->
                sender.presence(Identity.of("tel:+15555550123")).state()
                    == Presence.State.REGISTERED);
  }

  @Test
  void aCoreThatRefusesConnectionsCostsNoAttemptAndTheNextCoreIsUsed() throws Exception {
    String dead = "tcp://127.0.0.1:" + FreePorts.next();
    stock = new StockStack(true);
    sender = stock.host.start(PushSender.builder().identity(PSA).core(dead));

    Result unsent = send(push -> push).result().get(20, TimeUnit.SECONDS);
    sender.close();
    sender =
        stock.host.start(
            PushSender.builder()
                .identity(PSA)
                .core(dead)
                .core(core.uri())
                .corePolicy(CorePolicy.ORDERED));
    Delivery delivery = send(push -> push);
    core.take("MESSAGE").respond("200 OK");

    assertThat(unsent.mayHaveArrived()).isFalse();
    assertThat(unsent.outcome()).asString().contains(dead + " cannot be reached");
    assertThat(outcome(delivery)).isInstanceOf(Outcome.Delivered.class);
  }

  @Test
  void aConnectionThatFallsSilentIsLeftForTheSameCoreOverUdp() throws Exception {
    stock = new StockStack(true);
    sender =
        stock.host.start(
            PushSender.builder()
                .identity(PSA)
                .core(core.uri() + ";transport=tcp")
                .core(core.uri())
                .corePolicy(CorePolicy.ORDERED));

    Delivery delivery = send(push -> push);
    await()
        .atMost(Duration.ofSeconds(30))
        .until(
            () -> {
              core.seen("").stream()
                  .filter(request -> request.transport().equals("UDP"))
                  .forEach(request -> request.respond("200 OK"));
              return delivery.result().isDone();
            });

    assertThat(core.seen("MESSAGE")).extracting(Raw::transport).startsWith("TCP", "UDP");
    assertThat(outcome(delivery)).isInstanceOf(Outcome.Delivered.class);
  }

  @Test
  void closingTheSenderEndsItsPushesAndLeavesTheStackToTheEmbedder() throws Exception {
    start(true, "LINGER_TIMER=0");
    Delivery unanswered = send(push -> push);
    core.take("MESSAGE");
    assertThatThrownBy(() -> stock.host.start(builder())).hasMessageContaining("close it first");

    sender.close();

    assertThat(unanswered.result().get(20, TimeUnit.SECONDS).mayHaveArrived()).isTrue();
    assertThat(core.ask(stock.port, register(core)).startLine()).startsWith("SIP/2.0 202");
    await().until(() -> stock.stack.getClientTransactionTableSize() == 0);
    assertThatThrownBy(() -> stock.host.start(builder().listen("udp://127.0.0.1:0")))
        .hasMessageContaining("owns the sockets");
  }
}
