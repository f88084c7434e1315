package io.sippush.sender;

import static org.assertj.core.api.Assertions.assertThat;

import io.sippush.internal.sip.testing.Raw;
import java.io.IOException;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class AssociatedIdentitiesTest extends SenderFixture {
  private static final String IMSI = "sip:001010000000011@example.test";
  private static final String NUMBER = "tel:+1555";
  private static final String LINE = "sip:family@example.test";

  @ParameterizedTest
  @ValueSource(strings = {"<%s>, <%s>", "<%s, %s>", "<%s,%s>", "\"N, o\" <%s>;x=1,<%s>"})
  void aBarredIdentityGivesWayToTheDefaultOne(String form) {
    register(IMSI, 600, "P-Associated-URI: " + form.formatted(NUMBER, BOB));
    Notifier notifier = accept();
    String phone = contact(1, "active", "");
    notifier.send(
        reginfo(
            0,
            "full",
            Stream.of(IMSI, BOB, NUMBER)
                .map(aor -> registration(aor, "active", phone))
                .toArray(String[]::new)));

    assertThat(notifier.subscribe.startLine()).startsWith("SUBSCRIBE " + BOB + " ");
    for (String to : List.of(IMSI, BOB, NUMBER)) {
      Raw message = messageFor(to);
      message.respond("200 OK");
      assertThat(message.startLine()).isEqualTo("MESSAGE " + BOB + " SIP/2.0");
      assertThat(message.header("To")).isEqualTo("<" + (to.equals(IMSI) ? BOB : to) + ">");
    }
  }

  @Test
  void twoSimsWithTheSameSetAreOneUser() {
    String second = IMSI.replace("11@", "12@");
    String set = "P-Associated-URI: <" + BOB + ">, <" + NUMBER + ">";
    register(IMSI, 600, set);
    register(second, 600, set);
    register(IMSI, 600, set);
    negotiate(PHONE, "mms.ua");

    assertThat(presence(second).user()).isEqualTo(presence(IMSI).user());
    assertThat(core.waiting("SUBSCRIBE")).hasSize(1);
    assertThat(messageFor(second).text())
        .startsWith("MESSAGE " + PHONE)
        .contains("To: <" + BOB + ">");
  }

  @Test
  void aPartialDocumentMakesNoAliasButHasFullStateAskedFor() {
    Notifier notifier = subscribed(full());
    String phone = contact(1, "active", "mms.ua");
    notifier.send(
        reginfo(
            1, "partial", registration(BOB, "active", phone), registration(LINE, "active", phone)));

    assertThat(presence(BOB).aliases()).isEmpty();
    core.take("SUBSCRIBE sip:notifier.test");
  }

  @Test
  void reginfoThatListsOneIdentityLeavesTheOthersOfTheSetAlone() {
    register(BOB, 600, "P-Associated-URI: <" + BOB + ", " + NUMBER + ">");
    accept().send(full(contact(1, "active", "mms.ua")));

    assertThat(messageFor(NUMBER).startLine()).startsWith("MESSAGE " + PHONE);
  }

  @Test
  void anIdentityOfTwoUsersIsLeftToTheCoreAndNotHeldWhenOneLeaves() {
    register(ALICE, 600, "P-Associated-URI: <" + ALICE + ">, <" + LINE + ">");
    registerAnswered(
        600,
        "Contact: <sip:192.0.2.1>;pub-gruu=\"" + PHONE + '"',
        "P-Associated-URI: <" + BOB + ">, <" + LINE + ">");
    Raw message = messageFor(LINE);
    message.respond("200 OK");
    assertThat(message.startLine()).isEqualTo("MESSAGE " + LINE + " SIP/2.0");

    advance(32);
    registerAnswered(0);
    held(BOB);
    assertThat(presence(LINE).state()).isEqualTo(Presence.State.UNKNOWN);
    messageFor(LINE);
  }

  @Test
  void aRestartForgetsThatAUserIsAbsentButNotWhoseNumberItIs() throws IOException {
    register(BOB, 600, "P-Associated-URI: <" + BOB + ">, <" + NUMBER + ">");
    advance(60);
    registerAnswered(0);
    held(NUMBER);
    byte[] saved = presence(BOB).save();

    restart(builder -> {});
    sender.restore(saved).join();

    assertThat(presence(BOB).state()).isEqualTo(Presence.State.UNKNOWN);
    assertThat(messageFor(NUMBER).startLine()).isEqualTo("MESSAGE " + BOB + " SIP/2.0");
  }

  @Test
  void aTerminalThatRegistersOnlyAnAliasIsNotTheUsers() {
    String phone = contact(1, "active", "mms.ua");
    subscribed(
        reginfo(
            0, "full", registration(BOB, "active", phone), registration(LINE, "active", phone)));
    registerWith(
        LINE,
        600,
        "SIP/2.0 200 OK\r\nContact: <sip:192.0.2.7>;pub-gruu=\""
            + LINE
            + ";gr=urn:uuid:7\"\r\n\r\n",
        "Content-Type: message/sip");

    assertThat(gruus(BOB)).containsExactly(PHONE);
    assertThat(gruus(LINE)).containsExactly(LINE + ";gr=urn:uuid:7");
  }

  @Test
  void aUserWhoReturnsWithoutTheNumberIsNotSentItsPushes() {
    register(BOB, 600, "P-Associated-URI: <" + BOB + ">, <" + NUMBER + ">");
    register(BOB, 0);
    register(BOB, 600);
    negotiate(PHONE, "mms.ua");

    assertThat(messageFor(NUMBER).startLine()).isEqualTo("MESSAGE " + NUMBER + " SIP/2.0");
  }
}
