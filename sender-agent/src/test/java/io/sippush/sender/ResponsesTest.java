package io.sippush.sender;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.sippush.internal.sip.testing.Raw;
import io.sippush.internal.sip.testing.RawPeer;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.zip.DeflaterOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The answers that call for another request (RFC 3261 8.1.3), and the URIs that a core needs. */
class ResponsesTest extends SenderFixture {
  private static final String CAROL = "sip:carol@example.test";
  private static final String CHALLENGE =
      "Proxy-Authenticate: Digest realm=\"ims\", nonce=\"n1\", qop=\"auth\"";

  @Test
  void aRedirectIsFollowedThroughTheCoreInTheOrderOfQ() throws IOException {
    try (RawPeer elsewhere = new RawPeer()) {
      Delivery delivery = sender.send(push(BOB, 1).id("p1").build());
      core.take("MESSAGE")
          .respond(
              "302 Moved",
              "Contact: <" + CAROL + ">;q=0.5, <mailto:bob@example.test>",
              "Contact: <sip:alice@"
                  + elsewhere.hostPort()
                  + ";maddr=127.0.0.1;transport=tcp?Route=x>");
      core.take("MESSAGE sip:alice@" + elsewhere.hostPort() + " ").respond("486 Busy");
      Raw last = core.take("MESSAGE " + CAROL + " ");
      last.respond("200 OK");

      assertThat(last.header("Push-ID")).isEqualTo("p1");
      assertThat(delivery.result().join().outcome()).isInstanceOf(Outcome.Delivered.class);
      assertThat(delivery.result().join().attempts()).hasSize(3);
      assertThat(elsewhere.seen("")).isEmpty();
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {300, 301, 399})
  void anInviteIsRedirectedToo(int status) {
    sender.send(push(BOB, 1).mode(Mode.SESSION).build());
    core.take("INVITE").respond(status + " Moved", "Contact: <tel:+1555>");

    core.take("INVITE tel:+1555 ");
  }

  @Test
  void atMostFourRedirectsAreFollowed() {
    Delivery delivery = sender.send(push(BOB, 1).build());
    for (int i = 0; i < 5; i++) {
      core.take("MESSAGE").respond("302 Moved", "Contact: <sip:u" + i + "@example.test>");
    }

    assertThat(delivery.result().join().outcome())
        .isEqualTo(
            new Outcome.Refused(302, "Moved, which is not followed: 4 redirects are the most"));
  }

  @ParameterizedTest
  @CsvSource({
    "302,sip:bob@EXAMPLE.test;x=1,it leads in a circle",
    "302,http://example.test/,'it names no sip:, sips: or tel: URI'",
    "302,sip:carol@example.test,this push may not go to that recipient",
    "305,sip:alice@example.test,Moved",
    "380,sip:alice@example.test,Moved"
  })
  void aRedirectThatIsNotFollowedSaysWhy(int status, String contact, String reason) {
    Delivery delivery =
        sender.send(
            push(BOB, 1)
                .redirectsOnlyIf(uri -> CompletableFuture.completedFuture(!uri.equals(CAROL)))
                .build());
    core.take("MESSAGE").respond(status + " Moved", "Contact: <" + contact + ">");

    assertThat(((Outcome.Refused) delivery.result().join().outcome()).reason()).endsWith(reason);
    assertThat(core.waiting("MESSAGE")).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(ints = {413, 513})
  void contentThatIsTooLargeGoesByIndirectionAndIsNotOvertaken(int status) {
    Delivery delivery = sender.send(push(BOB, 400).id("large").build());
    sender.send(push(BOB, 1).id("next").build());
    core.take("MESSAGE").respond(status + " Too Large");
    Raw indirect = core.take("MESSAGE");
    indirect.respond(status + " Too Large");

    assertThat(indirect.header("Push-ID")).isEqualTo("large");
    assertThat(indirect.header("Content-Type")).startsWith("message/external-body");
    assertThat(delivery.result().join().outcome())
        .isEqualTo(new Outcome.Refused(status, "Too Large"));
    assertThat(core.take("MESSAGE").header("Push-ID")).isEqualTo("next");
  }

  @Test
  void anInviteThatIsTooLargeGivesWayToIndirection() {
    negotiate(PHONE, "mms.ua", "Allow: INVITE, MESSAGE");
    sender.send(push(BOB, 100_000).build());
    core.take("INVITE").respond("513 Too Large");

    assertThat(core.take("MESSAGE").header("Content-Type")).startsWith("message/external-body");
  }

  @ParameterizedTest
  @CsvSource({
    "299,Delivered",
    "477,Deferred",
    "499,Deferred",
    "599,Deferred",
    "699,Deferred",
    "413,Deferred",
    "606,Refused"
  })
  void anUnknownCodeCountsAsItsX00(int status, String outcome) {
    Delivery delivery = sender.send(push(BOB, 1).build());
    core.take("MESSAGE").respond(status + " Odd", "Retry-After: 5");

    assertThat(delivery.result().join().outcome()).asString().startsWith(outcome);
  }

  @Test
  void userEqualsPhoneStaysOnTheWireAndSurvivesARestart() throws IOException {
    String number = "sip:+15550100@example.test;user=phone";
    assertThat(messageFor("sip:+1-555-0101@example.test;USER=Phone").text())
        .startsWith("MESSAGE sip:+15550101@example.test;user=phone SIP")
        .contains("To: <sip:+15550101@example.test;user=phone>");
    assertThat(messageFor("sip:+15550102@example.test").startLine()).doesNotContain("user=");

    register(number, 600, "P-Associated-URI: <" + number + ">, <tel:+15550100>");
    core.take("SUBSCRIBE " + number + " ");
    byte[] saved = presence(number).save();
    restart(builder -> {});
    sender.restore(saved).join();

    assertThat(messageFor("tel:+15550100").startLine()).isEqualTo("MESSAGE " + number + " SIP/2.0");
  }

  @ParameterizedTest
  @ValueSource(strings = {"PAGER", "SESSION"})
  void aSipsPushIsRefusedWhereNoCoreHasTls(Mode mode) {
    Result result =
        sender.send(push("sips:bob@example.test", 1).mode(mode).build()).result().join();

    assertThat(result)
        .isEqualTo(
            new Result(
                new Outcome.Refused(416, "a sips: URI needs TLS, and no core is reached by TLS"),
                List.of()));
    assertThat(core.seen("")).isEmpty();
  }

  private static String md5(String text) throws NoSuchAlgorithmException {
    return HexFormat.of().formatHex(MessageDigest.getInstance("MD5").digest(text.getBytes(UTF_8)));
  }

  /** Challenges the next request, and gives the one that answers the challenge rightly. */
  private Raw challenge(RawPeer peer, String method) throws NoSuchAlgorithmException {
    Raw bare = peer.take(method);
    bare.respond("407 Who", CHALLENGE);
    Raw proven = peer.take(method);
    String uri = proven.startLine().split(" ")[1];
    assertThat(bare.header("Proxy-Authorization")).isNull();
    assertThat(proven.header("Call-ID")).isEqualTo(bare.header("Call-ID"));
    assertThat(proven.find("response=\"(\\w+)"))
        .isEqualTo(
            md5(
                md5("psa:ims:secret")
                    + ":n1:00000001:"
                    + proven.find("cnonce=\"(\\w+)")
                    + ":auth:"
                    + md5(method + ":" + uri)));
    return proven;
  }

  @Test
  void aChallengeIsMetAtTheCoreThatMadeItAndOnlyOnce() throws Exception {
    try (RawPeer other = new RawPeer()) {
      restart(builder -> builder.credentials("psa", "secret").core(other.uri()));
      Delivery delivery = sender.send(push(BOB, 1).build());
      challenge(core, "MESSAGE").respond("503 Busy");
      challenge(other, "MESSAGE").respond("407 Wrong", CHALLENGE);

      assertThat(delivery.result().join().outcome()).isEqualTo(new Outcome.Refused(407, "Wrong"));
    }
  }

  @Test
  void aDialogGoesOnFromTheSequenceNumberThatMetTheChallenge() throws Exception {
    restart(builder -> builder.credentials("psa", "secret"));
    register(BOB, 7200);
    Notifier notifier = new Notifier(challenge(core, "SUBSCRIBE"));
    notifier.subscribe.respond("200 OK", "Expires: 3600");
    notifier.send(full(contact(1, "active", "mms.ua")));
    advance(3100);
    assertThat(challenge(core, "SUBSCRIBE").header("CSeq")).isEqualTo("4 SUBSCRIBE");

    sender.send(push(BOB, 1).mode(Mode.SESSION).build());
    Raw invite = challenge(core, "INVITE");
    invite.respond("200 OK", "Contact: <" + PHONE + ">");
    Raw ack = core.take(raw -> "2 ACK".equals(raw.header("CSeq")));
    assertThat(ack.header("Proxy-Authorization")).isEqualTo(invite.header("Proxy-Authorization"));
    assertThat(challenge(core, "BYE").header("CSeq")).isEqualTo("4 BYE");
  }

  @Test
  void credentialsLeaveAMessageWithin1300Bytes() throws Exception {
    restart(builder -> builder.credentials("psa", "secret"));
    for (int size = 300; size <= 900; size += 50) {
      sender.send(push(BOB, size).build());
      Raw proven = challenge(core, "MESSAGE");
      proven.respond("200 OK");
      assertThat(proven.text().length()).isLessThanOrEqualTo(1300);
    }
  }

  @Test
  void aDeflatedNotifyIsRead() throws IOException {
    register(BOB, 7200);
    ByteArrayOutputStream packed = new ByteArrayOutputStream();
    try (OutputStream out = new DeflaterOutputStream(packed)) {
      out.write(full(contact(1, "active", "mms.ua")).getBytes(UTF_8));
    }

    assertThat(accept().send(packed.toString(ISO_8859_1), "active", "Content-Encoding: deflate"))
        .isEqualTo("200");
    assertThat(gruus(BOB)).containsExactly(PHONE);
  }

  @Test
  void aRegisterCountsEvenIfItsBodyCannotBeDecoded() {
    registerWith(BOB, 600, "???", "Content-Encoding: br", "Content-Type: message/sip");

    assertThat(presence(BOB).state()).isEqualTo(Presence.State.REGISTERED);
  }

  @Test
  void noFurtherContactIsTriedOnceThePushMayHaveArrived() {
    Delivery delivery = sender.send(push(BOB, 1).build());
    core.take("MESSAGE").respond("302 Moved", "Contact: <" + ALICE + ">, <" + CAROL + ">");
    core.take("MESSAGE " + ALICE).respond("408 Timeout");

    assertThat(delivery.result().join().attempts()).hasSize(2);
    assertThat(delivery.result().join().mayHaveArrived()).isTrue();
  }

  @ParameterizedTest
  @ValueSource(strings = {";gr=urn:uuid:7", ";gr=a%3Bb", ";gr"})
  void aRedirectToAGruuKeepsNothingElseOfTheContact(String gr) {
    messageFor(BOB)
        .respond(
            "302 Moved",
            "Contact: <" + CAROL + ";maddr=192.0.2.66" + gr + ";transport=tcp?Route=x>");

    assertThat(core.take("MESSAGE").startLine()).isEqualTo("MESSAGE " + CAROL + gr + " SIP/2.0");
  }
}
