package io.sippush.e2e.bearers;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static org.assertj.core.api.Assertions.assertThat;

import io.sippush.internal.sip.testing.Raw;
import io.sippush.testcore.ReceivedSms;
import io.sippush.testcore.TestHandset;
import java.time.Duration;
import java.util.HexFormat;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ImsSmsTest extends ScriptedScscfFixture {
  private static final String TO_BOB = "app=sms.ua&to=" + BOB;
  private static final String CENTRE = "07915155550501f000";
  private static final String FROM_PUSH = "07d0d0fa1c0d";
  private static final String WAP_PORTS = "05040b8423f0";

  private void serveHandset(String... keys) throws Exception {
    serve(keys.length == 0 ? new String[] {IMS_SMS} : keys);
    registers(HANDSET);
  }

  @Test
  void aTextLeavesAsRpDataAndOnlyTheHandsetsReportDeliversIt() throws Exception {
    serveHandset();
    String id = push("app=sms.ua&to=" + NUMBER, "text/plain", "Hello");
    Raw data = message();
    assertThat(data.startLine()).isEqualTo("MESSAGE " + BOB + " SIP/2.0");
    assertThat(
            Stream.of(
                    "Content-Type", "Accept-Contact", "Request-Disposition", "P-Asserted-Identity")
                .map(data::header))
        .containsExactly(SMS, "*;+g.3gpp.smsip;require;explicit", "no-fork", "<" + PSA + ">");
    assertThat(bodyOf(data))
        .matches("01.." + CENTRE + "1604" + FROM_PUSH + "0000\\d{12}0005c8329bfd06");
    data.respond("200 OK");
    assertNoMessageWaits();
    assertThat(status(id).path("state").asText()).isEqualTo("pending");

    assertThat(fromHandset(ack(data), asserted(BOB), inReplyTo(data))).isEqualTo(202);
    assertThat(deliveredOver(id)).containsExactly("ims-sms");
    assertThat(status(id).path("evidence").asText()).isEqualTo("terminal");
    assertThat(charging())
        .containsPattern(id + ".*terminal.*ims-sms.*" + data.find("icid-value=([^;\\s]+)"));
    assertThat(admin("/metrics"))
        .contains("bearer=\"ims-sms\",mode=\"text\",outcome=\"delivered\"");
    assertThat(admin("/console/data/traces/" + id)).contains(data.header("Call-ID"));
    assertThat(get("/v1/recipients/" + BOB).toString()).contains("SMS-over-IP");
  }

  @Test
  void eachPartWaitsForTheReportOnTheLastWhateverTheUserIsCalled() throws Exception {
    serveHandset();
    String id = push("x".repeat(200));
    Raw first = message();
    assertThat(bodyOf(first))
        .matches(
            "01.."
                + CENTRE
                + "9d40"
                + FROM_PUSH
                + "0004\\d{14}8c0b"
                + WAP_PORTS
                + "0003..0201..060383af84(78){122}");
    first.respond("200 OK");
    String other = push(TO_BOB, "text/plain", "Hi");
    awaitStatus(other, "/detail", "under way");
    assertNoMessageWaits();

    fromHandset(ack(first), asserted(BOB), inReplyTo(first));
    assertThat(bodyOf(acknowledged()))
        .matches("01.." + CENTRE + "..44.*" + WAP_PORTS + "0003..0202(78){78}");
    assertThat(deliveredOver(id)).containsExactly("ims-sms");
    acknowledged();
    deliveredOver(other);
  }

  @ParameterizedTest
  @ValueSource(strings = {BOB, NUMBER, "tel:+1-555-0100", "sip:+15550100@example.test;user=phone"})
  void aReportCountsBeforeThe200AndWithoutInReplyToUnderAnyIdentity(String identity)
      throws Exception {
    serveHandset();
    String id = push(TO_BOB, "text/plain", "Hi");
    Raw data = message();
    assertThat(fromHandset(ack(data), asserted(identity))).isEqualTo(202);
    data.respond("408 Request Timeout");
    assertThat(deliveredOver(id)).containsExactly("ims-sms");
  }

  @Test
  void aReportInThe200Counts() throws Exception {
    serveHandset();
    String id = push(TO_BOB, "text/plain", "Hi");
    Raw data = message();
    data.respondWith(
        "200 OK",
        "ue",
        new String(HexFormat.of().parseHex(ack(data)), ISO_8859_1),
        "Content-Type: " + SMS);
    deliveredOver(id);
  }

  @Test
  void nobodyElsesReportCountsAndSilenceMeansThatItMayHaveArrived() throws Exception {
    serveHandset(IMS_SMS.replace("}", ", report-timeout: 100ms}"));
    String id = push(TO_BOB + "&delivery=oneshot", "text/plain", "Hi");
    Raw data = message();
    for (String stranger :
        List.of("sip:eve@example.test", "sip:Bob@example.test", "sip:+15550100@elsewhere.test")) {
      assertThat(
              fromHandset(
                  ack(data), asserted(stranger), "From: <" + BOB + ">;tag=1", inReplyTo(data)))
          .isEqualTo(488);
      assertThat(fromHandset(ack(data), asserted(stranger))).isEqualTo(202);
    }
    assertThat(fromHandset(ack(data), "From: <" + BOB + ">;tag=1")).isEqualTo(403);
    assertThat(fromHandset(ack(data), asserted(BOB), "In-Reply-To: another")).isEqualTo(488);
    assertThat(
            fromHandset(
                "02%02x".formatted(data.body().charAt(1) ^ 1), asserted(BOB), inReplyTo(data)))
        .isEqualTo(488);
    data.respond("200 OK");
    assertThat(awaitStatus(id, "/state", "timeout").path("detail").asText())
        .contains("sent no report");
  }

  @ParameterizedTest
  @ValueSource(strings = {"0116", "011641" + "0300d300", "016f41" + "0300d000"})
  void aFullMemoryWaitsForRpSmma(String error) throws Exception {
    serveHandset();
    String id = push(TO_BOB, "text/plain", "Hi");
    refused(error);
    awaitStatus(id, "/detail", "memory is no longer full");
    String next = push(TO_BOB, "text/plain", "Hi");
    awaitStatus(next, "/detail", "memory is no longer full");
    assertNoMessageWaits();

    assertThat(fromHandset("0607", asserted(NUMBER), "Call-ID: smma")).isEqualTo(202);
    Raw answer = scscf.take(raw -> "smma".equals(raw.header("In-Reply-To")));
    assertThat(bodyOf(answer)).isEqualTo("0307");
    answer.respond("200 OK");
    for (String waited : List.of(id, next)) {
      acknowledged();
      deliveredOver(waited);
    }
  }

  @Test
  void aTemporaryCauseIsRetriedAndAProtocolErrorOnlyTwice() throws Exception {
    serveHandset();
    String patient = push(TO_BOB, "text/plain", "Hi");
    Stream.of("0129", "022a00", "012f", "016f410300d400").forEach(this::refused);
    acknowledged();
    deliveredOver(patient);

    String hopeless = push(TO_BOB, "text/plain", "Hi");
    Stream.of("015f", "015f", "015f").forEach(this::refused);
    assertThat(awaitStatus(hopeless, "/state", "undeliverable").path("detail").asText())
        .contains("RP-ERROR 95");
  }

  @Test
  void aSubscribersOwnMessageIsRefusedAndNothingElseIsTaken() throws Exception {
    serveHandset();
    assertThat(
            fromHandset(
                "0009" + "00" + CENTRE.substring(0, 16) + "020100", asserted(BOB), "Call-ID: mo"))
        .isEqualTo(202);
    Raw refusal = message();
    assertThat(refusal.startLine() + refusal.header("In-Reply-To") + bodyOf(refusal))
        .isEqualTo("MESSAGE " + BOB + " SIP/2.0mo05090145");
    assertThat(Stream.of("", "02", "0301").map(rp -> fromHandset(rp, asserted(BOB))))
        .containsOnly(400);
    Raw chat =
        scscf.ask(
            port(), scscf.request("MESSAGE", PSA, "Hi", asserted(BOB), "Content-Type: text/plain"));
    assertThat(chat.startLine() + chat.header("Accept")).contains(" 415 ", SMS);
  }

  @Test
  void aHandsetHasAtMostEightAnswersOnTheirWay() throws Exception {
    serveHandset();
    assertThat(IntStream.range(0, 9).mapToObj(i -> fromHandset("0001", asserted(BOB))).toList())
        .containsExactly(202, 202, 202, 202, 202, 202, 202, 202, 486);
    assertThat(fromHandset("0001", asserted("sip:alice@example.test"))).isEqualTo(202);
  }

  @Test
  void sipPushComesFirstWhereATerminalTakesItOrMay() throws Exception {
    serve(IMS_SMS);
    registersWithoutABody();
    String unknown =
        push("app=mms.ua&delivery=oneshot&to=" + BOB, "application/vnd.wap.mms-message", "Hi");
    Raw first = message();
    assertThat(first.header("Accept-Contact")).contains("pusheventapp");
    first.respond("415 Unsupported Media Type");
    acknowledged();
    assertThat(deliveredOver(unknown)).containsExactly("sip", "ims-sms");

    registers(HANDSET + ";+g.oma.pusheventapp=\"mms.ua\"");
    String announced = push("Hi");
    message().respond("200 OK");
    assertThat(deliveredOver(announced)).containsExactly("sip");
  }

  @Test
  void aTerminalThatLacksTheTagIsSentNoSms() throws Exception {
    serve(IMS_SMS);
    registers(";audio");
    awaitStatus(push("Hi"), "/detail", "no terminal takes this push");
    awaitStatus(
        push(TO_BOB + "&bearer=ims-sms", "text/plain", "Hi"),
        "/detail",
        "no terminal takes SMS over IP");
    assertNoMessageWaits();
  }

  @Test
  void theSmscTakesWhatTheHandsetCannotBeReachedWith() throws Exception {
    ScriptedSmsc smsc = closing(new ScriptedSmsc());
    serveHandset(IMS_SMS, sms("", smsc.port()));
    soon().until(() -> smsc.binds.get() == 1);
    String id = push("Hi");
    message().respond("480 Temporarily Unavailable");
    assertThat(deliveredOver(id)).containsExactly("ims-sms", "sms");
  }

  @Test
  void whatIsOverTheCapCostsOneWakeUpAcrossRefreshesAndRestarts() throws Exception {
    serveHandset(IMS_SMS.replace("}", ", max-segments: 1}"));
    String id = push("x".repeat(200));
    assertThat(bodyOf(acknowledged())).matches(".*" + WAP_PORTS + "..0603b4af810102af840000000000");
    awaitStatus(id, "/detail", "wake-up");
    serveHandset(IMS_SMS.replace("}", ", max-segments: 1}"));
    awaitStatus(push("y".repeat(200)), "/detail", "wake-up");
    awaitStatus(
        push("app=mms.ua&bearer=ims-sms&to=" + BOB, "text/plain", "z".repeat(200)),
        "/state",
        "undeliverable");
    assertNoMessageWaits();

    registers(";+g.oma.pusheventapp=\"mms.ua\"");
    message().respond("200 OK");
    assertThat(deliveredOver(id)).containsExactly("ims-sms", "sip");
  }

  @Test
  void itIsSmsToInitiatorsAndToPap() throws Exception {
    serveHandset();
    String to = "+15550100/TYPE=PLMN";
    assertThat(
            pap(
                "a",
                to,
                "bearer='SMS' bearer-required='true' network='IMS' network-required='true'",
                "text/plain",
                "Hi"))
        .contains("\"1001\"");
    acknowledged();
    assertThat(deliveredOver("a")).containsExactly("ims-sms");

    initiator = "thrifty";
    assertThat(pap("b", to, "bearer='SMS' bearer-required='true'", "text/plain", "Hi"))
        .contains("\"3010\"");
    awaitStatus(push("Hi"), "/detail", "no terminal takes this push");
    assertNoMessageWaits();
  }

  @Test
  void textIsDecodedOrElseRefusedAtSubmission() throws Exception {
    serveHandset();
    assertThat(
            post("/v1/pushes?" + TO_BOB, "text/plain", "\uFEFFПривет".getBytes(UTF_16LE))
                .statusCode())
        .isEqualTo(202);
    assertThat(bodyOf(acknowledged()))
        .matches(".*0008\\d{14}0c" + hex("Привет".getBytes(UTF_16BE)));
    assertThat(
            post("/v1/pushes?" + TO_BOB, "text/plain; charset=utf-8", "Grüße".getBytes(ISO_8859_1)))
        .satisfies(
            answer ->
                assertThat(answer.statusCode() + answer.body())
                    .contains("400", "not valid UTF-8 at byte 3"));
  }

  @Test
  void theTestCoresHandsetReadsWhatWasSubmittedOnceItHasRoom() throws Exception {
    scripted = false;
    serve(IMS_SMS);
    TestHandset handset = closing(TestHandset.register(BOB, core.uri()));
    soon().until(() -> get("/v1/recipients/" + BOB).toString().contains("SMS-over-IP"));
    handset.memoryFull(true);
    List<String> texts = List.of("@£$ [5€] {ü}|~^\\\n".repeat(15), "😀 Привет ".repeat(15));
    for (String text : texts) {
      awaitStatus(push(TO_BOB, "text/plain", text), "/detail", "memory");
    }
    handset.memoryFull(false);
    for (String text : texts) {
      ReceivedSms sms = handset.next(Duration.ofSeconds(20)).orElseThrow();
      assertThat(List.of(sms.sender(), sms.parts(), sms.text())).containsExactly("Push", 3, text);
    }
  }
}
