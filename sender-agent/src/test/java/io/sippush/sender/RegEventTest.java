package io.sippush.sender;

import static org.assertj.core.api.Assertions.assertThat;

import io.sippush.gruu.Identity;
import io.sippush.internal.sip.testing.Raw;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RegEventTest extends SenderFixture {
  @Test
  void aRegistrationBringsASubscribeThatOutlastsIt() {
    register(BOB, 7200);
    Raw subscribe = core.take("SUBSCRIBE " + BOB + " SIP/2.0");
    register(BOB, 7200);
    core.sync(port);

    assertThat(subscribe.text())
        .contains(
            "Event: reg\r",
            "Accept: application/reginfo+xml",
            "Expires: 7800",
            "P-Asserted-Identity: <sip:psa@example.test>",
            "Contact: <sip:psa@127.0.0.1:" + port + ">");
    assertThat(core.waiting("SUBSCRIBE")).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void notifyAnd200MayComeInEitherOrderAndTheRefreshStaysInTheDialog(boolean notifyFirst) {
    register(BOB, 7200);
    Notifier notifier = new Notifier(core.take("SUBSCRIBE"));
    Runnable ok =
        () -> notifier.subscribe.respond("200 OK", "Expires: 3600", "Contact: <sip:notifier.test>");
    Runnable notify =
        () -> assertThat(notifier.send(full(contact(1, "active", "mms.ua")))).isEqualTo("200");
    (notifyFirst ? List.of(notify, ok) : List.of(ok, notify)).forEach(Runnable::run);
    advance(1799);
    assertThat(core.waiting("SUBSCRIBE")).isEmpty();
    advance(1262);
    Raw refresh = core.take("SUBSCRIBE sip:notifier.test ");

    assertThat(gruus(BOB)).containsExactly(PHONE);
    assertThat(refresh.text())
        .contains(
            "CSeq: 2 ",
            "To: <" + BOB + ">;tag=peer",
            "From: " + notifier.subscribe.header("From"),
            notifier.subscribe.header("Call-ID"));
  }

  @Test
  void aFullDocumentAppliesEvenIfItsVersionNeverChanges() {
    Notifier notifier = subscribed(full(contact(1, "active", "mms.ua")));
    notifier.send(full(contact(2, "active", "mms.ua")));
    assertThat(gruus(BOB)).containsExactly(TABLET);

    notifier.sequence = 3;
    assertThat(notifier.send(full())).isEqualTo("500");
    assertThat(gruus(BOB)).containsExactly(TABLET);
  }

  @Test
  void partialDocumentsAddUpAndAGapAsksForFullState() {
    Notifier notifier = subscribed(full(contact(1, "active", "mms.ua")));
    notifier.send(
        reginfo(1, "partial", registration(BOB, "active", contact(2, "active", "mms.ua"))));
    notifier.send(reginfo(0, "partial", registration(BOB, "terminated")));
    assertThat(gruus(BOB)).containsExactly(PHONE, TABLET);
    assertThat(core.waiting("SUBSCRIBE")).isEmpty();

    notifier.send(
        reginfo(3, "partial", registration(BOB, "active", contact(1, "terminated", "mms.ua"))));
    assertThat(gruus(BOB)).containsExactly(TABLET);
    core.take("SUBSCRIBE sip:notifier.test ");
  }

  @Test
  void aHandsetUnderTwoContactsIsOneTerminal() {
    subscribed(
        full(
            contact(1, "active", "mms.ua"),
            contact(1, "active", "mms.ua").replace("c1", "c9").replace("192.0.2.1", "192.0.2.9")));
    assertThat(gruus(BOB)).containsExactly(PHONE);
  }

  @Test
  void aTelAliasReachesTheSameTerminalsButAnotherDevicesIdentityDoesNot() {
    String phone = contact(1, "active", "mms.ua");
    subscribed(
        reginfo(
            0,
            "full",
            registration("tel:+1555", "active", phone),
            registration(BOB, "active", phone),
            registration("sip:work@example.test", "active", contact(7, "active", "mms.ua"))));
    sender.send(push("tel:+1-555", 1).build());

    assertThat(core.take("MESSAGE " + PHONE + " ").header("To")).isEqualTo("<tel:+1555>");
    assertThat(presence("sip:work@example.test").state()).isEqualTo(Presence.State.UNKNOWN);
  }

  @Test
  void anIdentityThatIsBarredIsKnownByTheRestOfItsSet() {
    Notifier notifier =
        subscribed(
            reginfo(
                0, "full", registration("tel:+1555", "active", contact(1, "active", "mms.ua"))));
    assertThat(gruus("tel:+1555")).containsExactly(PHONE);
    notifier.send(reginfo(1, "partial", registration("tel:+1555", "terminated")));
    assertThat(presence(BOB).state()).isEqualTo(Presence.State.ABSENT);
  }

  @Test
  void theEndOfASubscriptionSaysNothingOfTheRegistrationAndIsFollowedByANewOne() {
    Notifier first = subscribed(full(contact(1, "active", "mms.ua")));
    first.send("", "terminated;reason=timeout");
    Raw again = core.take("SUBSCRIBE " + BOB);

    assertThat(again.header("Call-ID")).isNotEqualTo(first.subscribe.header("Call-ID"));
    assertThat(gruus(BOB)).containsExactly(PHONE);
    assertThat(first.send(full())).isEqualTo("481");
  }

  @Test
  void aNotifierThatKeepsEndingSubscriptionsCannotMakeUsSpin() {
    subscribed("").send("", "terminated;reason=deactivated");
    accept().send("", "terminated;reason=deactivated");
    advance(3);
    assertThat(core.waiting("SUBSCRIBE")).isEmpty();
    advance(5);
    core.take("SUBSCRIBE");
  }

  @Test
  void aRefreshAnswered481StartsAnewAndRetryAfterAnd423AreHonoured() {
    subscribed("");
    advance(3100);
    core.take("SUBSCRIBE").respond("481 Gone");
    core.take("SUBSCRIBE " + BOB).respond("503 Busy", "Retry-After: 100");
    advance(99);
    assertThat(core.waiting("SUBSCRIBE")).isEmpty();
    advance(1);
    core.take("SUBSCRIBE").respond("423 Too Brief", "Min-Expires: 50000");
    advance(32);
    assertThat(core.take("SUBSCRIBE").header("Expires")).isEqualTo("50000");
  }

  @Test
  void aSubscriptionThatGetsNoNotifyIsBegunAgain() {
    register(BOB, 7200);
    accept();
    advance(32);
    advance(4);
    core.take("SUBSCRIBE " + BOB);
  }

  @Test
  void whenNoIdentityIsLeftWeEndTheSubscriptionOurselves() {
    Notifier notifier = subscribed(full(contact(1, "active", "mms.ua")));
    advance(60);
    notifier.send(full());

    assertThat(core.take("SUBSCRIBE").header("Expires")).isEqualTo("0");
    assertThat(presence(BOB).state()).isEqualTo(Presence.State.ABSENT);
  }

  @Test
  void aZeroExpiryThatRegEventContradictsIsPutRight() {
    Notifier notifier = subscribed(full(contact(1, "active", "mms.ua")));
    register(BOB, 0);
    assertThat(presence(BOB).state()).isEqualTo(Presence.State.UNKNOWN);
    core.take("SUBSCRIBE sip:notifier.test").respond("200 OK", "Expires: 3600");
    notifier.send(full(contact(1, "active", "mms.ua")));
    assertThat(gruus(BOB)).containsExactly(PHONE);
  }

  /** SIP Push B.1.3. */
  @Test
  void withoutThirdPartyRegisterA480BringsASubscriptionThatTellsOfTheReturn() {
    Delivery first = sender.send(push(BOB, 1).build());
    core.take("MESSAGE " + BOB + " ").respond("480 Away");
    assertThat(first.result().join().outcome()).isEqualTo(new Outcome.Unavailable(480, "Away"));
    assertThat(presence(BOB))
        .matches(presence -> presence.state() == Presence.State.ABSENT && !presence.watched());

    Notifier notifier = accept();
    notifier.send("");
    assertThat(sender.send(push(BOB, 1).build()).result().join().attempts()).isEmpty();
    notifier.send(full(contact(1, "active", "")));
    assertThat(presence(BOB).terminals())
        .singleElement()
        .extracting(Terminal::resources)
        .isEqualTo(Optional.empty());
    assertThat(news.get(news.size() - 1).state()).isEqualTo(Presence.State.REGISTERED);
  }

  @Test
  void aUserWhomTheCoreThinksRegisteredIsStillTriedAfterA480() {
    subscribed(full(contact(1, "active", "mms.ua")));
    Delivery first = sender.send(push(BOB, 1).build());
    core.take("MESSAGE").respond("480 Away");
    first.result().join();
    assertThat(presence(BOB))
        .matches(presence -> presence.state() == Presence.State.ABSENT && !presence.watched());

    Delivery second = sender.send(push(BOB, 1).build());
    core.take("MESSAGE " + PHONE).respond("200 OK");
    second.result().join();
    assertThat(presence(BOB).state()).isEqualTo(Presence.State.REGISTERED);
  }

  @Test
  void aUserCanBeWatchedBeforeThereIsAPush() {
    sender.watch(Identity.of(BOB));
    accept().send(reginfo(0, "full", registration(BOB, "init")));
    assertThat(presence(BOB).watched()).isTrue();
  }

  @Test
  void aNotifyThatCannotBeUsedIsRefusedAndChangesNothing() {
    Notifier notifier = subscribed(full(contact(1, "active", "mms.ua")));

    assertThat(notifier.send("<reginfo")).isEqualTo("400");
    assertThat(core.ask(port, core.request("NOTIFY", "sip:psa", "", "Event: presence")).text())
        .contains(" 489 ", "Allow-Events: reg");
    assertThat(core.ask(port, core.request("NOTIFY", "sip:psa", "", "Event: reg")).startLine())
        .contains("481");
    assertThat(gruus(BOB)).containsExactly(PHONE);
  }

  @Test
  void aRetryAfterOfZeroCannotMakeUsSpin() {
    register(BOB, 7200);
    core.take("SUBSCRIBE").respond("500 Busy", "Retry-After: 0");
    advance(1);
    assertThat(core.waiting("SUBSCRIBE")).isEmpty();
    advance(4);

    accept().send("", "terminated;reason=probation;retry-after=0");

    advance(3);
    assertThat(core.waiting("SUBSCRIBE")).isEmpty();
    advance(5);
    core.take("SUBSCRIBE");
  }

  @ParameterizedTest
  @ValueSource(strings = {"500 Busy", "503 Busy", "408 Timeout", "403 No", "400 Bad", "600 Busy"})
  void aSubscriptionOutlivesARefreshThatFailsUntilItsOwnExpiry(String status) {
    Notifier notifier = subscribed(full(contact(1, "active", "mms.ua")));
    advance(3100);
    core.take("SUBSCRIBE sip:notifier.test").respond(status);

    assertThat(notifier.send(full(contact(2, "active", "mms.ua")), "active;expires=500"))
        .isEqualTo("200");
    assertThat(gruus(BOB)).containsExactly(TABLET);
    advance(500);
    core.take("SUBSCRIBE " + BOB);
    assertThat(notifier.send(full())).isEqualTo("481");
  }

  @Test
  void aRefreshThatFailsIsTriedAgainInItsDialog() {
    subscribed(full(contact(1, "active", "mms.ua")));
    advance(3100);
    core.take("SUBSCRIBE").respond("500 Busy", "Retry-After: 20");
    advance(20);

    assertThat(core.take("SUBSCRIBE sip:notifier.test").header("CSeq")).isEqualTo("3 SUBSCRIBE");
  }

  @Test
  void aRegisterFromAnotherScscfBringsANewSubscriptionAndAFailedGruuThePublicIdentity() {
    Notifier old = subscribed(full(contact(1, "active", "mms.ua")));
    core.ask(
        port,
        core.request("REGISTER", "sip:psa", "", "To: <" + BOB + ">", "Contact: <sip:scscf2.test>"));

    assertThat(core.take("SUBSCRIBE " + BOB).header("Call-ID"))
        .isNotEqualTo(old.subscribe.header("Call-ID"));
    sender.send(push(BOB, 1).build());
    core.take("MESSAGE " + PHONE).respond("480 Gone");
    core.take("MESSAGE " + BOB + " ");
  }

  @Test
  void aRegisterThatNoNotifyFollowsHasTheSubscriptionChecked() {
    Notifier notifier = subscribed(full(contact(1, "active", "mms.ua")));
    advance(60);
    register(BOB, 7200);
    notifier.send(full(contact(1, "active", "mms.ua")));
    advance(60);
    assertThat(core.waiting("SUBSCRIBE")).isEmpty();

    register(BOB, 7200);
    advance(2);
    core.take("SUBSCRIBE sip:notifier.test").respond("481 Restarted");
    core.take("SUBSCRIBE " + BOB);
  }

  @Test
  void aRefreshThatBringsNoListIsFollowedByANewSubscription() {
    subscribed(full(contact(1, "active", "mms.ua")));
    register(BOB, 0);
    core.take("SUBSCRIBE sip:notifier.test").respond("200 OK", "Expires: 3600");
    advance(4);

    core.take("SUBSCRIBE " + BOB);
  }

  @Test
  void aNotifierThatFailsARefreshAndThenMissesARegisterIsGivenUp() {
    subscribed(full(contact(1, "active", "mms.ua")));
    advance(3100);
    core.take("SUBSCRIBE sip:notifier.test").respond("403 Forbidden");
    register(BOB, 7200);
    advance(2);

    core.take("SUBSCRIBE " + BOB);
  }

  @Test
  void aPushThatFindsNobodyHasTheSubscriptionCheckedOnce() {
    Notifier notifier = subscribed(full(contact(1, "active", "mms.ua")));
    messageFor(BOB).respond("480 Away");
    core.take("SUBSCRIBE sip:notifier.test").respond("200 OK", "Expires: 3600");
    notifier.send(full(contact(1, "active", "mms.ua")));
    messageFor(BOB).respond("480 Away");

    assertThat(presence(BOB).state()).isEqualTo(Presence.State.ABSENT);
    assertThat(core.waiting("SUBSCRIBE")).isEmpty();
    assertThat(core.waiting("MESSAGE")).isEmpty();
  }

  @Test
  void withRegEventOffNothingSubscribes() throws IOException {
    restart(builder -> builder.regEvent(false));
    register(BOB, 7200);
    messageFor(ALICE).respond("480 Away");
    advance(7200);

    assertThat(core.seen("SUBSCRIBE")).isEmpty();
  }

  @Test
  void aNotifierThatNeverSendsFullStateIsAskedForItOnce() {
    String bob = registration(BOB, "active", contact(1, "active", "mms.ua"));
    Notifier notifier = subscribed(reginfo(0, "partial", bob));
    core.take("SUBSCRIBE").respond("200 OK", "Expires: 3600");

    notifier.send(reginfo(1, "partial", bob));

    advance(1);
    assertThat(core.waiting("SUBSCRIBE")).isEmpty();
    assertThat(gruus(BOB)).containsExactly(PHONE);
  }
}
