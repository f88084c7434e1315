package io.sippush.internal.wap;

import static io.sippush.internal.wap.Requests.NOW;
import static io.sippush.internal.wap.Requests.WRITER;
import static io.sippush.internal.wap.Requests.message;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.sippush.internal.wap.QualityOfService.DeliveryMethod;
import java.util.List;
import java.util.Optional;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.w3c.dom.Element;

class PapWriterTest {
  private static final PapStatus OK = PapStatus.of(PapCode.OK);

  private static String text(Entity entity) {
    return new String(entity.body(), ISO_8859_1);
  }

  private static PapMessage notification(DeliveryMethod method, Optional<Entity> response) {
    return new PapMessage.ResultNotification(
        "p",
        "a",
        MessageState.DELIVERED,
        OK,
        NOW,
        NOW.plusSeconds(1),
        Optional.of(QualityOfService.DEFAULT.withDeliveryMethod(method)),
        response);
  }

  @Test
  void aPushResponseIsExactlyThis() {
    PapMessage.ProgressNote note =
        new PapMessage.ProgressNote("stored", Optional.of("n"), Optional.empty());
    Entity entity =
        new PapWriter("ppg", Optional.of("/pap"))
            .write(
                PapVersion.V1_0,
                new PapMessage.PushResponse(
                    "p", PapStatus.of(PapCode.ACCEPTED), NOW, List.of(note)));
    assertThat(entity.contentType()).isEqualTo("application/xml");
    assertThat(text(entity))
        .isEqualTo(
            """
        <?xml version="1.0"?>
        <!DOCTYPE pap PUBLIC "-//WAPFORUM//DTD PAP 1.0//EN" "http://www.wapforum.org/DTD/pap_1.0.dtd">
        <pap>
        <push-response push-id="p" sender-address="/pap" sender-name="ppg" reply-time="2030-01-02T03:04:05Z">
        <progress-note stage="stored" note="n"/>
        <response-result code="1001" desc="Accepted for processing"/>
        </push-response>
        </pap>
        """);
  }

  @Test
  void resultsListTheirAddressesAndQuality() {
    QualityOfService quality =
        new QualityOfService(
            QualityOfService.Priority.LOW,
            DeliveryMethod.CONFIRMED,
            Optional.empty(),
            false,
            Optional.of("SMS"),
            true);
    PapMessage.StatusQueryResult result =
        new PapMessage.StatusQueryResult(
            MessageState.CANCELLED, OK, Optional.of(NOW), List.of("a", "b"), Optional.of(quality));
    assertThat(
            text(
                WRITER.write(
                    PapVersion.V2_0, new PapMessage.StatusQueryResponse("p", List.of(result)))))
        .contains(
            "PAP 2.0//EN",
            "[<?wap-pap-ver supported-versions=\"2.2,2.1,2.0,1.*\"?>]>",
            """
        <statusquery-response push-id="p">
        <statusquery-result event-time="2030-01-02T03:04:05Z" message-state="cancelled" code="1000" desc="OK">
        <address address-value="a"/>
        <address address-value="b"/>
        <quality-of-service priority="low" delivery-method="confirmed" bearer="SMS" bearer-required="true"/>
        </statusquery-result>
        """);
    assertThat(
            text(
                WRITER.write(
                    PapVersion.V2_0,
                    new PapMessage.CancelResponse(
                        "p", List.of(new PapMessage.CancelResult(OK, List.of("a")))))))
        .contains("<cancel-result code=\"1000\" desc=\"OK\">\n<address address-value=\"a\"/>");
  }

