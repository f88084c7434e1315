package io.sippush.sender;

import static org.assertj.core.api.Assertions.assertThat;

import io.sippush.gruu.Identity;
import io.sippush.internal.sip.testing.Raw;
import io.sippush.internal.sip.testing.RawPeer;
import java.io.IOException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What a terminal can write changes nobody else's pushes, and sends its own nowhere else. */
class AuthorshipTest extends SenderFixture {
  private static final String ACTIVE = "active;expires=3600";

  private static String claimingAlice() {
    String phone = contact(1, "active", "mms.ua");
    return reginfo(
        0, "full", registration(BOB, "active", phone), registration(ALICE, "active", phone));
  }

  private void assertGoesToItsOwnIdentity(String user) {
    assertThat(messageFor(user).startLine()).isEqualTo("MESSAGE " + user + " SIP/2.0");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "192.0.2.66:5060",
        "127.0.0.1:5999",
        "ue.test",
        "127.0.0.2;received=192.0.2.66",
        "192.0.2.66;received=127.0.0.2",
        "scscf.test;received=127.0.0.2;received=192.0.2.66"
      })
  void aNotifyThatTheCoreOnlyPassedOnSpeaksOfItsOwnUserAlone(String sentBy) throws IOException {
    restart(builder -> builder.trustedPeers("127.0.0.1", "127.0.0.2"));
    sender.watch(Identity.of(BOB));
    assertThat(accept().send(claimingAlice(), ACTIVE, relayedFrom(sentBy))).isEqualTo("200");

    assertThat(gruus(BOB)).containsExactly(PHONE);
    assertThat(presence(BOB).aliases()).isEmpty();
    assertGoesToItsOwnIdentity(ALICE);
  }

  @ParameterizedTest
  @ValueSource(strings = {"127.0.0.2:6060", "scscf.test;received=127.0.0.2"})
  void aTrustedNotifierBehindAProxyIsTheCore(String sentBy) throws IOException {
    restart(builder -> builder.trustedPeers("127.0.0.1", "127.0.0.2"));
    sender.watch(Identity.of(BOB));
    accept().send(claimingAlice(), ACTIVE, relayedFrom(sentBy));

    assertThat(presence(BOB).aliases()).containsExactly(Identity.of(ALICE));
  }

  @Test
  void anotherProgramOnTheCoresHostIsNotTheCore() throws IOException {
    sender.watch(Identity.of(BOB));
    Raw subscribe = accept().subscribe;
    try (RawPeer terminal = new RawPeer()) {
      Raw ok =
          terminal.ask(
              port,
              terminal.request(
                  "NOTIFY",
                  "sip:psa@127.0.0.1",
                  claimingAlice(),
                  "To: " + subscribe.header("From"),
                  "Call-ID: " + subscribe.header("Call-ID"),
                  "Event: reg",
                  "Content-Type: application/reginfo+xml"));
      assertThat(ok.startLine()).contains("200");
    }
    assertGoesToItsOwnIdentity(ALICE);
  }

  @Test
  void aTerminalsNotifyIsNoProofOfAbsenceAndCannotNameAForeignGruu() {
    sender.watch(Identity.of(BOB));
    Notifier terminal = accept();
    terminal.send(
        full(contact(1, "active", "mms.ua").replace(BOB, ALICE)),
        ACTIVE,
        relayedFrom("192.0.2.66"));
    assertThat(gruus(BOB)).containsExactly("none");

    terminal.send(full(), ACTIVE, relayedFrom("192.0.2.66"));
    assertGoesToItsOwnIdentity(BOB);
  }

  @Test
  void aTerminalsRecordRouteDoesNotChooseWhereWeConnect() throws IOException {
    try (RawPeer elsewhere = new RawPeer()) {
      sender.watch(Identity.of(BOB));
      Notifier terminal = new Notifier(core.take("SUBSCRIBE"));
      terminal.subscribe.respond(
          "200 OK", "Expires: 3600", "Record-Route: <" + elsewhere.uri() + ";lr>");
      terminal.send(full(contact(1, "active", "mms.ua")), ACTIVE, relayedFrom("192.0.2.66"));
      advance(3100);

      core.take("SUBSCRIBE sip:notifier.test");
      assertThat(elsewhere.seen("")).isEmpty();
    }
  }

  @Test
  void aRegisterThatTheCoreOnlyPassedOnGivesNoAliasAndNoScscf() throws IOException {
    restart(builder -> builder.preferServingCscf(true));
    try (RawPeer terminal = new RawPeer()) {
      core.ask(
          port,
          core.request(
              "REGISTER",
              "sip:psa",
              "",
              join(
                  relayedFrom("192.0.2.66"),
                  "To: <" + BOB + ">",
                  "Contact: <" + terminal.uri() + ">",
                  "P-Associated-URI: <" + BOB + ">, <" + ALICE + ">")));

      assertThat(presence(BOB).aliases()).isEmpty();
      assertGoesToItsOwnIdentity(BOB);
      assertThat(terminal.seen("")).isEmpty();
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "sip:anyone@other.test;gr",
        ALICE + ";gr",
        ALICE + ";gr=",
        ALICE + ";gr=urn:uuid:1",
        PHONE + ";maddr=192.0.2.66",
        BOB + ":5999;gr=urn:uuid:1"
      })
  void aGruuThatIsNotShownToBeTheUsersIsNeverSentTo(String forged) {
    negotiate(forged, "mms.ua");
    Raw message = messageFor(BOB);
    message.respond("200 OK");
    assertThat(message.startLine()).isEqualTo("MESSAGE " + BOB + " SIP/2.0");

    String contact =
        "Contact: <sip:192.0.2.1>;pub-gruu=\"%s\";temp-gruu=\"%1$s\"\r\n\r\n\r\n".formatted(forged);
    String part = "--b\r\nContent-Type: message/sip\r\n\r\n";
    registerWith(
        BOB,
        600,
        part
            + "REGISTER sip:example.test SIP/2.0\r\n"
            + contact
            + part
            + "SIP/2.0 200 OK\r\n"
            + contact
            + "--b--",
        "Content-Type: multipart/mixed;boundary=b");
    accept()
        .send(
            full(
                contact(1, "active", "")
                    .replace(
                        "</uri>",
                        "</uri><unknown-param name='temp-gruu'>" + forged + "</unknown-param>")));
    assertGoesToItsOwnIdentity(BOB);
  }

  @Test
  void aSecondAssertedIdentityInOptionsIsNoAlias() {
    negotiate(PHONE, "mms.ua", "P-Asserted-Identity: <" + ALICE + ">");

    assertGoesToItsOwnIdentity(ALICE);
  }

  @ParameterizedTest
  @CsvSource({"127.0.0.1:5999,true", "192.0.2.66,false"})
  void onlyATrustedHostIsBelievedThatAUserHasLeft(String sentBy, boolean believed) {
    register(BOB, 600);
    advance(60);

    registerWith(
        BOB, 0, "SIP/2.0 200 OK\r\n\r\n", join(relayedFrom(sentBy), "Content-Type: message/sip"));

    assertThat(presence(BOB).watched()).isEqualTo(believed);
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aRelayedEmptyListIsProofOnlyJustAfterADeregistration(boolean deregistered) {
    register(BOB, 600);
    Notifier notifier = accept();
    register(BOB, deregistered ? 0 : 600);

    notifier.send(full(), "active", relayedFrom("192.0.2.66"));

    assertThat(presence(BOB).watched()).isEqualTo(deregistered);
  }
}
