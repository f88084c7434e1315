package io.sippush.internal.wap;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.HexFormat;
import java.util.Map;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class WspPushTest {
  private static WspPush push(String type, String body) {
    return new WspPush(ApplicationId.DEFAULT, type, Map.of(), body.getBytes(UTF_8));
  }

  private static String hex(WspPush push) {
    return HexFormat.of().formatHex(push.encode(1));
  }

  @Test
  void serviceIndicationIsTokenisedAndItsDatesLoseOnlyWholeZeroOctets() throws Exception {
    String si =
        """
        <si><indication href="http://www.example.com/a" si-id="1" action="signal-high"
          created="2026-01-10T12:30:45Z" si-expires="2026-01-20T00:00:00Z">
            Hi
        </indication></si>""";
    assertThat(hex(push("text/vnd.wap.si", si).compiled()))
        .isEqualTo(
            "010603aeaf8202056a0045c60d036578616d706c6500850361001103310008"
                + "0ac3072026011012304510c3042026012001034869000101");
  }

  @Test
  void serviceLoadingAndCacheOperationAreTokenised() throws Exception {
    assertThat(
            hex(
                push("Text/VND.wap.SL", "<SL href='https://example.org/' action='Execute-High'/>")
                    .compiled()))
        .isEqualTo("010603b0af8202066a00850b036578616d706c6500880601");
    assertThat(
            hex(
                push("text/vnd.wap.co", "<co><invalidate-service uri='http://example.net/'/></co>")
                    .compiled()))
        .isEqualTo("010603b2af8202076a00458706036578616d706c6500870101");
  }

  @Test
  void otherEncodingsAndInternalEntitiesBecomeUtf8() throws Exception {
    byte[] si =
        "<!DOCTYPE si [<!ENTITY e 'é'>]><si><indication>&e;</indication></si>".getBytes(ISO_8859_1);
    WspPush push =
        new WspPush(ApplicationId.DEFAULT, "text/vnd.wap.si; charset=ISO-8859-1", Map.of(), si);
    assertThat(hex(push.compiled())).isEqualTo("010603aeaf8202056a00454603c3a9000101");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      value = {
        "si|<si>~<indication action='signal-highest'/></si>|line 2: action cannot be 'signal-highest'",
        "si|<si>~~<indication created='2026-09-31T00:00:00Z'/></si>|line 3: created is '2026-09-31T00:00:00Z'",
        "si|<si><indication colour='red'/></si>|line 1: indication has no attribute 'colour'",
        "si|<si><indication>~<b/></indication></si>|line 2: the element 'b' is unknown",
        "si|<si/>|line 1: si may not hold nothing",
        "si|<si>~<indication></si>|line 2: not well-formed XML",
        "si|<sl href='x'/>|line 1: the root is 'sl', not 'si'",
        "sl|<sl/>|line 1: sl lacks its href",
        "sl|<sl href='x'>hello</sl>|line 1: sl may not hold text"
      })
  void contentThatCannotBeEncodedNamesThePlace(String type, String xml, String message) {
    assertThatThrownBy(() -> push("text/vnd.wap." + type, xml.replace('~', '\n')).compiled())
        .isInstanceOf(TransformationException.class)
        .hasMessageStartingWith(message);
  }

  @ParameterizedTest
  @CsvSource({
    "text/plain; charset=UTF-8, mms.ua, 06038381eaaf84",
    "a/b, 0x9000, 08612f6200af029000",
    "a/b; c=d, x:y, 0e08612f620063006400af783a7900",
    "application/vnd.omaloc-supl-init, ulp.ua, 0603020312af90",
    "application/vnd.wap.connectivity-wbxml; MAC=AB; SEC=USERPIN, wml.ua, 0a07b6918192414200af82"
  })
  void typesAndApplicationsGoByNumberWhereTheyHaveOne(
      String type, String application, String head) {
    assertThat(hex(new WspPush(ApplicationId.parse(application), type, Map.of(), new byte[0])))
        .isEqualTo("0106" + head);
  }

  @Test
  void headersAreBinaryAndLongOnesGetTwoLengthOctets() {
    Map<String, String> headers = new TreeMap<>();
    headers.put("Date", "Thu, 01 Jan 2026 00:00:00 GMT");
    headers.put("X-A", "b".repeat(114));
    assertThat(hex(new WspPush(ApplicationId.DEFAULT, "text/plain", headers, new byte[0])))
        .isEqualTo("0106810083af8292046955b900582d4100" + "62".repeat(114) + "00");
  }

  @Test
  void sessionInitiationRequestNamesTheWaitingApplication() {
    assertThat(hex(SessionInitiationRequest.of(ApplicationId.parse("mms.ua"))))
        .isEqualTo("010603b4af810102af840000000000");
  }

  @Test
  void gpiEnvelopeHasVersionOneAndTheSessionId() {
    assertThat(GpiEnvelope.wrap(0xABCD, new byte[] {7})).containsExactly(1, 0xAB, 0xCD, 7);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "2026-01-10T14:30:45+02:00",
        "2026-01-10T07:00:45-0530",
        "2026-01-10t12:30:45.250z"
      })
  void dateWithAnOffsetOrAFractionBecomesUtc(String date) throws Exception {
    assertThat(
            hex(
                push("text/vnd.wap.si", "<si><indication created='" + date + "'/></si>")
                    .compiled()))
        .contains("0ac30720260110123045");
  }

  @Test
  void provisioningSwitchesCodePagesAndKeepsUnknownNamesAndSpaces() throws Exception {
    String document =
        """
        <wap-provisioningdoc version="1.0"><characteristic type="APPLICATION">
        <parm name="APPID" value="w4"/><parm name="BEARER" value="GSM-GPRS"/><parm name="X" value=" APN"/>
        </characteristic></wap-provisioningdoc>""";
    assertThat(hex(push("text/vnd.wap.connectivity-xml", document).compiled()))
        .isEqualTo(
            "010603b6af82020b6a00"
                + "c54601"
                + "c600015501"
                + "87360000060377340001"
                + "871006ab01"
                + "870503580006032041504e0001"
                + "0101");
  }

  @Test
  void provisioningWithAMacStaysAsItWasSigned() throws Exception {
    WspPush signed =
        push("text/vnd.wap.connectivity-xml; SEC=USERPIN; MAC=AB", "<wap-provisioningdoc/>");
    assertThat(signed.compiled()).isSameAs(signed);
  }

  @Test
  void emailNotificationIsTokenised() throws Exception {
    String emn = "<emn mailbox='mailat:a@b.com' timestamp='2026-04-16T06:40:00Z'/>";
    assertThat(hex(push("text/vnd.wap.emn+xml", emn).compiled()))
        .isEqualTo("0106060302030aaf82020d6a00" + "8507036140620085" + "05c30620260416064001");
  }
}
