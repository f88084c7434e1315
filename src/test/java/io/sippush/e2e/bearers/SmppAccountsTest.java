package io.sippush.e2e.bearers;

import static io.sippush.e2e.bearers.RawSmsc.DATA_SM;
import static io.sippush.e2e.bearers.RawSmsc.DELIVER_SM;
import static io.sippush.e2e.bearers.RawSmsc.ascii;
import static io.sippush.e2e.bearers.RawSmsc.tlv;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.sippush.internal.sip.testing.Certificates;
import java.io.IOException;
import java.net.SocketTimeoutException;
import java.nio.file.Files;
import java.security.KeyStore;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import javax.net.ServerSocketFactory;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

/** What real SMSC accounts want, and what they send back. */
class SmppAccountsTest extends BearerFixture {
  private static final String TEXT = "app=sms.ua&bearer=sms&to=" + NUMBER;
  private static final String AWAITED = TEXT + "&await-receipt=true";
  private static final int RECEIPTED_ID = 0x001E;
  private static final int PAYLOAD = 0x0424;
  private static final int STATE = 0x0427;

  private RawSmsc smsc;

  @BeforeEach
  void openSmsc() throws IOException {
    smsc = closing(new RawSmsc(ServerSocketFactory.getDefault()));
  }

  private int bind(String parameters) throws Exception {
    serve(
        "country: GB",
        "sms: {sender: Push, smscs: ['smpp://u:p@127.0.0.1:"
            + smsc.port()
            + "?"
            + parameters
            + "']}");
    return smsc.acceptBind();
  }

  private String taken(String query, String messageId) throws Exception {
    String id = push(query, "text/plain", "Hi");
    smsc.acceptSubmit(messageId);
    awaitStatus(id, "/attempts/0/call-id", messageId);
    return id;
  }

  @ParameterizedTest
  @CsvSource({"decimal, a, 10, 0000000010", "hexadecimal, 16, 10, 10", "same, 0A, 10, 0000000a"})
  void aReceiptCreditsThePushThatTheAccountMeans(
      String ids, String meant, String other, String reported) throws Exception {
    bind("receipt-ids=" + ids);
    String first = taken(TEXT, meant);
    String second = taken(TEXT, other);
    smsc.report(DELIVER_SM, "id:" + reported + " stat:DELIVRD", "");
    awaitStatus(first, "/evidence", "terminal");
    assertThat(status(second).path("evidence").asText()).isEqualTo("network");
  }

  static Stream<Arguments> receipts() {
    String id = tlv(RECEIPTED_ID, ascii("7") + "00");
    return Stream.of(
        Arguments.of(DATA_SM, "", id + tlv(STATE, "02"), "delivered"),
        Arguments.of(DATA_SM, "", tlv(PAYLOAD, ascii("id:7 stat:UNDELIV")), "undeliverable"),
        Arguments.of(
            DELIVER_SM,
            "",
            tlv(PAYLOAD, ascii("id:7 stat:DELIVERED text:stat:FAILED")),
            "delivered"),
        Arguments.of(DELIVER_SM, "id:7 stat:REJECTED", "", "undeliverable"),
        Arguments.of(DELIVER_SM, "ID:7 Stat:failed err:034", "", "undeliverable"),
        Arguments.of(DELIVER_SM, "id:7,sub:001,stat:EXPIRED,err:0", "", "expired"),
        Arguments.of(DELIVER_SM, "id:7 stat:UNKNOWN", "", "timeout"),
        Arguments.of(
            DELIVER_SM,
            "id:7 stat:DELIVRD",
            tlv(STATE, "") + tlv(0x1400, "ff") + "001e000938",
            "delivered"),
        Arguments.of(DELIVER_SM, "id:7 stat:DELIVRD", id + "04", "delivered"));
  }

  @ParameterizedTest
  @MethodSource("receipts")
  void anAwaitedReceiptInAnyFormIsAnsweredAndEndsThePush(
      int command, String text, String tlvs, String state) throws Exception {
    bind("system-type=WAP");
    String id = taken(AWAITED, "7");
    smsc.report(DELIVER_SM, "id:7 stat:ACCEPTD", "");
    assertThat(status(id).toString()).contains("pending", "It waits for a receipt from the SMSC");
    smsc.report(command, text, tlvs);
    awaitStatus(id, "/state", state);
    assertThat(charging()).containsPattern(id + ".*" + state + ".*sms");
  }

  @Test
  void aTransmitterAndAReceiverAreBoundApart() throws Exception {
    RawSmsc receiver = closing(new RawSmsc(ServerSocketFactory.getDefault()));
    assertThat(bind("bind=separate&receiver-port=" + receiver.port()))
        .isEqualTo(RawSmsc.BIND_TRANSMITTER);
    assertThat(receiver.acceptBind()).isEqualTo(RawSmsc.BIND_RECEIVER);
    String id = taken(AWAITED, "7");
    receiver.report(DATA_SM, "", tlv(PAYLOAD, ascii("id:7 stat:DELIVRD")));
    awaitStatus(id, "/state", "delivered");
  }

