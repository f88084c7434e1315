package io.sippush.testcore;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.sippush.internal.sip.testing.Raw;
import java.security.MessageDigest;
import java.time.Duration;
import java.util.HexFormat;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RegistrarTest extends CoreFixture {
  @Test
  void answerListsEveryBindingWithItsGruusAndGrantedTime() throws Exception {
    start(
        TestCore.builder()
            .expires(Duration.ofSeconds(60), Duration.ofSeconds(600))
            .implicitSet(BOB, "tel:+1555"));
    register(tablet, ";expires=100", "Expires: 200");
    Raw ok = register(phone, MMS, "Expires: 9000", "Require: pref");

    assertThat(ok.headers("Contact")).hasSize(2);
    assertThat(ok.headers("Contact").get(0)).contains(tablet.uri(), ";expires=100");
    assertThat(ok.headers("Contact").get(1))
        .contains(
            phone.uri(), MMS, ";expires=600", "pub-gruu=\"" + BOB + ";gr=" + instance(phone) + '"')
        .containsPattern("temp-gruu=\"sip:[^@]+@example.test;gr\"");
    assertThat(ok.header("Service-Route")).contains("127.0.0.1:" + port).endsWith(";lr>");
    assertThat(ok.header("P-Associated-URI")).isEqualTo("<" + BOB + ">, <tel:+1555>");
    assertThat(registerWith(phone).headers("Contact"))
        .hasSize(2)
        .noneMatch(contact -> contact.contains("gruu"));
  }

  @Test
  void listenerThatThrowsLosesNoMessage() throws Exception {
    start(
        TestCore.builder()
            .onPacket(
                packet -> {
                  throw new IllegalStateException("meant to throw");
                }));
    assertThat(status(register(phone, ""))).isEqualTo(200);
  }

  @Test
  void coreWithoutGruusGivesNone() throws Exception {
    start(TestCore.builder().withoutGruus());
    assertThat(register(phone, "").header("Contact")).doesNotContain("gruu");
  }

  @Test
  void badRegistrationsAreRefused() throws Exception {
    start(TestCore.builder().expires(Duration.ofSeconds(60), Duration.ofHours(1)));
    Raw brief = register(phone, ";expires=59");
    assertThat(status(brief)).isEqualTo(423);
    assertThat(brief.header("Min-Expires")).isEqualTo("60");
    assertThat(register(phone, "", "Require: sec-agree").header("Unsupported"))
        .isEqualTo("sec-agree");
    assertThat(status(registerWith(phone, "Contact: <tel:+1555>"))).isEqualTo(400);
    assertThat(ask("REGISTER", "sip:example.test", "To: <sip:bob@elsewhere.test>")).isEqualTo(404);
    register(phone, "", "Call-ID: c", "CSeq: 5 REGISTER");
    assertThat(status(register(phone, "", "Call-ID: c", "CSeq: 4 REGISTER"))).isEqualTo(500);
  }

  @Test
  void instanceThatMovesKeepsOneBinding() throws Exception {
    start();
    register(phone, "");
    Raw ok = registerWith(tablet, contact(phone).replace(phone.uri(), tablet.uri()));
    assertThat(ok.headers("Contact")).singleElement().asString().contains(tablet.uri());
  }

  @Test
  void starRemovesEveryBindingButOnlyAloneAndWithExpiresZero() throws Exception {
    start();
    register(phone, "");
    register(tablet, "");
    assertThat(status(registerWith(phone, "Contact: *"))).isEqualTo(400);
    assertThat(status(registerWith(phone, "Contact: *", contact(phone), "Expires: 0")))
        .isEqualTo(400);
    assertThat(registerWith(phone).headers("Contact")).hasSize(2);

    assertThat(status(registerWith(phone, "Contact: *", "Expires: 0"))).isEqualTo(200);
    assertThat(ask("MESSAGE", BOB)).isEqualTo(480);
  }

  @Test
  void temporaryGruuLastsAsLongAsTheCallId() throws Exception {
    start();
    String first = register(phone, "", "Call-ID: a").find("temp-gruu=\"(.*?)\"");
    String second =
        register(phone, "", "Call-ID: a", "CSeq: 2 REGISTER").find("temp-gruu=\"(.*?)\"");
    assertThat(second).isNotEqualTo(first);
    send("MESSAGE", first);
    assertThat(phone.take("MESSAGE").startLine()).contains(phone.uri());

    register(phone, "", "Call-ID: b");
    assertThat(ask("MESSAGE", second)).isIn(404, 480);
  }

  @ParameterizedTest
  @ValueSource(strings = {"MD5", "SHA-256"})
  void onlyTheRightPasswordRegisters(String algorithm) throws Exception {
    start(TestCore.builder().password(BOB, "secret").digestAlgorithm(algorithm));
    Raw challenge = register(phone, "");
    assertThat(status(challenge)).isEqualTo(401);
    assertThat(challenge.header("WWW-Authenticate"))
        .contains("algorithm=" + algorithm, "qop=\"auth\"");
    String nonce = challenge.find("nonce=\"(.*?)\"");

    assertThat(status(register(phone, "", authorization(algorithm, nonce, "wrong"))))
        .isEqualTo(403);
    assertThat(status(register(phone, "", authorization(algorithm, "invented", "secret"))))
        .isEqualTo(401);
    assertThat(ask("MESSAGE", BOB)).isEqualTo(480);
    assertThat(status(register(phone, "", authorization(algorithm, nonce, "secret"))))
        .isEqualTo(200);
  }

  private static String authorization(String algorithm, String nonce, String password)
      throws Exception {
    MessageDigest digest = MessageDigest.getInstance(algorithm);
    UnaryOperator<String> hash =
        text -> HexFormat.of().formatHex(digest.digest(text.getBytes(UTF_8)));
    String response =
        hash.apply(
            hash.apply("bob:example.test:" + password)
                + ":"
                + nonce
                + ":00000001:c:auth:"
                + hash.apply("REGISTER:sip:example.test"));
    return "Authorization: Digest username=\"bob\", realm=\"example.test\", nonce=\"%s\", uri=\"sip:example.test\", algorithm=%s, qop=auth, nc=00000001, cnonce=\"c\", response=\"%s\""
        .formatted(nonce, algorithm, response);
  }

  @Test
  void serverHearsOfRegistrationAndExpiry() throws Exception {
    start();
    core.attach(PSA, server.uri());
    register(phone, MMS, "Expires: 600");
    Raw told = server.take("REGISTER");
    told.respond("200 OK");
    assertThat(told.header("To")).isEqualTo("<" + BOB + ">");
    assertThat(told.header("Expires")).isEqualTo("600");
    assertThat(told.body())
        .containsSubsequence(
            "message/sip",
            "REGISTER sip:example.test",
            MMS,
            "message/sip",
            "SIP/2.0 200",
            "pub-gruu");

    clock.advance(600);
    assertThat(server.take("REGISTER").header("Expires")).isEqualTo("0");
    assertThat(ask("MESSAGE", BOB)).isEqualTo(480);
  }
}
