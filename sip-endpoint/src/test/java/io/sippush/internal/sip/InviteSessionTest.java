package io.sippush.internal.sip;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.sippush.gruu.internal.SipUri;
import io.sippush.internal.sip.message.Headers;
import io.sippush.internal.sip.message.SipResponse;
import io.sippush.internal.sip.testing.Raw;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class InviteSessionTest extends EndpointFixture implements SessionMedia {
  private final BlockingQueue<String> endings = new LinkedBlockingQueue<>();
  private final String contact = "Contact: <sip:bob@" + peer.hostPort() + ">";

  @Override
  public byte[] description() {
    return "ours".getBytes(UTF_8);
  }

  @Override
  public boolean isUnchangedBy(byte[] offer) {
    return new String(offer, UTF_8).equals("theirs");
  }

  @Override
  public void ended(String reason) {
    endings.add(reason);
  }

  private Invitation invite() {
    return onLoop(
        () ->
            Invitation.send(
                agent,
                endpoint.via(NextHop.of(SipUri.parse(peer.uri()))),
                request("INVITE").with("Contact", "<sip:psa@127.0.0.1>"),
                Duration.ofSeconds(30),
                this));
  }

  /** Has the peer invite us, and gives our 200. */
  private Raw beInvited(String... headers) throws InterruptedException {
    String[] all = Stream.concat(Stream.of(contact), Arrays.stream(headers)).toArray(String[]::new);
    peer.send(port, peer.request("INVITE", "sip:us@example.test", "theirs", all));
    IncomingRequest invite = incoming.take();
    onLoop(() -> InviteSession.accept(agent, invite, "<sip:us@127.0.0.1>", this));
    return peer.take("SIP/2.0 200");
  }

  private String inDialog(Raw ok, int sequence, String method, String body, String... headers) {
    Stream<String> dialog =
        Stream.of(
            "To: " + ok.header("To"),
            "Call-ID: " + ok.header("Call-ID"),
            "CSeq: " + sequence + " " + method);
    return peer.request(
        method,
        "sip:us@127.0.0.1",
        body,
        Stream.concat(dialog, Arrays.stream(headers)).toArray(String[]::new));
  }

  @Test
  void ackAndByeFollowTheRecordedRouteToTheContact() {
    Invitation invitation = invite();
    Raw invite = peer.take("INVITE");
    invite.respond(
        "200 OK",
        "Contact: <sip:bob@example.test>;gr=urn:uuid:1",
        "Record-Route: <sip:far.test;lr>, <" + peer.uri() + ";lr>");
    Raw ack = peer.take("ACK sip:bob@example.test;gr=urn:uuid:1 ");
    InviteSession session = invitation.answer().join().session().orElseThrow();
    CompletableFuture<SipResponse> ended = onLoop(session::bye);
    Raw bye = peer.take("BYE sip:bob@example.test;gr=urn:uuid:1 ");
    bye.respond("200 OK");

    assertThat(ack.headers("Route"))
        .containsExactly("<" + peer.uri() + ";lr>", "<sip:far.test;lr>")
        .isEqualTo(bye.headers("Route"));
    assertThat(ack.header("Via")).isNotEqualTo(invite.header("Via"));
    assertThat(List.of(ack.header("CSeq"), bye.header("CSeq"))).containsExactly("1 ACK", "2 BYE");
    assertThat(ended.join().status()).isEqualTo(200);
    assertThat(endings).isEmpty();
  }

  @Test
  void aStrictRouterGetsTheRequestUri() {
    invite();
    peer.take("INVITE")
        .respond("200 OK", "Contact: <sip:bob@far.test>", "Record-Route: <" + peer.uri() + ">");
    assertThat(peer.take("ACK " + peer.uri() + " ").headers("Route"))
        .containsExactly("<sip:bob@far.test>");
  }

  @Test
  void aRepeated200IsAcknowledgedAgainAndASecondForkGetsAckThenBye() {
    Invitation invitation = invite();
    Raw invite = peer.take("INVITE");
    invite.respondWith("200 OK", "first", "", contact);
    invite.respondWith("200 OK", "first", "", contact);
    invite.respondWith("200 OK", "second", "", contact);

    assertThat(
            Stream.generate(() -> peer.take(raw -> !raw.text().startsWith("INVITE")))
                .limit(4)
                .map(raw -> raw.find("^(\\w+)") + " " + raw.find("To: .*tag=(\\w+)")))
        .containsExactly("ACK first", "ACK first", "ACK second", "BYE second");
    assertThat(invitation.answer().join().response().to().tag()).contains("first");
  }

  @Test
  void a200ThatCrossesOurCancelIsAcknowledgedAndEnded() {
    Invitation invitation = invite();
    Raw invite = peer.take("INVITE");
    invite.respond("100 Trying");
    endpoint.loop().post(invitation::cancel);
    Raw cancel = peer.take("CANCEL");
    invite.respond("200 OK", contact);
    cancel.respond("200 OK");

    peer.take("ACK");
    peer.take("BYE");
    assertThat(invitation.answer().join().session()).isEmpty();
  }

  @Test
  void a422RaisesTheIntervalAndWeRefreshAtHalfTimeByReinvite() {
    Invitation invitation = invite();
    peer.take("INVITE").respond("422 Session Interval Too Small", "Min-SE: 4000");
    Raw second = peer.take("INVITE");
    second.respond("200 OK", contact, "Session-Expires: 4000;refresher=uac");
    invitation.answer().join();
    clock.advance(1999);
    peer.sync(port);
    assertThat(peer.waiting("INVITE")).isEmpty();
    clock.advance(1);
    Raw refresh = peer.take("INVITE sip:bob@127");
    refresh.respond("200 OK", contact, "Session-Expires: 4000;refresher=uac");

    assertThat(second.text())
        .contains("CSeq: 2 INVITE", "Session-Expires: 4000\r", "Min-SE: 4000\r");
    assertThat(refresh.text())
        .contains("CSeq: 3 INVITE", "Session-Expires: 4000;refresher=uac")
        .endsWith("ours");
    peer.take(raw -> "3 ACK".equals(raw.header("CSeq")));
  }

  @Test
  void aRefreshThatFindsNoSessionEndsIt() throws InterruptedException {
    Invitation invitation = invite();
    peer.take("INVITE")
        .respond("200 OK", contact, "Allow: UPDATE, BYE", "Session-Expires: 90;refresher=uac");
    invitation.answer().join();
    clock.advance(45);
    Raw update = peer.take("UPDATE");
    update.respond("481 Gone");

    assertThat(update.body()).isEmpty();
    assertThat(endings.take()).contains("no longer knows");
    peer.take("BYE");
  }

  @Test
  void our200IsRepeatedUntilTheAckAndWithoutOneTheSessionEnds() throws Exception {
    reopen(settings -> settings.t1(QUICK_T1));
    beInvited("Record-Route: <" + peer.uri() + ";lr>");
    Raw bye = peer.take("BYE sip:bob@");
    bye.respond("200 OK");

    assertThat(peer.seen("SIP/2.0 200"))
        .hasSizeGreaterThan(5)
        .allMatch(ok -> ok.header("Record-Route") != null);
    assertThat(endings.take()).isEqualTo("no ACK came");
    assertTablesDrain();
  }

  @Test
  void thePeersRefreshKeepsTheSessionAndItsSilenceEndsIt() throws InterruptedException {
    Raw ok = beInvited("Supported: timer", "Session-Expires: 300");
    peer.send(port, inDialog(ok, 1, "ACK", ""));
    clock.advance(200);
    Raw refreshed =
        peer.ask(
            port,
            inDialog(
                ok,
                2,
                "INVITE",
                "theirs",
                "Supported: timer",
                "Session-Expires: 300;refresher=uac"));
    peer.send(port, inDialog(ok, 2, "ACK", ""));
    clock.advance(267);
    peer.sync(port);
    assertThat(endings).isEmpty();
    clock.advance(1);

    assertThat(ok.text()).contains("Session-Expires: 300;refresher=uac", "Require: timer");
    assertThat(refreshed.body()).isEqualTo("ours");
    assertThat(endings.take()).contains("timer ran out");
    peer.take("BYE");
  }

  @Test
  void requestsInASessionAreChecked() throws InterruptedException {
    Raw ok = beInvited();
    peer.send(port, inDialog(ok, 1, "ACK", ""));

    assertThat(peer.ask(port, inDialog(ok, 5, "INVITE", "other")).startLine()).contains("488");
    assertThat(peer.ask(port, inDialog(ok, 4, "UPDATE", "")).startLine()).contains("500");
    assertThat(
            peer.ask(port, inDialog(ok, 6, "UPDATE", "", "Supported: timer", "Session-Expires: 10"))
                .text())
        .contains(" 422 ", "Min-SE: 90");
    assertThat(peer.ask(port, inDialog(ok, 7, "BYE", "")).startLine()).contains("200");
    assertThat(peer.ask(port, inDialog(ok, 8, "BYE", "")).startLine()).contains("481");
    assertThat(endings).containsExactly("the peer sent BYE");
  }

  @Test
  void aByeThatWaitsForTheAckKeepsItsHeaders() throws InterruptedException {
    Raw ok = beInvited();
    onLoop(
        () -> agent.sessions().values().iterator().next().bye(Headers.NONE.add("Accept", "*/*")));

    peer.send(port, inDialog(ok, 1, "ACK", ""));

    assertThat(peer.take("BYE").header("Accept")).isEqualTo("*/*");
  }

  @ParameterizedTest
  @CsvSource({"true,2100,4000", "false,0,2000"})
  void afterA491TheSideThatChoseTheCallIdWaitsLonger(boolean weInvite, int least, int most)
      throws InterruptedException {
    if (weInvite) {
      Invitation invitation = invite();
      peer.take("INVITE")
          .respond("200 OK", contact, "Allow: UPDATE", "Session-Expires: 1800;refresher=uac");
      invitation.answer().join();
    } else {
      peer.send(port, inDialog(beInvited("Allow: UPDATE", "Session-Expires: 1800"), 1, "ACK", ""));
    }
    clock.advance(900);
    Raw update = peer.take("UPDATE");

    for (int round = 0; round < 12; round++) {
      update.respond("491 Request Pending");
      peer.sync(port);
      if (least > 0) {
        clock.advance(Duration.ofMillis(least - 1));
        peer.sync(port);
        assertThat(peer.waiting("UPDATE")).isEmpty();
      }
      clock.advance(Duration.ofMillis(least > 0 ? most - least + 1 : most));
      update = peer.take("UPDATE");
    }
  }
}