  @ParameterizedTest
  @CsvSource({
    "validity=none, 0500, 0101447700900124, '', 01, 00007e",
    "validity=relative&alphabet=latin-1, 0500, 0101447700900124, 00000[01]\\d{6}000R, 01, 0040fc",
    "validity=none&alphabet=gsm-packed&bind=transmitter, 0500, 0101447700900124, '', 00, 00003f",
    "validity=none&alphabet=ascii&source-ton=3&source-npi=9&dest-ton=2&dest-npi=8, 0309, 02087700900124, '', 01, 08004000fc"
  })
  void submitSmIsWrittenAsTheAccountWants(
      String parameters,
      String source,
      String destination,
      String validity,
      String receipt,
      String codingAndText)
      throws Exception {
    bind(parameters);
    push("app=sms.ua&ttl=1d&to=tel:%2B44%20(0)7700%20900124", "text/plain", "@ü");
    Matcher submit =
        Pattern.compile(
                "00"
                    + source
                    + ascii("Push")
                    + "00"
                    + destination.substring(0, 4)
                    + ascii(destination.substring(4))
                    + "00"
                    + "000000"
                    + "00"
                    + "((?:[1-9].)*)00"
                    + receipt
                    + "00"
                    + codingAndText.substring(0, 2)
                    + "00.."
                    + codingAndText.substring(2))
            .matcher(smsc.acceptSubmit("1"));
    assertThat(submit.matches()).as(submit.toString()).isTrue();
    assertThat(HexFormat.of().parseHex(submit.group(1))).asString(US_ASCII).matches(validity);
  }

  @Test
  void anAccountForNationalNumbersGetsAForeignOneWholeAndOneWithoutReceiptsIsNotWaitedFor()
      throws Exception {
    bind("dest_ton=2&bind=transmitter");
    String id = push(AWAITED, "text/plain", "Hi");
    assertThat(smsc.acceptSubmit("1")).contains("0101" + ascii("15550100") + "00");
    assertThat(awaitStatus(id, "/state", "delivered").path("evidence").asText())
        .isEqualTo("network");
  }

  @Test
  void theSmscWritesTheHeaderFromSarParametersOrOnePayload() throws Exception {
    String ports = tlv(0x020A, "23f0") + tlv(0x020B, "0b84");
    bind("concatenation=sar&validity=none");
    push("app=mms.ua&bearer=sms&to=" + NUMBER, "text/plain", "x".repeat(200));
    String head = ".*" + ascii("15550100") + "00" + "000000" + "0000" + "01000400";
    assertThat(smsc.acceptSubmit("1"))
        .matches(
            head
                + "80..060383af84(78){122}"
                + ports
                + "020c000200.."
                + tlv(0x020E, "02")
                + tlv(0x020F, "01"));
    assertThat(smsc.acceptSubmit("2"))
        .matches(head + "4e(78){78}" + ports + ".*" + tlv(0x020F, "02"));

    bind("concatenation=payload&validity=none");
    String id = push("app=mms.ua&bearer=sms&to=" + NUMBER, "text/plain", "x".repeat(200));
    assertThat(smsc.acceptSubmit("3"))
        .matches(head + "00" + ports + "042400ce..060383af84(78){200}");
    deliveredOver(id);
  }

  @Test
  void tlsNeedsATrustedCertificateWithTheSmscsName() throws Exception {
    KeyStore.PrivateKeyEntry identity = Certificates.create(folder, "localhost");
    Files.writeString(
        folder.resolve("smsc.pem"),
        "-----BEGIN CERTIFICATE-----\n"
            + Base64.getMimeEncoder().encodeToString(identity.getCertificate().getEncoded())
            + "\n-----END CERTIFICATE-----\n");
    for (String account :
        List.of(
            "localhost:%d']}",
            "127.0.0.1:%d'], trust: smsc.pem}", "localhost:%d'], trust: smsc.pem}")) {
      smsc = closing(new RawSmsc(Certificates.context(identity).getServerSocketFactory()));
      serve("sms: {smscs: ['smpps://u:p@" + account.formatted(smsc.port()));
      if (account.startsWith("localhost") && account.contains("trust")) {
        assertThat(smsc.acceptBind()).isEqualTo(RawSmsc.BIND_TRANSCEIVER);
      } else {
        assertThatThrownBy(smsc::acceptBind)
            .isInstanceOf(IOException.class)
            .isNotInstanceOf(SocketTimeoutException.class);
      }
    }
    deliveredOver(taken(TEXT, "1"));
  }
}
