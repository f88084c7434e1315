package io.sippush.sender;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.sippush.featuretags.PushResource;
import io.sippush.gruu.Gruu;
import io.sippush.gruu.internal.SipUri;
import io.sippush.internal.sip.testing.Raw;
import io.sippush.internal.sip.testing.RawPeer;
import java.io.IOException;
import java.time.Instant;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ThirdPartyRegisterTest extends SenderFixture {
  private static final String SIP = "Content-Type: message/sip";
  private static final String INSTANCE = ";+sip.instance=\"<urn:uuid:1>\"";

  private String own(String... headers) {
    return core.request("REGISTER", "sip:example.test", "", headers);
  }

  @Test
  void aRegistrationLastsExactlyAsLongAsItSays() {
    assertThat(presence(BOB).state()).isEqualTo(Presence.State.UNKNOWN);
    Raw ok = register("sip:bob@EXAMPLE.test", 600);
    advance(599);
    assertThat(presence(BOB).state()).isEqualTo(Presence.State.REGISTERED);
    advance(1);

    assertThat(ok.text())
        .contains("SIP/2.0 200", "Expires: 600", "Contact: <" + core.uri() + ">;expires=600");
    assertThat(presence(BOB).state()).isEqualTo(Presence.State.ABSENT);
    assertThat(news)
        .extracting(Presence::state)
        .containsExactly(Presence.State.REGISTERED, Presence.State.ABSENT);
  }

  @Test
  void aMissingOrHugeExpiresIsNotZero() {
    core.ask(port, core.request("REGISTER", "sip:psa", "", "To: <" + BOB + ">"));
    register("sip:alice@example.test", 99_999_999_999L);

    assertThat(presence(BOB).expires()).contains(clock.now().plusSeconds(3600));
    assertThat(presence("sip:alice@example.test").expires())
        .contains(clock.now().plusSeconds(4294967295L));
  }

  @Test
  void nothingIsSentToAUserWhoHasLeft() {
    register(BOB, 600);
    advance(32);
    registerAnswered(0);
    Result result = sender.send(push(BOB, 1).build()).result().join();

    assertThat(result)
        .isEqualTo(
            new Result(new Outcome.Unavailable(480, "the user is not registered"), List.of()));
    assertThat(presence(BOB).watched()).isTrue();
    assertThat(core.seen("MESSAGE")).isEmpty();
  }

  @Test
  void anAbsentUserWithoutASubscriptionIsUnknownAgainAfterAnHour() {
    registerAnswered(0);
    advance(3600);
    assertThat(news)
        .extracting(Presence::state)
        .containsExactly(Presence.State.ABSENT, Presence.State.UNKNOWN);
  }

  @Test
  void theEnclosedRequestAndAnswerGiveTheTerminal() {
    String request =
        own(
            "Contact: <sip:192.0.2.1>" + INSTANCE + ";+g.oma.pusheventapp=\"wml.ua\"",
            "Expires: 9999");
    String answer =
        "SIP/2.0 200 OK\r\nContact: <sip:192.0.2.1>;expires=500;pub-gruu=\""
            + PHONE
            + "\"\r\nP-Associated-URI: <tel:+1555>\r\n\r\n";
    String body =
        "--b\r\n"
            + SIP
            + "\r\n\r\n"
            + request
            + "\r\n--b\r\nContent-Type: application/3gpp-ims+xml\r\n\r\n<broken\r\n--b\r\n"
            + SIP
            + "\r\n\r\n"
            + answer
            + "\r\n--b--";
    registerWith(BOB, 500, body, "Content-Type: Multipart/Mixed; boundary=b");

    Presence presence = presence("tel:+1-555");
    assertThat(presence.user()).hasToString(BOB);
    assertThat(presence.expires()).contains(clock.now().plusSeconds(500));
    assertThat(presence.terminals())
        .singleElement()
        .satisfies(
            terminal -> {
              assertThat(terminal.gruu()).contains(Gruu.of(PHONE));
              assertThat(terminal.resources()).contains(Set.of(PushResource.of("wml.ua")));
            });
  }

  @Test
  void aQueryOfBindingsIsNoDeregistration() {
    register(BOB, 600);
    registerWith(BOB, 0, own(), SIP);
    assertThat(presence(BOB).state()).isEqualTo(Presence.State.REGISTERED);
  }

  @Test
  void oneTerminalLeavingLeavesTheOther() {
    registerWith(BOB, 600, own("Contact: <sip:192.0.2.1>" + INSTANCE), SIP);
    registerWith(BOB, 600, own("Contact: <sip:192.0.2.2>"), SIP);
    registerWith(BOB, 0, own("Contact: <sip:192.0.2.1>" + INSTANCE, "Expires: 0"), SIP);

    assertThat(presence(BOB).state()).isEqualTo(Presence.State.REGISTERED);
    assertThat(presence(BOB).terminals())
        .singleElement()
        .extracting(Terminal::instanceId)
        .isEqualTo(Optional.empty());
  }

  @Test
  void aTerminalThatDropsItsLastResourceTakesNoPushes() {
    registerWith(
        BOB,
        600,
        own("Contact: <sip:192.0.2.1>" + INSTANCE + ";+g.oma.pusheventapp=\"mms.ua\""),
        SIP);
    negotiate(PHONE, "mms.ua");
    registerWith(BOB, 600, own("Contact: <sip:192.0.2.1>" + INSTANCE), SIP);
    assertThat(sender.send(push(BOB, 1).build()).result().join().outcome())
        .isEqualTo(new Outcome.Unavailable(480, "no registered terminal takes mms.ua"));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "multipart/mixed",
        "multipart/mixed;boundary=x",
        "message/sip",
        "application/3gpp-ims+xml",
        "text/plain"
      })
  void aBodyThatCannotBeReadDoesNotFailTheRegistration(String type) {
    assertThat(registerWith(BOB, 600, "\0<--x\r\n", "Content-Type: " + type).startLine())
        .contains("200");
    assertThat(presence(BOB).state()).isEqualTo(Presence.State.REGISTERED);
  }

  @Test
  void aNumberThatMovesToAnotherUserTakesItsPushesAlong() {
    register(BOB, 600, "P-Associated-URI: <tel:+1555>");
    register("sip:alice@example.test", 600, "P-Associated-URI: <tel:+1555>");

    assertThat(presence("tel:+1555").user()).hasToString("sip:alice@example.test");
    assertThat(presence(BOB).aliases()).isEmpty();
  }

  @Test
  void whatWasSavedIsRestoredAndSubscribedToAtAMeasuredPace() throws IOException {
    register(BOB, 600, "P-Associated-URI: <tel:+1555>");
    negotiate(PHONE, "mms.ua", "Allow: INVITE", "User-Agent: Phone/1");
    byte[] bob = presence(BOB).save();
    try (RawPeer other = new RawPeer()) {
      restart(
          builder -> builder.settings.cores.set(0, SipUri.parse(other.uri() + ";transport=tcp")));
      for (int i = 0; i < 1000; i++) {
        sender.restore(
            new String(bob, ISO_8859_1)
                .replace("bob", String.valueOf(i + 1000).substring(1))
                .getBytes(ISO_8859_1));
      }
      sender.restore(bob).join();
      for (int i = 0; i < 1000; i++) {
        other.take("SUBSCRIBE").respond("489 Bad Event");
      }
      core.sync(port);
      assertThat(other.seen("SUBSCRIBE " + BOB)).isEmpty();
      clock.advance(1);
      other.take("SUBSCRIBE " + BOB);
    }
    assertThat(presence(BOB).terminals())
        .singleElement()
        .matches(Terminal::takesSessions)
        .extracting(Terminal::userAgent)
        .isEqualTo(Optional.of("Phone/1"));
  }

  @Test
  void theFirstSavedFormatStaysReadable() {
    String saved =
        "0116"
            + HexFormat.of().formatHex(BOB.getBytes(UTF_8))
            + "05"
            + "8080808008"
            + "010b"
            + HexFormat.of().formatHex("tel:+1555".getBytes(UTF_8))
            + "000000";
    sender.restore(HexFormat.of().parseHex(saved)).join();

    assertThat(presence("tel:+1555").expires()).contains(Instant.ofEpochSecond(1L << 31));
    assertThat(HexFormat.of().formatHex(presence(BOB).save())).isEqualTo(saved);
    assertThatThrownBy(() -> sender.restore(new byte[] {2})).hasMessageContaining("later release");
    assertThatThrownBy(() -> sender.restore(HexFormat.of().parseHex(saved.substring(0, 50))))
        .hasMessageContaining("damaged");
  }
}
