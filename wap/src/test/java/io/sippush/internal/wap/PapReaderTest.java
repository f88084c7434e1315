package io.sippush.internal.wap;

import static io.sippush.internal.wap.Requests.ADDRESS;
import static io.sippush.internal.wap.Requests.CONTROL;
import static io.sippush.internal.wap.Requests.bytes;
import static io.sippush.internal.wap.Requests.doctype;
import static io.sippush.internal.wap.Requests.push;
import static io.sippush.internal.wap.Requests.readPush;
import static io.sippush.internal.wap.Requests.refused;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.sun.net.httpserver.HttpServer;
import io.sippush.internal.wap.QualityOfService.DeliveryMethod;
import io.sippush.internal.wap.QualityOfService.Priority;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.URI;
import java.nio.charset.Charset;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PapReaderTest {
  private static String cancelledId(String contentType, byte[] body) throws IOException {
    return ((PapRequest.Cancel) PapReader.read(contentType, new ByteArrayInputStream(body)))
        .pushId();
  }

  @Test
  void everyAttributeOfAPushIsRead() throws IOException {
    PapRequest.Push push =
        readPush(
            push(
                """
        replace-push-id="p0" replace-method="pending-only" source-reference="a &amp; b"
        deliver-before-timestamp="2030-02-01T00:00:00Z" deliver-after-timestamp="2030-01-01T00:00:00Z"
        ppg-notify-requested-to="https://pi.test/n?a=1" progress-notes-requested="true"
        """,
                ADDRESS
                    + """
        <address address-value="wappush=bob/type=user@x"> </address>
        <quality-of-service priority="HIGH" delivery-method="confirmed-with-response"
            network="gsm" network-required="true" bearer="sms"/>
        """));
    assertThat(push.pushId()).isEqualTo("p1");
    assertThat(push.replacePushId()).contains("p0");
    assertThat(push.replaceMethod()).isEqualTo(PapRequest.ReplaceMethod.PENDING_ONLY);
    assertThat(push.sourceReference()).contains("a & b");
    assertThat(push.deliverBefore()).contains(Instant.parse("2030-02-01T00:00:00Z"));
    assertThat(push.deliverAfter()).contains(Instant.parse("2030-01-01T00:00:00Z"));
    assertThat(push.notifyTo()).contains(URI.create("https://pi.test/n?a=1"));
    assertThat(push.progressNotesRequested()).isTrue();
    assertThat(push.addresses()).extracting(ClientAddress::type).containsExactly("PLMN", "USER");
    assertThat(push.qualityOfService())
        .contains(
            new QualityOfService(
                Priority.HIGH,
                DeliveryMethod.CONFIRMED_WITH_RESPONSE,
                Optional.of("gsm"),
                true,
                Optional.of("sms"),
                false));
  }

  @Test
  void whatIsLeftOutOrEmptyTakesItsDefault() throws IOException {
    PapRequest.Push push =
        readPush(push("ppg-notify-requested-to='' xmlns=''", ADDRESS + "<Quality-Of-Service/>"));
    assertThat(push.version()).isEqualTo(PapVersion.V1_0);
    assertThat(push.notifyTo()).isEmpty();
    assertThat(push.replaceMethod()).isEqualTo(PapRequest.ReplaceMethod.ALL);
    assertThat(push.qualityOfService()).contains(QualityOfService.DEFAULT);
  }

  @Test
  void queriesAreBareXmlUnderAnyType() throws IOException {
    assertThat(PapReader.read(null, bytes("<pap><statusquery-message push-id='p'/></pap>")))
        .isEqualTo(new PapRequest.StatusQuery(PapVersion.V1_0, "p", List.of()));
    String ccq =
        "<pap><ccq-message query-id='q' app-id='2'><address address-value='a'/></ccq-message></pap>";
    assertThat(PapReader.read("application/x-www-form-urlencoded", bytes(ccq)))
        .isEqualTo(
            new PapRequest.CapabilitiesQuery(
                PapVersion.V1_0,
                Optional.of("q"),
                Optional.of(ApplicationId.DEFAULT),
                ClientAddress.parse("a")));
  }

  @ParameterizedTest
  @CsvSource({
    "'', V1_0",
    "1.0, V1_0",
    "1.1, V1_0",
    "2.0, V2_0",
    "2.1, V2_1",
    "2.2, V2_2",
    "2.3, V2_2"
  })
  void theVersionComesFromThePublicId(String number, PapVersion version) throws IOException {
    assertThat(readPush(doctype(number, "") + CONTROL).version()).isEqualTo(version);
  }

  @Test
  void anUnknownVersionIsRefusedInTheNewestThatBothSidesHave() {
    PapException fault =
        refused(doctype("3.0", "<?wap-pap-ver supported-versions='3.0, 2.1,1.*'?>") + CONTROL);
    assertThat(fault.status().code()).isEqualTo(PapCode.VERSION_NOT_SUPPORTED);
    assertThat(fault.version()).isEqualTo(PapVersion.V2_1);
  }

  @ParameterizedTest
  @CsvSource({
    "2030-05-06t07:08:09z, 2030-05-06T07:08:09Z",
    "2030-09-31T13:30:00Z, 2030-10-01T13:30:00Z",
    "2030-05-06T07:08:09.250+02:00, 2030-05-06T05:08:09Z"
  })
  void timesWhoseMeaningIsPlainAreRead(String written, Instant meant) throws IOException {
    assertThat(
            readPush(push("deliver-before-timestamp='" + written + "'", ADDRESS)).deliverBefore())
        .contains(meant);
  }

  @ParameterizedTest
  @CsvSource({
    "deliver-after-timestamp, 2030-05-06T07:08:09",
    "deliver-after-timestamp, 2030-13-06T07:08:09Z",
    "deliver-before-timestamp, 2030-05-32T07:08:09Z",
    "replace-method, some",
    "progress-notes-requested, yes",
    "ppg-notify-requested-to, file:///a",
    "ppg-notify-requested-to, http://u:secret@a b",
    "colour, red",
    "replace-push-id, a&#10;b"
  })
  void aBadAttributeIsNamedWithItsElementPushAndVersion(String name, String value) {
    PapException fault = refused(doctype("2.0", "") + push(name + "='" + value + "'", ADDRESS));
    assertThat(fault)
        .hasMessageStartingWith("push-message: the attribute '" + name + "'")
        .hasMessageNotContaining("secret");
    assertThat(fault.status().code()).isEqualTo(PapCode.BAD_REQUEST);
    assertThat(fault.id()).contains("p1");
    assertThat(fault.version()).isEqualTo(PapVersion.V2_0);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
      ``|push-message: the element 'address' is missing
      <address/>|address: the attribute 'address-value' is missing
      <address address-value='a'><b/></address>|address: the element 'b' is not allowed here
      hello|push-message: text is not allowed here
      <quality-of-service priority='top'/>|'priority' is 'top', not one of high, medium, low
      <quality-of-service/><quality-of-service/>|'quality-of-service' is not allowed here
      """)
  void aBadChildIsNamed(String children, String message) {
    assertThat(refused(push("", children))).hasMessageContaining(message);
  }

  @Test
  void sizesAndCountsHaveLimits() throws IOException {
    assertThat(readPush(push("", ADDRESS.repeat(10_000))).addresses()).hasSize(10_000);
    assertThat(refused(push("", ADDRESS.repeat(10_001)))).hasMessageContaining("10000 addresses");
    assertThat(refused(CONTROL + " ".repeat(2 << 20))).hasMessageContaining("2097152 bytes");
    assertThat(refused(CONTROL.replace("p1", "p".repeat(513)))).hasMessageContaining("512");
    assertThat(refused(push("source-reference='" + "s".repeat(20_000) + "'", ADDRESS)))
        .hasMessageContaining("8192");
  }

  @Test
  void internalEntitiesExpandWithinBounds() throws IOException {
    String control = CONTROL.replace("p1", "&a;");
    assertThat(readPush(doctype("2.0", "<!ENTITY a 'x&b;'><!ENTITY b 'y'>") + control).pushId())
        .isEqualTo("xy");
    String nested =
        "<!ENTITY a '%s'><!ENTITY b '%s'><!ENTITY c ''>"
            .formatted("&b;".repeat(99), "&c;".repeat(99));
    assertThat(refused(doctype("2.0", nested) + control)).hasMessageContaining("1000");
    assertThat(refused(doctype("2.0", "<!ENTITY % a 'x'>") + CONTROL))
        .hasMessageContaining("parameter entity");
  }

  @Test
  void nothingExternalIsFetched() throws IOException {
    AtomicInteger fetches = new AtomicInteger();
    HttpServer server = HttpServer.create(new InetSocketAddress("127.0.0.1", 0), 0);
    server.createContext(
        "/",
        exchange -> {
          fetches.incrementAndGet();
          exchange.close();
        });
    server.start();
    try {
      String system = "SYSTEM 'http://127.0.0.1:" + server.getAddress().getPort() + "/'";
      String declaring = "<!DOCTYPE pap " + system + " [<!ENTITY e " + system + ">]>";
      readPush("<!DOCTYPE pap " + system + ">" + CONTROL);
      readPush(declaring + CONTROL);
      assertThat(refused(declaring + push("", ADDRESS + "&e;"))).hasMessageContaining("external");
      assertThat(fetches).hasValue(0);
    } finally {
      server.stop(0);
    }
  }

  @ParameterizedTest
  @CsvSource({
    "UTF-8, true, UTF-8",
    "UTF-16LE, true, UTF-16",
    "UTF-16BE, true, UTF-8",
    "UTF-16LE, false, UTF-16",
    "UTF-16BE, false, UTF-16",
    "UTF-32LE, true, UTF-32",
    "UTF-8, false, utf-16",
    "windows-1252, false, windows-1252",
    "ISO-8859-15, false, iso-8859-15"
  })
  void theEncodingIsFoundFromTheMarkOrTheDeclaration(Charset charset, boolean mark, String declared)
      throws IOException {
    String xml =
        "\n<?xml version='1.0' encoding='%s'?><pap><cancel-message push-id='é€'/></pap>"
            .formatted(declared);
    assertThat(cancelledId("application/xml", ((mark ? "\uFEFF" : "") + xml).getBytes(charset)))
        .isEqualTo("é€");
  }

  @Test
  void legacyBytesNeedACharsetAndAreNeverGuessedAt() throws IOException {
    byte[] latin1 = "<pap><cancel-message push-id='é'/></pap>".getBytes(ISO_8859_1);
    assertThat(cancelledId("Text/XML; Charset=\"latin1\"", latin1)).isEqualTo("é");
    assertThatThrownBy(() -> cancelledId("text/xml", latin1))
        .hasMessageContaining("not valid UTF-8 at byte 31");
    assertThatThrownBy(() -> cancelledId("text/xml;charset=x", latin1))
        .hasMessageContaining("unknown encoding 'x'");
  }

  @Test
  void theAnswerToANotificationIsRead() throws IOException {
    String xml =
        "<pap><resultnotification-response push-id='p' code='2000' desc='no'><address address-value='a'/></resultnotification-response></pap>";
    assertThat(PapReader.readNotificationResponse(null, xml.getBytes(UTF_8)))
        .isEqualTo(
            new NotificationResponse(2000, Optional.of("no"), Optional.of("p"), Optional.of("a")));
    assertThatThrownBy(
            () -> PapReader.readNotificationResponse("text/html", "<html/>".getBytes(UTF_8)))
        .isInstanceOf(PapException.class);
  }

  @Property(seed = "1", tries = 3000)
  void aDamagedRequestIsReadOrGetsAWellFormedRefusal(@ForAll long seed) throws Exception {
    Random random = new Random(seed);
    String control =
        "<?xml version='1.0' encoding='UTF-8'?>"
            + doctype("2.1", "<!ENTITY a 'b'>")
            + push(
                "deliver-after-timestamp='2030-01-01T00:00:00Z' source-reference='&a;'", ADDRESS);
    StringBuilder body =
        new StringBuilder(
            Requests.mime(
                control,
                "X-Wap-Application-Id: 4\r\nContent-Transfer-Encoding: base64\r\n\r\naGk="));
    int at = random.nextInt(body.length());
    body.replace(
        at,
        at + random.nextInt(4),
        random.nextBoolean() ? "" : Character.toString(random.nextInt(256)));
    try {
      PapRequest.Push push = Requests.readMime(body.toString());
      Requests.content(push);
      push.content().finish();
      assertThat(push.addresses()).hasSize(1);
    } catch (PapException fault) {
      assertThat(Requests.message(Requests.WRITER.refusal(fault, Requests.NOW)).getTagName())
          .isIn("push-response", "badmessage-response");
    }
  }
}
