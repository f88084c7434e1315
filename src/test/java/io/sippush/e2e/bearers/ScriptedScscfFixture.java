package io.sippush.e2e.bearers;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import io.sippush.internal.sip.testing.Raw;
import io.sippush.internal.sip.testing.RawPeer;
import java.net.URI;
import java.util.HexFormat;
import java.util.stream.Stream;

/** A whole server whose S-CSCF, and every terminal behind that, the test plays byte by byte. */
abstract class ScriptedScscfFixture extends BearerFixture {
  static final String IMS_SMS = "ims-sms: {service-centre: '+15555550100', sender: Push}";
  static final String SMS = "application/vnd.3gpp.sms";
  static final String HANDSET = ";+g.3gpp.smsip;audio";

  final RawPeer scscf = closing(new RawPeer());

  /** False to put the test core in its place. */
  boolean scripted = true;

  @Override
  String coreUri() {
    return scripted ? scscf.uri() + ";transport=udp" : core.uri();
  }

  @Override
  String moreSipKeys() {
    return ", reg-event: off";
  }

  int port() {
    return URI.create(server.sender().sipAddresses().get(0)).getPort();
  }

  /** Registers Bob's one terminal, with the REGISTER and its 200 enclosed. */
  void registers(String tags) throws Exception {
    String contact = "Contact: <sip:192.0.2.7>;expires=600" + tags;
    String register =
        scscf.request("REGISTER", "sip:example.test", "", "To: <" + BOB + ">", contact);
    String ok =
        register
            .replaceFirst(".*", "SIP/2.0 200 OK")
            .replace(contact, contact + "\r\nP-Associated-URI: <" + BOB + ">, <" + NUMBER + ">");
    String part = "--b\r\nContent-Type: message/sip\r\n\r\n";
    thirdPartyRegister(
        part + register + "\r\n" + part + ok + "\r\n--b--\r\n",
        "Content-Type: multipart/mixed;boundary=b");
  }

  void registersWithoutABody() throws Exception {
    thirdPartyRegister("", "Event: registration");
  }

  private void thirdPartyRegister(String body, String header) throws Exception {
    String request =
        scscf.request(
            "REGISTER",
            PSA,
            body,
            "To: <" + BOB + ">",
            "Contact: <" + scscf.uri() + ">",
            "Expires: 600",
            header);
    assertThat(scscf.ask(port(), request).startLine()).contains(" 200 ");
    scscf.sync(port());
    soon().until(() -> get("/v1/recipients/" + BOB).path("presence").asText().equals("registered"));
  }

  Raw message() {
    return scscf.take("MESSAGE");
  }

  void assertNoMessageWaits() {
    scscf.sync(port());
    assertThat(scscf.waiting("MESSAGE")).isEmpty();
  }

  static String bodyOf(Raw message) {
    return hex(message.body().getBytes(ISO_8859_1));
  }

  /** Sends the server a handset's MESSAGE, and gives the status of the answer. */
  int fromHandset(String rp, String... headers) {
    String[] all =
        Stream.concat(Stream.of(headers), Stream.of("Content-Type: " + SMS)).toArray(String[]::new);
    String body = new String(HexFormat.of().parseHex(rp), ISO_8859_1);
    return Integer.parseInt(
        scscf.ask(port(), scscf.request("MESSAGE", PSA, body, all)).find("^SIP/2.0 (\\d+)"));
  }

  static String asserted(String identity) {
    return "P-Asserted-Identity: <" + identity + ">";
  }

  static String inReplyTo(Raw data) {
    return "In-Reply-To: " + data.header("Call-ID");
  }

  static String ack(Raw data) {
    return "02" + bodyOf(data).substring(2, 4);
  }

  /** Takes the next RP-DATA, and acknowledges it as TS 24.341 has it. */
  Raw acknowledged() {
    Raw data = message();
    data.respond("200 OK");
    assertThat(fromHandset(ack(data) + "41020000", asserted(BOB), inReplyTo(data))).isEqualTo(202);
    return data;
  }

  void refused(String causeAndReport) {
    Raw data = message();
    data.respond("200 OK");
    assertThat(
            fromHandset(
                "04" + bodyOf(data).substring(2, 4) + causeAndReport,
                asserted(BOB),
                inReplyTo(data)))
        .isEqualTo(202);
  }
}
