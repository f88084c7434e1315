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
import io.sippush.sender.Mode;
import io.sippush.sender.Outcome;
import io.sippush.sender.Presence;
import io.sippush.sender.Push;
import io.sippush.sender.PushSender;
import io.sippush.sender.Result;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import javax.sip.DialogState;
import javax.sip.RequestEvent;
import javax.sip.ResponseEvent;
import javax.sip.SipFactory;
import javax.sip.message.Request;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A sender on a stock JAIN-SIP stack, seen from a core that is made of bare sockets. */
class HostedSenderTest {
  private static final String PSA = "sip:psa@example.test";
  private static final String BOB = "sip:bob@example.test";

  private final RawPeer core = new RawPeer();
  private StockStack stock;
  private PushSender sender;

  private void start(boolean automaticDialogs, String... settings) throws Exception {
    stock = new StockStack(automaticDialogs, settings);
    sender = stock.host.start(builder());
  }

  private PushSender.Builder builder() {
    return PushSender.builder().identity(PSA).core(core.uri()).fetchGrace(Duration.ZERO);
  }

  @AfterEach
  void stop() throws IOException {
    core.close();
    sender.close();
    stock.close();
  }

  private Delivery send(UnaryOperator<Push.Builder> change) {
    return sender.send(
        change
            .apply(Push.to(BOB).app("mms.ua").body("text/plain", "hello".getBytes(UTF_8)))
            .build());
  }

  private static Outcome outcome(Delivery delivery) throws Exception {
    return delivery.result().get(20, TimeUnit.SECONDS).outcome();
  }

  private String register(RawPeer from, String... more) {
    return from.request(
        "REGISTER",
        PSA,
        "",
        Stream.concat(
                Stream.of(
                    "From: <sip:scscf.example.test>;tag=s",
                    "To: <" + BOB + ">",
                    "Contact: <" + core.uri() + ">"),
                Stream.of(more))
            .toArray(String[]::new));
  }

  private String notify(Raw subscribe, int sequence, String state) {
    return core.request(
        "NOTIFY",
        subscribe.find("Contact: <([^>]*)>"),
        "",
        "From: <" + BOB + ">;tag=peer",
        "To: " + subscribe.header("From"),
        "Call-ID: " + subscribe.header("Call-ID"),
        "CSeq: " + sequence + " NOTIFY",
        "Contact: <" + core.uri() + ">",
        "Event: reg",
        "Subscription-State: " + state);
  }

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

