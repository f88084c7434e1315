package io.sippush.sender;

import static org.assertj.core.api.Assertions.assertThat;

import io.sippush.featuretags.PushResource;
import io.sippush.internal.sip.testing.Raw;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A push is held only on proof, and each source proves only what it can know. */
class HoldingTest extends SenderFixture {
  private static final String INSTANCE = ";+sip.instance=\"<urn:uuid:1>\"";
  private static final String AT_A = "Contact: <sip:192.0.2.1>" + INSTANCE;
  private static final String AT_B = "Contact: <sip:192.0.2.9>" + INSTANCE;
  private static final String MMS = ";+g.oma.pusheventapp=\"mms.ua\"";
  private static final String WML = ";+g.oma.pusheventapp=\"wml.ua\"";

  /** As Kamailio's S-CSCF lists a contact: with the instance, but never the push tag. */
  private static String withoutPushTag(String otherTags) {
    return contact(1, "active", "mms.ua")
        .replaceFirst("<unknown-param name=\"\\+g.oma.*", otherTags)
        .replaceFirst("<pub-gruu.*/>", "");
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "<unknown-param name='+g.3gpp.smsip'/><unknown-param name='video'/>"})
  void aTagThatReginfoLeavesOutIsStillThere(String otherTags) {
    registerEnclosing(7200, AT_A + MMS);
    negotiate("sip:192.0.2.1", "mms.ua");
    accept().send(full(withoutPushTag(otherTags)));

    assertThat(presence(BOB).terminals())
        .singleElement()
        .extracting(Terminal::resources)
        .isEqualTo(Optional.of(Set.of(PushResource.of("mms.ua"))));
    assertThat(messageFor(BOB).header("Accept-Contact")).endsWith(";require");
  }

  @Test
  void otherTagsInReginfoOrThe200DoNotSayThatPushesAreUnwanted() {
    registerAnswered(7200, AT_A + ";+g.3gpp.smsip;video");
    accept().send(full(withoutPushTag("<unknown-param name='+g.3gpp.smsip'/>")));

    assertThat(presence(BOB).terminals().get(0).resources()).isEmpty();
    messageFor(BOB);
  }

  @Test
  void oneTerminalLeavingSaysNothingOfTheOthersUntilAPushFindsNobody() {
    register(BOB, 600);
    core.take("SUBSCRIBE").respond("403 Forbidden");
    register(BOB, 600);
    register(BOB, 0);
    assertThat(presence(BOB).state()).isEqualTo(Presence.State.UNKNOWN);
    messageFor(BOB).respond("200 OK");

    register(BOB, 0);
    messageFor(BOB).respond("404 Not Found");
    assertThat(presence(BOB).watched()).isTrue();
    advance(3599);
    assertThat(held(BOB)).isEqualTo("the user is not registered");
    advance(1);
    assertThat(news.get(news.size() - 1).state()).isEqualTo(Presence.State.UNKNOWN);
    messageFor(BOB);
  }

  @Test
  void theLastTerminalThatWeKnewOfNeedNotBeTheLast() {
    registerEnclosing(600, AT_A + MMS);
    registerEnclosing(0, AT_A + ";expires=0");

    assertThat(presence(BOB).watched()).isFalse();
    messageFor(BOB);
  }

  @Test
  void anAnswerFromBeforeATerminalLeftSaysNothingOfThoseThatRemain() {
    register(BOB, 600);
    messageFor(BOB).respond("480 Out Of Coverage");
    register(BOB, 0);

    assertThat(presence(BOB).watched()).isFalse();
  }

  @Test
  void aTerminalThatLeavesAUserWhoWasProvenAbsentShowsThatNewsWasLost() {
    registerAnswered(0);
    register(BOB, 0);
    held(BOB);
    advance(600);
    register(BOB, 0);

    messageFor(BOB);
  }

  @Test
  void aClockThatIsSetBackOutdatesNoNews() {
    Notifier notifier = subscribed(full(contact(1, "active", "mms.ua")));
    advance(-600);
    notifier.send(full(contact(2, "active", "mms.ua")));

    assertThat(gruus(BOB)).containsExactly(TABLET);
    assertThat(core.waiting("SUBSCRIBE")).isEmpty();
  }

  @Test
  void a480SpeaksOnlyForTheResourceThatWasAskedFor() {
    register(BOB, 0);
    messageFor(BOB).respond("480 No Match");
    assertThat(presence(BOB).watched()).isTrue();
    held(BOB);

    sender.send(push(BOB, 1).app("wml.ua").build());
    core.take("MESSAGE");
  }

  @ParameterizedTest
  @CsvSource({"sip:192.0.2.1", "sip:192.0.2.9"})
  void aHandsetStaysWhileEitherOfItsAddressesIsRegistered(String removed) {
    registerEnclosing(600, AT_A + MMS);
    registerEnclosing(600, AT_B + MMS);
    registerEnclosing(0, "Contact: <" + removed + ">" + INSTANCE, "Expires: 0");

    assertThat(presence(BOB).state()).isEqualTo(Presence.State.REGISTERED);
    assertThat(presence(BOB).terminals()).hasSize(1);
    messageFor(BOB);
  }

  @Test
  void aBindingLeftBehindDoesNotTakeAResourceFromTheNewOne() {
    String old = contact(1, "active", "wml.ua");
    String both =
        full(
            old,
            contact(1, "active", "mms.ua,wml.ua")
                .replace("c1", "c9")
                .replace("192.0.2.1", "192.0.2.9"));
    Notifier notifier = subscribed(full(contact(1, "active", "mms.ua,wml.ua")));
    notifier.send(both);

    assertThat(messageFor(BOB).startLine()).startsWith("MESSAGE " + PHONE);
  }

  @Test
  void aDeregistrationThatItsSuccessorHasOvertakenIsNoNews() {
    registerEnclosing(600, AT_A + MMS, "Call-ID: phone", "CSeq: 8 REGISTER");
    registerEnclosing(0, AT_A, "Expires: 0", "Call-ID: phone", "CSeq: 7 REGISTER");

    assertThat(presence(BOB).state()).isEqualTo(Presence.State.REGISTERED);
  }

  @ParameterizedTest
  @CsvSource({"Expires: 600000,''", "X: y,;expires=600000"})
  void whatTheTerminalAskedForIsNotWhatItWasGranted(String field, String parameter) {
    negotiate(PHONE, "mms.ua");
    registerEnclosing(3, AT_A + MMS + parameter, field);
    assertThat(presence(BOB).expires()).contains(clock.now().plusSeconds(3));
    advance(3);

    assertThat(presence(BOB).state()).isEqualTo(Presence.State.ABSENT);
    messageFor(BOB);
  }

  @Test
  void aShortGrantDoesNotEndALongOneThatMayBeAnotherTerminals() {
    register(BOB, 7200);
    register(BOB, 60);
    advance(60);

    assertThat(presence(BOB).state()).isEqualTo(Presence.State.UNKNOWN);
    messageFor(BOB);
  }

  static Stream<String> documentsThatDoNotListBob() {
    String phone = contact(1, "active", "mms.ua");
    return Stream.of(
        registration("sip:bob example.test", "active", phone),
        registration("mailto:bob@example.test", "active", phone)
            + registration("tel:+1555", "terminated"),
        registration(BOB, "activ", phone),
        registration(BOB, "active"),
        registration(ALICE, "terminated"),
        registration(ALICE, "active", phone),
        "");
  }

  @ParameterizedTest
  @MethodSource("documentsThatDoNotListBob")
  void reginfoThatDoesNotListTheUsersContactsIsNoProof(String registrations) {
    subscribed(full(contact(1, "active", "mms.ua"))).send(reginfo(1, "full", registrations));

    assertThat(presence(BOB).aliases()).isEmpty();
    assertThat(presence(BOB).state()).isEqualTo(Presence.State.REGISTERED);
    messageFor(BOB);
  }

  @Test
  void anEmptyListThatARegisterHasOvertakenProvesNothing() {
    Notifier notifier = subscribed(full(contact(1, "active", "mms.ua")));
    advance(60);
    register(BOB, 7200);
    notifier.send(full());

    messageFor(BOB);
    core.take("SUBSCRIBE sip:notifier.test").respond("200 OK", "Expires: 3600");
    notifier.send(full());
    held(BOB);
  }

  @Test
  void theProofOfAbsenceIsRenewedByTheSubscriptionOrElseLapses() {
    register(BOB, 600_000);
    Notifier notifier = new Notifier(core.take("SUBSCRIBE"));
    notifier.subscribe.respond("200 OK", "Expires: 600000");
    notifier.send(full(), "active");
    held(BOB);

    advance(3000);
    core.take("SUBSCRIBE").respond("200 OK", "Expires: 600000");
    notifier.send(full(), "active");
    advance(3000);
    core.take("SUBSCRIBE").respond("500 Busy", "Retry-After: 9999");
    advance(599);
    held(BOB);
    advance(1);
    messageFor(BOB);
  }

  @Test
  void aListOfTerminalsThatTakeOtherResourcesHoldsThePushAndSaysWhich() {
    subscribed(full(contact(1, "active", "wml.ua"), contact(2, "active", "syncml.dm,wml.ua")));
    advance(60);

    assertThat(held(BOB)).isEqualTo("no registered terminal takes mms.ua, only syncml.dm, wml.ua");
    register(BOB, 7200);
    assertThat(messageFor(BOB).header("Accept-Contact")).endsWith(";require;explicit");
  }

  @Test
  void oneTerminalsResourcesSayNothingOfAnotherWhichHasNotNegotiated() {
    register(BOB, 7200);
    register(BOB, 7200);
    negotiate(PHONE, "wml.ua");

    assertThat(messageFor(BOB).startLine()).isEqualTo("MESSAGE " + BOB + " SIP/2.0");
  }

  @ParameterizedTest
  @ValueSource(ints = {403, 415, 480})
  void withoutAListOneTryAnHourLooksForAnotherTerminalAndItsRefusalIsNotFinal(int status) {
    registerEnclosing(9000, AT_A + WML);
    advance(32);
    Delivery delivery = sender.send(push(BOB, 1).build());
    core.take("MESSAGE " + BOB + " ").respond(status + " No");

    assertThat(delivery.result().join().outcome()).isEqualTo(new Outcome.Unavailable(status, "No"));
    assertThat(presence(BOB).state()).isEqualTo(Presence.State.REGISTERED);
    advance(3599);
    registerEnclosing(9000, AT_A + WML);
    held(BOB);
    advance(1);
    messageFor(BOB);
  }

  @Test
  void aGruuThatIsSilentGivesWayToThePublicIdentityAtTheNextPush() {
    negotiate(PHONE, "mms.ua");
    messageFor(BOB).respond("408 Timeout");
    core.sync(port);
    assertThat(core.waiting("MESSAGE")).isEmpty();

    assertThat(messageFor(BOB).startLine()).isEqualTo("MESSAGE " + BOB + " SIP/2.0");
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 3})
  void a480ProvesNothingWhileAGrantRunsThatMayBeAnotherTerminals(int lastGrant) {
    register(BOB, 600);
    register(BOB, 600);
    register(BOB, lastGrant);
    advance(599);

    messageFor(BOB).respond("480 Out Of Coverage");
    assertThat(presence(BOB).watched()).isFalse();

    advance(1);
    messageFor(BOB).respond("480 Not Registered");
    assertThat(presence(BOB).watched()).isTrue();
  }

  @Test
  void aRegistrationThatOutlivesTheLastContactKnownIsAskedAbout() {
    Notifier notifier = subscribed(full(contact(1, "active", "mms.ua")));
    advance(60);

    notifier.send(
        reginfo(1, "partial", registration(BOB, "active", contact(1, "terminated", "mms.ua"))));

    core.take("SUBSCRIBE sip:notifier.test");
    messageFor(BOB);
  }

  @Test
  void aPushThatWaitsForTheListOfContactsIsReleasedWhenNoneHasCome() {
    registerEnclosing(9000, AT_A + WML);
    held(BOB);
    advance(31);
    news.clear();

    advance(1);

    assertThat(news).extracting(Presence::state).containsExactly(Presence.State.REGISTERED);
    messageFor(BOB);
  }

  @Test
  void thePublicIdentityIsTriedOnceTheRefreshThatStoodInForItFails() {
    subscribed(full(contact(1, "active", "mms.ua")));
    messageFor(BOB).respond("480 Gone");
    Raw refresh = core.take("SUBSCRIBE sip:notifier.test");
    assertThat(presence(BOB).state()).isEqualTo(Presence.State.ABSENT);

    refresh.respond("481 Who");
    core.sync(port);

    assertThat(news.get(news.size() - 1).state()).isEqualTo(Presence.State.REGISTERED);
    messageFor(BOB).respond("480 Gone");
    core.take("MESSAGE " + BOB + " ");
  }
}
