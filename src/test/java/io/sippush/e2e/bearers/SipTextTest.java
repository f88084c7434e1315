package io.sippush.e2e.bearers;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.sippush.internal.sip.testing.Raw;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SipTextTest extends ScriptedScscfFixture {
  private static final String TO_BOB = "app=wml.ua&to=" + BOB;
  private static final String LINPHONE = ";+org.linphone.specs=\"lime\"";
  private static final String LONG = "0123456789".repeat(100);

  private static void assertPlain(Raw message, String text) {
    assertThat(message.header("Content-Type")).isEqualTo("text/plain;charset=UTF-8");
    assertThat(message.text()).doesNotContain("Accept-Contact", "Push-ID", "P-Asserted-Service");
    assertThat(new String(message.body().getBytes(ISO_8859_1), UTF_8)).isEqualTo(text);
  }

  private static int fetch(Raw indirect) throws Exception {
    return HttpClient.newHttpClient()
        .send(
            HttpRequest.newBuilder(URI.create(indirect.find("URL=\"([^\"]+)"))).build(),
            HttpResponse.BodyHandlers.discarding())
        .statusCode();
  }

  @Test
  void aClientWithOnlyUnrelatedTagsGetsPlainTextInUtf8() throws Exception {
    serve("sip-text:", IMS_SMS);
    registers(LINPHONE);
    post(
        "/v1/pushes?" + TO_BOB,
        "text/plain",
        "“Grüße”".getBytes("windows-1252"),
        "Idempotency-Key",
        "k");
    Raw message = message();
    assertPlain(message, "“Grüße”");
    message.respond("200 OK");
    assertThat(deliveredOver("k")).containsExactly("sip-text");

    awaitStatus(push(TO_BOB, "text/html", "<b>Hi</b>"), "/detail", "they take no pushes at all");
    awaitStatus(
        push(TO_BOB, "text/plain", LONG),
        "/detail",
        "by sip-text, the text would make a MESSAGE of over 1300 bytes");
    assertNoMessageWaits();
  }

  @ParameterizedTest
  @ValueSource(strings = {"", LINPHONE})
  void textThatSipPushWouldTurnIntoAUrlGoesWhole(String tags) throws Exception {
    serve("sip-text: {max-size: 1300}");
    registers(tags);
    String id = push(TO_BOB, "text/plain", LONG.substring(200));
    Raw message = message();
    assertPlain(message, LONG.substring(200));
    assertThat(message.transport()).isEqualTo("UDP");
    assertThat(message.text().length()).isLessThanOrEqualTo(1300);
    message.respond("200 OK");
    assertThat(deliveredOver(id)).containsExactly("sip-text");
  }

  @Test
  void textThatNeedsDecodingIsNotLeftToAClientThatHasNotSaidWhatItTakes() throws Exception {
    serve("sip-text: {}");
    registersWithoutABody();
    post("/v1/pushes?" + TO_BOB, "text/plain", "Grüße".getBytes("UTF-16"));
    assertPlain(message(), "Grüße");
  }

  @Test
  void aClientThatTakesNoResourceIsSentNoUrlThoughTheUserMayHaveOtherTerminals() throws Exception {
    serve("sip-text: {}");
    registersWithoutABody();
    registers(LINPHONE);
    awaitStatus(push(TO_BOB, "text/plain", LONG), "/detail", "over 1300 bytes");
    assertNoMessageWaits();
  }

  @Test
  void over1300BytesItLeavesByTcpOrNotAtAll() throws Exception {
    serve("sip-text: {max-size: 2000}");
    registers(LINPHONE);
    String id = push(TO_BOB, "text/plain", LONG);
    Raw message = message();
    assertPlain(message, LONG);
    assertThat(message.transport()).isEqualTo("TCP");
    message.respond("200 OK");
    deliveredOver(id);

    scscf.refuseTcp();
    serve("sip-text: {max-size: 2000}");
    awaitStatus(push(TO_BOB + "&bearer=sip-text", "text/plain", LONG), "/detail", "needs TCP");
    push(TO_BOB + "&bearer=sip-text", "text/plain", "short");
    assertPlain(message(), "short");
  }

  @Test
  void a415LeadsToTheNextWayAndIsFinalOnlyAtTheLast() throws Exception {
    serve("sip-text: {}");
    registersWithoutABody();
    String id = push(TO_BOB + "&mode=indirect", "text/plain", "Hi");
    message().respond("415 Unsupported Media Type", "Accept: text/plain");
    Raw plain = message();
    assertPlain(plain, "Hi");
    plain.respond("200 OK");
    assertThat(deliveredOver(id)).containsExactly("sip", "sip-text");

    String refused = push(TO_BOB, "text/plain", "Hi");
    message().respond("415 Unsupported Media Type");
    message().respond("403 Forbidden");
    assertThat(awaitStatus(refused, "/state", "undeliverable").path("detail").asText())
        .contains("415", "by sip-text, 403");
    assertNoMessageWaits();
  }

  @Test
  void aPushReceiverIsSentNoPlainTextUnlessItIsOneThatNeverSaidSo() throws Exception {
    serve("sip-text: {}");
    registersWithoutABody();
    String id = push(TO_BOB, "text/plain", LONG.substring(200));
    message().respond("403 Forbidden");
    Raw indirect = message();
    assertThat(fetch(indirect)).isEqualTo(200);
    indirect.respond("200 OK");
    assertThat(deliveredOver(id)).containsExactly("sip-text", "sip");

    registers(";+g.oma.pusheventapp=\"mms.ua\"");
    awaitStatus(push(TO_BOB, "text/plain", "Hi"), "/detail", "they take mms.ua");
    assertNoMessageWaits();
  }

  @Test
  void aUrlCountsOnlyOnceFetchedUnlessTheTerminalAnnouncedTheResource() throws Exception {
    serve();
    registersWithoutABody();
    String id = push(TO_BOB, "text/plain", LONG);
    Raw indirect = message();
    indirect.respond("200 OK");
    assertThat(awaitStatus(id, "/detail", "It waits for a fetch").path("state").asText())
        .isEqualTo("pending");
    String later = push(TO_BOB, "text/plain", "passes it");
    message().respond("200 OK");
    deliveredOver(later);
    assertThat(fetch(indirect)).isEqualTo(200);
    assertThat(awaitStatus(id, "/state", "delivered").path("evidence").asText())
        .isEqualTo("fetched");

    String unfetched = push(TO_BOB, "text/plain", LONG);
    message().respond("200 OK");
    awaitStatus(unfetched, "/detail", "It waits for a fetch");
    registers(";+g.oma.pusheventapp=\"wml.ua\"");
    message().respond("200 OK");
    assertThat(awaitStatus(unfetched, "/state", "delivered").path("evidence").asText())
        .isEqualTo("terminal");
  }
}
