package io.sippush.internal.sip.message;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.sippush.featuretags.PushResource;
import io.sippush.featuretags.internal.Parameters;
import io.sippush.gruu.Gruu;
import io.sippush.gruu.Identity;
import java.net.URI;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import java.util.OptionalLong;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class MessageTest {
  private static SipMessage parse(String text) throws MalformedMessageException {
    return SipParser.parse(text.getBytes(UTF_8));
  }

  @Test
  void compactNamesFoldedLinesAndAnyCaseAreRead() throws Exception {
    SipRequest request =
        (SipRequest)
            parse(
                """

        MESSAGE sip:bob@example.test sip/2.0
        v : SIP / 2.0 / UDP  [::1]:5070 ;branch=z9hG4bK1
        F: "Zoë <x>; \\"y\\"" <sip:zoe@example.test>;TAG=1
        t: sip:bob@example.test;tag=2
        CALL-ID: a
        cseq: 0009\tMESSAGE
        a: *;
          +g.oma.pusheventapp="mms.ua"
        P-Asserted-Identity: "A, B" <sip:psa@example.test>, tel:+1555
        Expires: 4294967295
        l: 2

        hi and more""");

    SipParser.requireMandatoryFields(request);
    assertThat(request.topVia()).hasToString("SIP/2.0/UDP [::1]:5070;branch=z9hG4bK1");
    assertThat(request.topVia().port()).isEqualTo(5070);
    assertThat(request.topBranch()).isEqualTo("z9hG4bK1");
    assertThat(request.from()).hasToString("<sip:zoe@example.test>;TAG=1");
    assertThat(request.to().tag()).contains("2");
    assertThat(request.cseq()).isEqualTo(new CSeq(9, "MESSAGE"));
    assertThat(request.preferences().pushResources()).containsExactly(PushResource.of("mms.ua"));
    assertThat(request.assertedIdentities())
        .containsExactly(Identity.of("sip:psa@example.test"), Identity.of("tel:+1555"));
    assertThat(request.seconds("Expires")).contains(Duration.ofSeconds(4294967295L));
    assertThat(request.body()).asString().isEqualTo("hi");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "SIP/2.0/TCP a;x=\"y,;branch=0\"; BRANCH = 1 , SIP/2.0/TCP b;branch=2 | 1",
        "SIP/2.0/TCP a;rport, SIP/2.0/TCP b;branch=2 | ''"
      })
  void theTopBranchIsThatOfTheFirstViaOnly(String via, String branch) throws Exception {
    assertThat(parse("SIP/2.0 200 OK\nVia: " + via + "\n\n").topBranch()).isEqualTo(branch);
  }

  @ParameterizedTest
  @CsvSource({
    "0, 0",
    "007, 7",
    "4294967296, 4294967295",
    "99999999999999999999999, 4294967295",
    "'',",
    "-1,",
    "1s,",
    "99999999999999999999x,"
  })
  void deltaSecondsAreDigitsAndStopAtTheLargest(String text, Long seconds) throws Exception {
    assertThat(
            parse("SIP/2.0 200 OK\nExpires: " + text + "\n\n")
                .seconds("Expires")
                .map(Duration::toSeconds)
                .orElse(null))
        .isEqualTo(seconds);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "<sip:u@d;gr=urn:uuid:1>",
        "<sip:u@d>;gr=urn:uuid:1>;+a=\"<b>\"",
        "Bob <sip:u@d ;gr= urn:uuid:1>",
        "sip:u@d;gr=urn:uuid:1"
      })
  void aGruuIsFoundInEveryFormOfAppendixB(String value) {
    assertThat(NameAddress.parse(value).orElseThrow().gruu())
        .contains(Gruu.of("sip:u@d;gr=urn:uuid:1"));
  }

  @Test
  void aHeaderValueCannotHoldALineBreak() {
    assertThatThrownBy(() -> Headers.NONE.add("Subject", "a\r\nVia: b"))
        .hasMessageContaining("line break");
  }

  @Property(seed = "3428")
  void anyBodySurvivesEncoding(@ForAll byte[] body) throws Exception {
    assertThat(
            SipParser.parse(
                    SipRequest.initial("MESSAGE", "sip:a", "sip:b", "sip:a")
                        .withBody("a/b", body)
                        .encode())
                .body())
        .isEqualTo(body);
  }

  @Test
  void aReferenceIsWrittenAsRfc4483Asks() {
    ExternalBody reference =
        new ExternalBody(
            URI.create("http://h/a?b=c;d"),
            Optional.of(Instant.parse("2030-06-03T09:00:00Z")),
            OptionalLong.of(5),
            Optional.of("ab".repeat(20)),
            Headers.NONE.add("Content-Type", "a/b"));

    assertThat(reference.contentType())
        .isEqualTo(
            "message/external-body;access-type=\"URL\";expiration=\"Mon, 03 Jun 2030 09:00:00 GMT\";URL=\"http://h/a?b=c;d\";size=5;hash="
                + "AB".repeat(20));
    assertThat(reference.body()).asString().isEqualTo("Content-Type: a/b\r\n\r\n");
    assertThat(ExternalBody.parse(MediaType.parse(reference.contentType()), reference.body()))
        .isEqualTo(reference);
    assertThat(ExternalBody.date("Sat, 5 July 2008 09:00:00 GMT"))
        .contains(Instant.parse("2008-07-05T09:00:00Z"));
  }

  /** The values of RFC 7616 3.9.1. */
  @ParameterizedTest
  @CsvSource({
    "MD5,8ca523f5e9506fed4657c9700eebdbec",
    "SHA-256,753927fa0e85d155564e2e272a28d1802ca10daf4496794697cf8db5856cb6c1"
  })
  void digestAgreesWithThePublishedVectors(String algorithm, String response) {
    Parameters credentials =
        Digest.parse(
                "Digest username=\"Mufasa\", realm=\"http-auth@example.org\", uri=\"/dir/index.html\", algorithm="
                    + algorithm
                    + ", nonce=\"7ypf/xlj9XXwfDPEoM4URrv/xwf94BcCAzFZH4GiTo0v\", nc=00000001, qop=auth, cnonce=\"f2/wE4q74E6zIJEtWaHKaf5wv/H5QzzpXusqGemxURZJ\", response=\""
                    + response
                    + '"')
            .orElseThrow();
    SipRequest get = new SipRequest("GET", "/dir/index.html", Headers.NONE, SipMessage.NO_BODY);

    assertThat(Digest.verify(credentials, "Circle of Life", get)).isTrue();
    assertThat(Digest.verify(credentials, "Circle of life", get)).isFalse();
  }

  @ParameterizedTest
  @CsvSource({"UDP a.test,5060", "TCP a.test,5060", "tls a.test,5061", "TLS a.test:7,7"})
  void aViaWithoutAPortMeansThatOfItsTransport(String via, int port) {
    assertThat(Via.parse("SIP/2.0/" + via).port()).isEqualTo(port);
  }
}
