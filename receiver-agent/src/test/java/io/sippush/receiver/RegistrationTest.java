package io.sippush.receiver;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.sippush.featuretags.PushResource;
import io.sippush.gruu.Gruu;
import io.sippush.gruu.Identity;
import io.sippush.internal.sip.testing.Raw;
import io.sippush.internal.sip.testing.RawPeer;
import java.io.IOException;
import java.net.URI;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** SIP Push 5.1 and 6.1, on the wire. */
class RegistrationTest extends ReceiverFixture {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "<tel:+1555>, <sip:robert@example.test> | sip:robert@example.test",
        "<sip:robert@example.test, tel:+1555> | sip:robert@example.test",
        "<sip:robert@example.test>, <sip:bob@example.test> | sip:bob@example.test"
      })
  void anIdentityThatTheRegistrarLeavesOutIsBarredAndOnlyRegisters(String associated, String used)
      throws Exception {
    start(builder -> {});
    grant(core.take("REGISTER"), 60, "P-Associated-URI: " + associated);
    Raw options = core.take("OPTIONS");
    clock.advance(30);

    assertThat(options.header("From")).startsWith("<" + used + ">");
    assertThat(options.header("P-Preferred-Identity")).isEqualTo("<" + used + ">");
    assertThat(core.take("REGISTER").header("To")).isEqualTo("<" + BOB + ">");
  }

  private static final String MMS = "+g.oma.pusheventapp=\"mms.ua\"";

  @Test
  void registerNamesTheInstanceAndItsResources() throws Exception {
    start(
        builder ->
            builder.on("wml.ua", push -> {}).icsi("urn:urn-7:3gpp-service.ims.icsi.omapush"));
    Raw register = core.take("REGISTER");

    assertThat(register.startLine()).isEqualTo("REGISTER sip:example.test SIP/2.0");
    assertThat(register.text())
        .contains(
            "\nTo: <" + BOB + ">\r",
            "\nFrom: <" + BOB + ">;tag=",
            "\nRequire: pref\r",
            "\nSupported: gruu\r",
            "\nExpires: 3600\r");
    assertThat(register.header("Contact"))
        .startsWith("<sip:bob@127.0.0.1:" + port)
        .endsWith(
            ">;+sip.instance=\"<"
                + INSTANCE
                + ">\";+g.3gpp.icsi-ref=\"urn%3Aurn-7%3A3gpp-service.ims.icsi.omapush\";+g.oma.pusheventapp=\"mms.ua,wml.ua\"");
  }

  @Test
  void defaultInstanceIsTheSameAfterARestart() throws Exception {
    start(builder -> builder.settings.instance = null);
    Raw first = core.take("REGISTER");
    grant(first, 60);
    close();
    start(builder -> builder.settings.instance = null);
    Raw second = core.take(raw -> "3600".equals(raw.header("Expires")));
    grant(second, 60);
    assertThat(second.find("instance=\"<(urn:uuid:[-0-9a-f]{36})>"))
        .isEqualTo(first.find("instance=\"<(.*?)>"));
  }

  @Test
  void optionsFollowsTheServiceRouteWithGruuResourcesAndProfile() throws Exception {
    start(builder -> builder.profile(URI.create("http://vendor.test/p.rdf")).userAgent("Acme X/1"));
    grant(core.take("REGISTER"), 600, "Service-Route: <sip:a.test;lr>, <sip:b.test;lr>");
    Raw options = core.take("OPTIONS");

    assertThat(options.startLine()).isEqualTo("OPTIONS " + PSA + " SIP/2.0");
    assertThat(options.headers("Route")).containsExactly("<sip:a.test;lr>", "<sip:b.test;lr>");
    assertThat(options.header("Contact")).startsWith("<" + GRUU + ">").endsWith(MMS);
    assertThat(options.header("Accept-Contact")).isEqualTo("*;" + MMS);
    assertThat(options.header("P-Preferred-Identity")).isEqualTo("<" + BOB + ">");
    assertThat(options.header("Supported")).contains("gruu");
    assertThat(options.header("Allow").split(", "))
        .contains("INVITE", "ACK", "CANCEL", "BYE", "MESSAGE", "OPTIONS");
    assertThat(options.header("User-Agent")).isEqualTo("Acme X/1");
    assertThat(options.header("Content-Type"))
        .isEqualTo(
            "message/external-body;access-type=\"URL\";expiration=\"Wed, 03 Jul 2030 10:00:00 GMT\";URL=\"http://vendor.test/p.rdf\"");
    assertThat(options.body())
        .startsWith(
            "Content-Type: application/rdf+xml\r\nContent-Disposition: attachment\r\nContent-ID: <");
  }

  @ParameterizedTest
  @ValueSource(strings = {"Contact: <sip:psa@example.test>;", "Accept-Contact: *;"})
  void registrationTellsWhatTheCoreAndTheSenderGave(String field) throws Exception {
    start(builder -> {});
    grant(core.take("REGISTER"), 600, "Expires: 9999", "Contact: <sip:bob@192.0.2.1>;expires=5");
    core.take("OPTIONS").respond("200 OK", field + MMS, "Allow: OPTIONS, BYE");

    assertThat(get(receiver.registered()))
        .isEqualTo(
            new Registration(
                clock.now().plusSeconds(600),
                Gruu.parse(GRUU),
                Gruu.parse("sip:t1@example.test;gr"),
                List.of(
                    new Registration.Sender(
                        Identity.of(PSA),
                        Set.of(PushResource.of("mms.ua")),
                        Set.of("OPTIONS", "BYE")))));
  }

  @ParameterizedTest
  @CsvSource({
    "MD5,401,WWW-Authenticate,Authorization",
    "SHA-256,401,WWW-Authenticate,Authorization",
    "SHA-256,407,Proxy-Authenticate,Proxy-Authorization"
  })
  void topmostKnownChallengeIsAnswered(String algorithm, int status, String asks, String answers)
      throws Exception {
    start(builder -> builder.credentials("bob", "p\u00e4ss"));
    String challenge =
        asks
            + ": Digest realm=\"r, 1\", nonce=\"n1\", opaque=\"o\", qop=\"auth-int,auth\", algorithm=";
    core.take("REGISTER")
        .respond(
            status + " Who",
            challenge + "AKAv1-MD5",
            challenge + algorithm,
            challenge + "SHA-512-256");
    Raw again = core.take("REGISTER");

    String proof =
        hex(
            algorithm,
            String.join(
                ":",
                hex(algorithm, "bob:r, 1:p\u00e4ss"),
                "n1",
                "00000001",
                again.find("cnonce=\"(.*?)\""),
                "auth",
                hex(algorithm, "REGISTER:sip:example.test")));
    assertThat(again.header(answers))
        .startsWith("Digest ")
        .contains(
            "response=\"" + proof + '"',
            "username=\"bob\"",
            "uri=\"sip:example.test\"",
            "opaque=\"o\"",
            "qop=auth,",
            "algorithm=" + algorithm);
    assertThat(again.header("CSeq")).isEqualTo("2 REGISTER");
  }

  @Test
  void staleNonceIsTriedAgainButAWrongPasswordIsNot() throws Exception {
    start(builder -> builder.credentials("bob", "pw"));
    String challenge = "WWW-Authenticate: Digest realm=\"r\", nonce=";
    core.take("REGISTER").respond("401 Who", challenge + "\"n1\"");
    core.take("REGISTER").respond("401 Who", challenge + "\"n2\", stale=TRUE");
    Raw third = core.take("REGISTER");
    third.respond("401 Who", challenge + "\"n3\"");

    assertThat(third.find("response=\"(\\w+)"))
        .isEqualTo(
            hex("MD5", hex("MD5", "bob:r:pw") + ":n2:" + hex("MD5", "REGISTER:sip:example.test")));
    assertThatThrownBy(() -> get(receiver.registered()))
        .hasCauseInstanceOf(IOException.class)
        .hasMessageContaining("check the identity and the credentials");
    assertThat(core.waiting("REGISTER")).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({"600,300", "7200,6600"})
  void refreshComesBeforeTheGrantedExpiry(long granted, long due) throws Exception {
    start(builder -> {});
    Raw first = core.take("REGISTER");
    grant(first, granted);
    advance(due - 1);
    assertThat(core.waiting("REGISTER")).isEmpty();

    advance(1);
    Raw refresh = core.take("REGISTER");
    grant(refresh, granted);
    assertThat(refresh.header("Call-ID")).isEqualTo(first.header("Call-ID"));
    assertThat(refresh.header("CSeq")).isEqualTo("2 REGISTER");
  }

  @Test
  void intervalTooBriefIsRaised() throws Exception {
    start(builder -> builder.expires(Duration.ofSeconds(30)));
    core.take("REGISTER").respond("423 Interval Too Brief", "Min-Expires: 1800");
    assertThat(core.take("REGISTER").header("Expires")).isEqualTo("1800");
  }

  @Test
  void minimumOfZeroDoesNotTurnRegistrationIntoDeregistration() throws Exception {
    start(builder -> {});
    core.take("REGISTER").respond("423 Interval Too Brief", "Min-Expires: 0");
    advance(2);
    assertThat(core.take("REGISTER").header("Expires")).isEqualTo("3600");
  }

  @Test
  void grantOfZeroSecondsIsAFailure() throws Exception {
    start(builder -> {});
    grant(core.take("REGISTER"), 0);
    assertThatThrownBy(() -> get(receiver.registered())).hasMessageContaining("granted no time");
  }

  @Test
  void refusalIsTriedAgainAfterItsRetryAfter() throws Exception {
    start(builder -> {});
    core.take("REGISTER").respond("503 Busy", "Retry-After: 90");
    advance(89);
    assertThat(core.waiting("REGISTER")).isEmpty();
    advance(1);
    grant(core.take("REGISTER"), 600);
    core.take("OPTIONS").respond("200 OK");
    assertThat(get(receiver.registered()).senders()).hasSize(1);
  }

  @Test
  void coreThatHasForgottenUsGetsANewRegistration() throws Exception {
    startRegistered(builder -> builder.keepAlive(Duration.ofSeconds(120)));
    advance(120);
    core.take("OPTIONS " + GRUU).respond("200 OK");
    advance(120);
    assertThat(core.waiting("REGISTER")).isEmpty();

    core.take("OPTIONS " + GRUU).respond("480 Temporarily Unavailable");
    grant(core.take("REGISTER"), 3600);
    assertThat(core.take("OPTIONS " + PSA).header("Contact")).endsWith(MMS);
  }

  @Test
  void senderThatIsDownIsAskedAgain() throws Exception {
    start(builder -> {});
    grant(core.take("REGISTER"), 3600);
    core.take("OPTIONS").respond("503 Down");
    assertThat(get(receiver.registered()).senders()).isEmpty();
    advance(5);
    assertThat(core.take("OPTIONS " + PSA).header("Contact")).endsWith(MMS);
  }

  @Test
  void everyChangeOfResourcesIsRegisteredAndNegotiated() throws Exception {
    startRegistered(builder -> {});
    assertThat(announced(receiver.on("wml.ua", push -> {})))
        .allMatch(contact -> contact.endsWith("=\"mms.ua,wml.ua\""));
    assertThat(announced(receiver.drop("x-wap-application:mms.ua")))
        .allMatch(contact -> contact.endsWith("=\"wml.ua\""));
    assertThat(status(message("late", TEXT))).isEqualTo(403);
    assertThat(announced(receiver.drop("wml.ua")))
        .noneMatch(contact -> contact.contains("pusheventapp"));
  }

  private List<String> announced(CompletableFuture<Registration> change) throws Exception {
    Raw register = core.take("REGISTER");
    assertThat(register.text()).contains("\nRequire: pref\r", "\nExpires: 3600\r");
    grant(register, 3600);
    Raw options = core.take("OPTIONS");
    options.respond("200 OK");
    get(change);
    return List.of(register.header("Contact"), options.header("Contact"));
  }

  @Test
  void nextRegisterWaitsForTheAnswerToTheLast() throws Exception {
    start(builder -> {});
    Raw first = core.take("REGISTER");
    receiver.refresh();
    core.sync(port);
    assertThat(core.waiting("REGISTER")).isEmpty();
    grant(first, 60);
    assertThat(core.take("REGISTER").header("CSeq")).isEqualTo("2 REGISTER");
  }

  @Test
  void closingDeregistersAndEndsWhatStillWaits() throws Exception {
    start(builder -> {});
    Raw first = core.take("REGISTER");
    grant(first, 60);
    core.take("OPTIONS");
    CompletableFuture<Registration> waiting = receiver.refresh();
    close();

    Raw last = core.take(raw -> "0".equals(raw.header("Expires")));
    assertThat(last.header("Contact")).isEqualTo(first.header("Contact"));
    await().until(waiting::isDone);
    assertThatThrownBy(() -> get(receiver.registered()))
        .hasMessageContaining("the receiver is closed");
  }

  @Test
  void missingSettingsAreNamed() {
    assertThatThrownBy(() -> PushReceiver.builder().build()).hasMessageContaining("identity(...)");
    assertThatThrownBy(() -> PushReceiver.builder().identity(BOB).build())
        .hasMessageContaining("core(...)");
    assertThatThrownBy(() -> PushReceiver.builder().identity(BOB).core(core.uri()).build())
        .hasMessageContaining("sender(...)");
  }

  @Test
  void redirectIsNotFollowedAndTheFailureSaysWhatToDo() throws Exception {
    try (RawPeer other = new RawPeer()) {
      start(builder -> {});
      core.take("REGISTER").respond("302 Moved Temporarily", "Contact: <" + other.uri() + ">");

      assertThatThrownBy(() -> get(receiver.registered()))
          .hasMessageContainingAll("302", "give the registrar that it names as the core");
      assertThat(other.seen("")).isEmpty();
    }
  }
}