  @ParameterizedTest
  @CsvSource({"true,true", "true,false", "false,true", "false,false"})
  void aSubscriptionWorksInEitherOrderAndItsDialogEndsWithTheSender(
      boolean automaticDialogs, boolean notifyFirst) throws Exception {
    start(automaticDialogs);
    core.ask(stock.port, register(core, "Expires: 600"));
    Raw subscribe = core.take("SUBSCRIBE");
    Runnable accept =
        () -> subscribe.respond("200 OK", "Expires: 2", "Contact: <" + core.uri() + ">");

    if (!notifyFirst) {
      accept.run();
    }
    assertThat(core.ask(stock.port, notify(subscribe, 1, "active")).startLine())
        .startsWith("SIP/2.0 200");
    if (notifyFirst) {
      accept.run();
    }
    Raw refresh = core.take("SUBSCRIBE");
    refresh.respond("200 OK", "Expires: 600");

    assertThat(refresh.header("To")).endsWith(";tag=peer");
    assertThat(refresh.header("CSeq")).isEqualTo("2 SUBSCRIBE");
    assertThat(core.ask(stock.port, notify(subscribe, 2, "active;expires=600")).startLine())
        .startsWith("SIP/2.0 200");
    assertThat(stock.stack.getDialogs(DialogState.CONFIRMED)).hasSize(automaticDialogs ? 1 : 0);
    sender.close();
    assertThat(stock.stack.getDialogs(DialogState.CONFIRMED)).isEmpty();
    assertThat(stock.left).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({"true,false", "false,false", "true,true"})
  void everyForkThatAnswersALateInviteGetsAckAndBye(boolean automaticDialogs, boolean ownBranches)
      throws Exception {
    start(automaticDialogs, "REJECT_STRAY_RESPONSES=" + ownBranches, "LINGER_TIMER=0");
    Delivery delivery = send(push -> push.mode(Mode.SESSION));
    Raw invite = core.take("INVITE");
    invite.respondWith("180 Ringing", "a", "");
    delivery.cancel();
    Raw cancel = core.take("CANCEL");
    cancel.respond("200 OK");

    for (String tag : List.of("a", "b")) {
      // With automatic dialogs, the stack drops another fork's 2xx while the transaction lingers.
      await()
          .pollDelay(Duration.ZERO)
          .until(
              () -> {
                invite.respondWith(
                    "200 OK",
                    tag,
                    "",
                    "Contact: <sip:" + tag + "@192.0.2.1>",
                    "Record-Route: <" + core.uri() + ";lr>");
                return !core.waiting("ACK sip:" + tag).isEmpty();
              });
      assertThat(core.take("ACK sip:" + tag).headers("Route"))
          .containsExactly("<" + core.uri() + ";lr>");
      Raw bye = core.take("BYE sip:" + tag);
      bye.respond("200 OK");
      assertThat(bye.header("CSeq")).isEqualTo("2 BYE");
      assertThat(bye.headers("Route")).containsExactly("<" + core.uri() + ";lr>");
    }

    assertThat(cancel.header("Via")).isEqualTo(invite.header("Via"));
    assertThat(outcome(delivery)).isInstanceOf(Outcome.Cancelled.class);
    assertThat(stock.left).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aRecordRouteToAGuardedAddressIsNotFollowedByTheStackEither(boolean automaticDialogs)
      throws Exception {
    start(automaticDialogs);
    try (RawPeer guarded = new RawPeer("127.0.0.2")) {
      send(push -> push.mode(Mode.SESSION));

      core.take("INVITE")
          .respond(
              "200 OK",
              "Contact: <" + guarded.uri() + ">",
              "Record-Route: <" + guarded.uri() + ";lr>");

      core.take("ACK");
      core.take("BYE").respond("200 OK");
      assertThat(guarded.seen("")).isEmpty();
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aTerminalCanRefreshAndEndItsSession(boolean automaticDialogs) throws Exception {
    start(automaticDialogs);
    Delivery delivery = send(push -> push.mode(Mode.SESSION));
    Raw invite = core.take("INVITE");
    String contact = "Contact: <" + core.uri() + ">";
    String answer =
        invite
            .body()
            .replace("sendonly", "recvonly")
            .replace("passive", "active")
            .replaceFirst("a=path:.*", "a=path:msrp://127.0.0.1:9/peer;tcp");
    invite.respondWith("200 OK", "peer", answer, contact, "Content-Type: application/sdp");
    core.take("ACK");
    Function<String, String> inDialog =
        cseq ->
            core.request(
                cseq.substring(2),
                invite.find("Contact: <([^>]*)>"),
                "",
                "From: <" + BOB + ">;tag=peer",
                "To: " + invite.header("From"),
                "Call-ID: " + invite.header("Call-ID"),
                "CSeq: " + cseq,
                contact);

    assertThat(core.ask(stock.port, inDialog.apply("1 UPDATE")).startLine())
        .startsWith("SIP/2.0 200");
    assertThat(core.ask(stock.port, inDialog.apply("2 INVITE")).body()).contains("m=message");
    // The 200 is repeated until its ACK comes.
    await()
        .until(
            () ->
                core.seen("SIP/2.0 200").stream()
                        .filter(ok -> ok.header("CSeq").equals("2 INVITE"))
                        .count()
                    > 1);
    core.send(stock.port, inDialog.apply("2 ACK"));
    assertThat(core.ask(stock.port, inDialog.apply("3 BYE")).startLine()).startsWith("SIP/2.0 200");

    assertThat(outcome(delivery)).isInstanceOf(Outcome.Failed.class);
    assertThat(stock.stack.getDialogs(DialogState.CONFIRMED)).isEmpty();
    assertThat(stock.left).isEmpty();
  }

  @Test
  void aLargeInviteFallsBackToUdpWhenTheCoreRefusesTcp() throws Exception {
    stock = new StockStack(true);
    sender = stock.host.start(builder().route("sip:" + "r".repeat(600) + "@scscf.invalid"));
    core.refuseTcp();

    Delivery delivery = send(push -> push.mode(Mode.SESSION));
    Raw invite = core.take("INVITE");
    invite.respond("486 Busy");

    assertThat(invite.text().length()).isGreaterThan(1300);
    assertThat(invite.header("Via")).startsWith("SIP/2.0/UDP");
    assertThat(core.take("ACK").headers("Route")).isEqualTo(invite.headers("Route")).hasSize(1);
    assertThat(outcome(delivery)).isInstanceOf(Outcome.Deferred.class);
    assertThat(core.seen("ACK")).hasSize(1);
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
