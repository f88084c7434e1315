package io.sippush.e2e.hosting;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.sippush.internal.sip.testing.Raw;
import io.sippush.internal.sip.testing.RawPeer;
import io.sippush.sender.Delivery;
import io.sippush.sender.Mode;
import io.sippush.sender.Outcome;
import java.time.Duration;
import java.util.List;
import java.util.function.Function;
import javax.sip.DialogState;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * A hosted sender's subscriptions and sessions, beside the dialogs that the stack makes of them.
 */
class HostedDialogsTest extends HostedFixture {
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
}
