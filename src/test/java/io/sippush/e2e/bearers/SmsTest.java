package io.sippush.e2e.bearers;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.sippush.internal.bearers.common.Notes;
import io.sippush.internal.bearers.sms.SmsBearer;
import io.sippush.internal.bearers.sms.SmsSettings;
import io.sippush.internal.bearers.sms.SmscAddress;
import io.sippush.internal.gateway.model.TelephoneNumbers;
import io.sippush.internal.sip.dispatch.Selector;
import java.io.IOException;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CountDownLatch;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jsmpp.bean.OptionalParameter;
import org.jsmpp.bean.SubmitSm;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class SmsTest extends BearerFixture {
  private static final String PORTS = "0605040b8423f0";
  private static final String LONG = "x".repeat(600);

  private ScriptedSmsc smsc;

  @BeforeEach
  void openSmsc() throws IOException {
    smsc = closing(new ScriptedSmsc());
  }

  private void serveSms() throws Exception {
    int binds = smsc.binds.get();
    serve(sms("sender: Alerts", smsc.port()));
    soon().until(() -> smsc.binds.get() > binds);
  }

  private String nextSms() throws InterruptedException {
    return hex(take(smsc.accepted).getShortMessage());
  }

  @Test
  void shortPushGoesBySmsUntilTheUserRegisters() throws Exception {
    serveSms();
    String id = push("Hi");
    SubmitSm pdu = take(smsc.accepted);
    assertThat(hex(pdu.getShortMessage())).matches(PORTS + "..060383af844869");
    assertThat(List.of(pdu.getEsmClass(), pdu.getDataCoding(), pdu.getRegisteredDelivery()))
        .containsExactly((byte) 0x40, (byte) 4, (byte) 1);
    assertThat(pdu.getSourceAddr() + " " + pdu.getDestAddress()).isEqualTo("Alerts 15550100");
    String expires = get("/v1/pushes/" + id).path("expires").asText();
    assertThat(pdu.getValidityPeriod())
        .matches(expires.replaceAll("\\D", "").substring(2, 14) + "\\d00\\+");
    assertThat(deliveredOver(id)).containsExactly("sms");
    assertThat(status(id).path("evidence").asText()).isEqualTo("network");
    assertThat(charging()).containsPattern(id + ".*network.*sms");

    register();
    assertThat(deliveredOver(push("again"))).containsExactly("sip");
    assertThat(
            deliveredOver(
                push(
                    "app=sms.ua&bearer=sms&delivery=oneshot&to=sip:bob@example.test",
                    "text/plain",
                    "5€")))
        .containsExactly("sms");
    pdu = take(smsc.accepted);
    assertThat(hex(pdu.getShortMessage())).isEqualTo("351b65");
    assertThat(pdu.getEsmClass()).as("datagram mode").isEqualTo((byte) 1);
  }

  @Test
  void longPushesShareOneWakeUpAcrossRestartsAndArriveOverSip() throws Exception {
    serveSms();
    String first = push(LONG);
    assertThat(nextSms()).matches(PORTS + "..0603b4af810102af840000000000");
    awaitStatus(first, "/detail", "wake-up");
    serveSms();
    String second = push(LONG);
    awaitStatus(second, "/detail", "wake-up");
    assertThat(deliveredOver(push("a short one passes them"))).containsExactly("sms");
    assertThat(smsc.accepted).hasSize(1);

    register();
    assertThat(deliveredOver(first)).endsWith("sip").containsOnlyOnce("sms");
    assertThat(deliveredOver(second)).containsOnly("sip");
    assertThat(take(overSip)).asString(UTF_8).isEqualTo(LONG);
  }

  @Test
  void receiptsOfAllSegmentsRaiseTheEvidenceEvenAfterRestart() throws Exception {
    serveSms();
    String id = push("x".repeat(200));
    deliveredOver(id);
    String lost = push("second");
    deliveredOver(lost);
    smsc.receipt(
        "id:0000000001 sub:001 dlvrd:001 submit date:3001010000 done date:3001010000 stat:DELIVRD err:000");
    smsc.receipt("id:2 stat:ENROUTE");
    smsc.receipt("id:3 stat:UNDELIV err:001 text:id:2 stat:DELIVRD");
    assertThat(awaitStatus(lost, "/attempts/1/detail", "UNDELIV").path("evidence").asText())
        .isEqualTo("network");
    assertThat(status(id).path("evidence").asText()).isEqualTo("network");

    serveSms();
    smsc.receipt(
        "",
        new OptionalParameter.Receipted_message_id("2"),
        new OptionalParameter.Message_state((byte) 2));
    awaitStatus(id, "/evidence", "terminal");
  }

  @Test
  void receiptThatOvertakesTheAnswerIsKept() throws Exception {
    serveSms();
    smsc.script.add(() -> smsc.receipt("id:1 stat:DELIVRD"));
    awaitStatus(push("Hi"), "/evidence", "terminal");
  }

  @Test
  void linkThatDropsBetweenSegmentsLosesNothing() throws Exception {
    serveSms();
    smsc.script.addAll(List.of(() -> {}, smsc::dropLink));
    assertThat(deliveredOver(push("x".repeat(200)))).containsExactly("sms", "sms");
    String orphan = nextSms();
    String first = nextSms();
    String second = nextSms();
    assertThat(first.substring(18, 20))
        .isEqualTo(second.substring(18, 20))
        .isNotEqualTo(orphan.substring(18, 20));
    assertThat(first.substring(24) + second.substring(24)).matches("..060383af84(78){200}");
  }

  @Test
  void throttledSegmentIsSentAgainAndWrongNumberIsFinal() throws Exception {
    serveSms();
    smsc.script.addAll(
        List.of(() -> {}, ScriptedSmsc.status(0x58), () -> {}, ScriptedSmsc.status(0x0B)));
    assertThat(deliveredOver(push("x".repeat(200)))).containsExactly("sms");
    assertThat(smsc.accepted).hasSize(2);
    assertThat(awaitStatus(push("Hi"), "/state", "undeliverable").path("detail").asText())
        .contains("ESME_RINVDSTADR");
  }

  @Test
  void fullWindowSendsTheRestToTheNextSmscAndBurstsDrain() throws Exception {
    ScriptedSmsc spare = closing(new ScriptedSmsc());
    spare.refusesBinds = true;
    CountDownLatch stalled = closingLatch();
    IntStream.range(0, 9).forEach(i -> smsc.script.add(stalled::await));
    serve(sms("window: 2, selector: ordered", smsc.port(), spare.port()));
    soon().until(() -> smsc.binds.get() == 1);
    String id =
        push(
            IntStream.range(0, 300)
                .mapToObj(i -> "&to=tel:+1555100" + i)
                .collect(Collectors.joining("", "app=mms.ua", "")),
            "text/plain",
            "Hi");
    soon()
        .until(
            () ->
                smsc.script.size() == 7
                    && get("/v1/pushes/" + id).toString().contains("room at an SMSC"));
    spare.refusesBinds = false;
    soon().until(() -> spare.accepted.size() == 298);
    assertThat(smsc.script).hasSize(7);
    stalled.countDown();
    soon().until(() -> get("/v1/pushes/" + id).path("state").asText().equals("delivered"));
    assertThat(smsc.accepted).hasSize(2);
  }

  private CountDownLatch closingLatch() {
    CountDownLatch latch = new CountDownLatch(1);
    peers.push(latch::countDown);
    return latch;
  }

  @Test
  void pushWaitsForAnSmscWithoutUsingUpAttempts() throws Exception {
    smsc.refusesBinds = true;
    serve(sms("", smsc.port()));
    String id = push("Hi");
    awaitStatus(id, "/detail", "It waits for an SMSC to be bound.");
    smsc.refusesBinds = false;
    assertThat(deliveredOver(id)).containsExactly("sms");
  }

  @Test
  void initiatorThatMayNotSpendSmsWaitsForSip() throws Exception {
    serveSms();
    initiator = "thrifty";
    assertThat(
            post("/v1/pushes?app=mms.ua&bearer=sms&to=" + NUMBER, "text/plain", new byte[1]).body())
        .contains("may not send SMS");
    String id = push("Hi");
    awaitStatus(id, "/attempts/0/outcome", "unavailable");
    register();
    assertThat(deliveredOver(id)).containsOnly("sip");
    assertThat(smsc.accepted).isEmpty();
  }

  @Test
  void papRequirementsAreHonouredOrRefusedWithTheirCodes() throws Exception {
    serveSms();
    register();
    String to = "+15550100/TYPE=PLMN";
    String bySms = "network='GSM' network-required='true' bearer='SMS' bearer-required='true'";
    assertThat(pap("a", to, bySms, "text/plain", "Hi")).contains("\"1001\"");
    assertThat(deliveredOver("a")).containsExactly("sms");
    assertThat(pap("b", to, "bearer='USSD' bearer-required='true'", "text/plain", "Hi"))
        .contains("\"3010\"");
    assertThat(pap("b", to, bySms.replace("GSM", "IMS"), "text/plain", "Hi")).contains("\"3009\"");
    assertThat(pap("b", to, bySms + " delivery-method='confirmed'", "text/plain", "Hi"))
        .contains("\"3007\"");
    assertThat(pap("b", "127.0.0.1/TYPE=IPv4", "", "text/plain", "Hi")).contains("\"2002\"");
    assertThat(
            post("/v1/pushes?app=mms.ua&bearer=wsp&to=" + NUMBER, "text/plain", new byte[1]).body())
        .contains("no such bearer");

    pap("long", to, bySms, "text/plain", LONG);
    awaitStatus("long", "/state", "undeliverable");
    pap("bad", to, bySms, SI, "<si>\n<indication action='shout'/></si>");
    awaitStatus("bad", "/detail", "transformation failure: line 2: action cannot be 'shout'");
    assertThat(papStatus("bad")).contains("\"undeliverable\"", "\"3006\"");
    assertThat(smsc.accepted).hasSize(1);
  }

  @Test
  void gbaPushHasAnotherSessionIdEachTimeOverSmsAndSip() throws Exception {
    serveSms();
    String query = "app=mms.ua&envelope=gpi&to=" + NUMBER;
    String id = push(query, "application/octet-stream", "GPI", "Idempotency-Key", "k");
    assertThat(push(query, "application/octet-stream", "GPI", "Idempotency-Key", "k"))
        .isEqualTo(id);
    int session = get("/v1/pushes/" + id).path("gba-session").asInt(-1);
    assertThat(nextSms())
        .matches(
            PORTS
                + "..061f"
                + hex("application/vnd.3gpp.gba.gpi".getBytes(US_ASCII))
                + "00af8401%04x475049".formatted(session));
    deliveredOver(id);

    serveSms();
    register();
    push(query, "application/octet-stream", "GPI");
    assertThat(hex(take(overSip))).isEqualTo("01%04x475049", (session + 1) & 0xFFFF);
    assertThat(post("/v1/pushes?" + query + "&to=tel:+1", "a/b", new byte[1]).body())
        .contains("one address");
    assertThat(post("/v1/pushes?" + query, "a/b", new byte[0]).body()).contains("1 to 4096 bytes");
  }

  @Test
  void idleLinkIsKeptAliveWithEnquireLink() {
    SmsSettings brisk =
        new SmsSettings(
            List.of(SmscAddress.parse("smpp://u:p@127.0.0.1:" + smsc.port())),
            "",
            TelephoneNumbers.WITHOUT_COUNTRY,
            1,
            1,
            Selector.ORDERED,
            Optional.empty(),
            Duration.ofMillis(300));
    Clock clock = Clock.systemUTC();
    closing(
            new SmsBearer(
                brisk,
                new Notes(news -> {}, clock),
                (id, receipt) -> {},
                Optional.empty(),
                waiting -> {},
                clock))
        .start();
    soon().until(() -> smsc.enquiries.get() >= 2);
  }
}