  @Test
  void aTerminalsReplyIsTheSecondPartAndItsTypeCannotAddHeaders() {
    Entity reply = new Entity("a/b\r\nX: y", new byte[] {0, -1});
    Entity entity =
        WRITER.write(
            PapVersion.V2_1,
            notification(DeliveryMethod.CONFIRMED_WITH_RESPONSE, Optional.of(reply)));
    String boundary =
        entity
            .contentType()
            .replaceAll("multipart/related; boundary=(.*); type=\"application/xml\"", "--$1");
    assertThat(text(entity))
        .startsWith(boundary + "\r\nContent-Type: application/xml\r\n\r\n<?xml")
        .contains(
            "received-time=\"2030-01-02T03:04:05Z\" event-time=\"2030-01-02T03:04:06Z\"",
            "\"confirmed-with-response\"")
        .endsWith(
            "\r\n"
                + boundary
                + "\r\nContent-Type: a/b  X: y\r\n\r\n\0\u00FF\r\n"
                + boundary
                + "--\r\n");
  }

  @Test
  void capabilitiesAreTheSecondPart() {
    Entity profile = new Entity("application/xml", "<rdf/>".getBytes(UTF_8));
    assertThat(
            text(
                WRITER.write(
                    PapVersion.V2_0,
                    new PapMessage.CapabilitiesResponse(
                        Optional.of("q"), OK, "a", Optional.of(profile)))))
        .containsSubsequence(
            "<ccq-response query-id=\"q\" code=\"1000\"",
            "address-value=\"a\"",
            "\r\n\r\n<rdf/>\r\n--");
  }

  @ParameterizedTest
  @CsvSource({
    "V1_0, 2008, 3003",
    "V2_0, 2008, 2008",
    "V1_0, 3011, 3001",
    "V2_0, 3012, 3007",
    "V2_1, 3012, 3012"
  })
  void anOlderVersionGetsACodeThatItHas(PapVersion version, int code, String written) {
    PapStatus status = PapStatus.of(PapCode.of(code).orElseThrow());
    assertThat(text(WRITER.refusal(new PapRequest.Cancel(version, "p", List.of()), status, NOW)))
        .contains("<cancel-result code=\"" + written);
  }

  @ParameterizedTest
  @CsvSource({
    "V2_0, ONESHOT, unconfirmed",
    "V1_0, CONFIRMED_WITH_RESPONSE, confirmed",
    "V2_1, ONESHOT, oneshot"
  })
  void anOlderVersionGetsAMethodThatItHas(
      PapVersion version, DeliveryMethod method, String written) {
    assertThat(text(WRITER.write(version, notification(method, Optional.empty()))))
        .contains("delivery-method=\"" + written + "\"");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
      <push-message push-id='p'><address address-value='?'/>|push-response|2002
      <cancel-message push-id='p'><address address-value='?'/>|cancel-response|2002
      <statusquery-message push-id='p' a='b'>|statusquery-response|2000
      <ccq-message><address address-value='?'/>|ccq-response|2002
      <ccq-message/>|badmessage-response|2000
      <push-message>|badmessage-response|2000
      <push-message push-id='p'><a b>|badmessage-response|2000
      <push-response/>|badmessage-response|2000
      """)
  void aRefusalHasTheKindOfItsRequestWhereThatIsKnown(String request, String element, String code)
      throws Exception {
    Entity answer = WRITER.refusal(Requests.refused("<pap>" + request + "</pap>"), NOW);
    assertThat(message(answer).getTagName()).isEqualTo(element);
    assertThat(text(answer)).contains("code=\"" + code + "\"");
  }

  @Property(seed = "3")
  void anyTextComesBackFromAnotherParserAsText(@ForAll String random) throws Exception {
    String text = random + "\"/><a b='&amp;\r\n\t😀\0\uD800";
    Element response =
        message(WRITER.write(PapVersion.V2_2, new PapMessage.PushResponse(text, OK, NOW)));
    assertThat(response.getAttribute("push-id"))
        .isEqualTo(
            text.replaceAll(
                "[^\\t\\n\\r -\\uD7FF\\uE000-\\uFFFD\\x{10000}-\\x{10FFFF}]", "\uFFFD"));
  }
}
