package io.sippush.e2e.bearers;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import io.sippush.internal.sip.testing.FreePorts;
import io.sippush.internal.wap.WspPush;
import java.io.IOException;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.Socket;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** The bearers against Net::SMPP, radclient, tshark, libwbxml and Kannel. */
class BearersIT extends BearerFixture {
  private static final Path ROOT = Path.of(System.getProperty("project.root"));
  private static final String BY_ADDRESS = "127.0.0.1/TYPE=IPv4";

  private record Peer(Process process, Path output) {}

  private Peer start(String... command) throws IOException {
    Path output = Files.createTempFile(folder, "out", ".txt");
    Process process =
        new ProcessBuilder(command)
            .directory(folder.toFile())
            .redirectOutput(output.toFile())
            .redirectError(ProcessBuilder.Redirect.appendTo(folder.resolve("errors.txt").toFile()))
            .start();
    peers.push(() -> process.destroyForcibly().waitFor());
    return new Peer(process, output);
  }

  private String run(int exit, String... command) throws Exception {
    Peer peer = start(command);
    assertThat(peer.process().waitFor(60, TimeUnit.SECONDS)).isTrue();
    assertThat(peer.process().exitValue())
        .as(Files.readString(folder.resolve("errors.txt"), ISO_8859_1))
        .isEqualTo(exit);
    return Files.readString(peer.output());
  }

  /** What tshark makes of packets in hex. */
  private String decode(String transport, String ports, List<String> packets) throws Exception {
    Files.write(
        folder.resolve("dump"),
        packets.stream().map(hex -> "0000" + hex.replaceAll("..", " $0")).toList());
    run(0, "text2pcap", "-q", transport, ports, "dump", "dump.pcap");
    String decoded =
        run(
            0,
            "tshark",
            "-n",
            "-V",
            "-r",
            "dump.pcap",
            "-d",
            "tcp.port==2775,smpp",
            "-o",
            "gsm_sms_ud.port_number_udh_means_wsp:TRUE",
            "-o",
            "smpp.decode_sms_over_smpp:GSM 7-bit");
    assertThat(decoded).doesNotContain("Malformed");
    return decoded;
  }

  @Test
  void netSmppGetsWhatTsharkDecodesToTheSubmissionThoughItDropsTheLink() throws Exception {
    Path log =
        start("perl", ROOT.resolve("src/test/resources/bearers/smsc.pl").toString(), "2").output();
    soon().until(() -> Files.readString(log).endsWith("\n"));
    serve(sms("sender: '+15550123'", Integer.parseInt(Files.readAllLines(log).get(0))));
    String text = "Long enough for two segments. ".repeat(4) + "The end.";
    String id =
        push(
            "app=wml.ua&to=" + NUMBER,
            SI,
            "<si><indication href='http://www.example.com/a'>" + text + "</indication></si>");
    assertThat(awaitStatus(id, "/evidence", "terminal").findValuesAsText("outcome"))
        .containsExactly("failed", "delivered", "delivered");
    deliveredOver(push("app=sms.ua&to=" + NUMBER, "text/plain", "Grüße für 5€ @home"));
    deliveredOver(push("app=sms.ua&to=" + NUMBER, "text/plain; charset=utf-8", "Привет"));
    awaitStatus(push("x".repeat(600)), "/detail", "wake-up");

    List<String> lines = Files.readAllLines(log);
    assertThat(decode("-T", "40000,2775", lines.subList(1, lines.size())))
        .contains(
            "Originator address: 15550123",
            "Recipient address: 15550100",
            "Destination port: UDP/TCP port numbers assigned by IANA without the need to refer to 3GPP (2948)",
            "Message parts: 2",
            "application/vnd.wap.sic",
            "x-wap-application:wml.ua",
            "href='http://www.'",
            "'example'",
            "'" + text + "'",
            "Grüße für 5€ @home",
            "Привет",
            "Session Initiation Request",
            "x-wap-application:mms.ua");
  }

  @Test
  void tsharkReadsHeadersCacheOperationsAndTheGbaPushOfTheCommandLine() throws Exception {
    serve(wsp());
    List<String> packets = new ArrayList<>();
    push(
        "app=wml.ua&to=sip:wap@127.0.0.1",
        "text/vnd.wap.co",
        "<co><invalidate-object uri='https://www.example.org/x'/></co>");
    packets.add(hex(datagram(terminal)));
    push(
        "app=syncml.dm&to=sip:wap@127.0.0.1",
        "text/plain; charset=utf-8",
        "Hi",
        "Last-Modified",
        "Thu, 01 Jan 2026 00:00:00 GMT",
        "X-Wap-Initiator-URI",
        "http://pi.example.test/",
        "Content-Language",
        "en");
    packets.add(hex(datagram(terminal)));
    Files.writeString(folder.resolve("gpi"), "GPI");
    String id =
        run(
                0,
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-XX:TieredStopAtLevel=1",
                "-cp",
                System.getProperty("java.class.path"),
                "io.sippush.internal.server.cli.Main",
                "send",
                "-c",
                "config.yaml",
                "--to",
                "sip:wap@127.0.0.1",
                "--app",
                "0x9071",
                "--bearer",
                "wsp",
                "--envelope",
                "gpi",
                "gpi")
            .strip();
    packets.add(hex(datagram(terminal)));
    assertThat(packets.get(2))
        .endsWith(
            "af02907101%04x475049"
                .formatted(get("/v1/pushes/" + id).path("gba-session").asInt(-1)));
    assertThat(decode("-u", "9200,2948", packets))
        .contains(
            "application/vnd.wap.coc",
            "<invalidate-object",
            "uri='https://www.'",
            "'.org/'",
            "Charset: UTF-8",
            "x-wap-application:syncml.dm",
            "Last-Modified: Jan  1, 2026 00:00:00",
            "Initiator-Uri: http://pi.example.test/",
            "Content-Language: en",
            "Content-Type: application/vnd.3gpp.gba.gpi");
  }

  @Test
  void radclientIsAnsweredOnlyWithTheSharedSecret() throws Exception {
    serve(wsp(), radius());
    String id = push("Hi");
    radclient(1, "wrong", "Start");
    assertThat(status(id).path("state").asText()).isEqualTo("pending");
    assertThat(radclient(0, SECRET, "Interim-Update"))
        .containsPattern("(?s)Received Accounting-Response.*Proxy-State = 0x0102");
    assertThat(hex(datagram(terminal))).endsWith("4869");
    radclient(0, SECRET, "Stop");
    String later = push("app=mms.ua&bearer=wsp&to=" + NUMBER, "text/plain", "later");
    soon()
        .until(
            () ->
                status(later).path("detail").asText().matches(".*(not registered|come online).*"));
  }

  private String radclient(int exit, String secret, String status) throws Exception {
    return account(
        exit,
        secret,
        "Acct-Status-Type="
            + status
            + ",Acct-Session-Id=\"7\",NAS-Identifier=\"ggsn\",Calling-Station-Id=\"15550100\",Framed-IP-Address=127.0.0.1,Proxy-State=0x0102");
  }

  private String account(int exit, String secret, String records) throws Exception {
    Files.writeString(folder.resolve("request"), records + "\n");
    return run(
        exit,
        "radclient",
        "-x",
        "-p",
        "1",
        "-r",
        "1",
        "-t",
        exit == 0 ? "20" : "1",
        "-f",
        "request",
        "127.0.0.1:" + server.accountingAddress().orElseThrow().getPort(),
        "acct",
        secret);
  }

  @Test
  void libwbxmlGivesBackTheSamplesAndKannelMeansTheSame() throws Exception {
    serve(wsp());
    // Kannel's WDP ports are fixed, so each run takes loopback addresses of its own.
    String net = "127.77." + (1 + ProcessHandle.current().pid() % 250) + ".";
    DatagramSocket handset =
        closing(new DatagramSocket(WspPush.PORT, InetAddress.getByName(net + "2")));
    handset.setSoTimeout(20_000);
    URI ppg = kannel(net + "1");
    List<Path> samples;
    try (Stream<Path> files = Files.list(Path.of(System.getProperty("samples"), "pap"))) {
      samples =
          files
              .filter(file -> file.getFileName().toString().matches(".*-s[il](-\\d+)?\\.xml"))
              .sorted()
              .toList();
    }
    assertThat(samples).hasSizeGreaterThanOrEqualTo(6);
    for (Path sample : samples) {
      String name = sample.getFileName().toString();
      String xml = Files.readString(sample);
      String type = name.contains("-si") ? SI : "text/vnd.wap.sl";
      assertThat(pap(name, BY_ADDRESS, "", type, xml)).contains("\"1001\"");
      byte[] ours = datagram(terminal);
      assertThat(document(ours)).as(name).isEqualTo(plain(xml));

      HttpRequest request =
          HttpRequest.newBuilder(ppg)
              .timeout(Duration.ofSeconds(20))
              .header("Content-Type", PAP_TYPE)
              .POST(
                  HttpRequest.BodyPublishers.ofByteArray(
                      papBody(
                          name, net + "2/TYPE=IPv4", "delivery-method=\"unconfirmed\"", type, xml)))
              .build();
      assertThat(
              HttpClient.newBuilder()
                  .version(HttpClient.Version.HTTP_1_1)
                  .build()
                  .send(request, HttpResponse.BodyHandlers.ofString())
                  .body())
          .contains("1001");
      byte[] theirs = datagram(handset);
      assertThat(document(ours)).as(name).isEqualTo(document(theirs));
      // Kannel may add a charset, which puts a length before the type.
      assertThat(ours[3]).isEqualTo(theirs[3] < 0 ? theirs[3] : theirs[4]);
    }
  }

  /** The body of a push PDU, as libwbxml reads it. */
  private String document(byte[] pdu) throws Exception {
    int body = pdu[2] >= 0 ? 3 + pdu[2] : 4 + ((pdu[2] & 0x7F) << 7 | pdu[3]);
    Files.write(folder.resolve("in.wbxml"), Arrays.copyOfRange(pdu, body, pdu.length));
    run(0, "wbxml2xml", "-o", "out.xml", "in.wbxml");
    return plain(Files.readString(folder.resolve("out.xml")));
  }

  /** Without the prolog and the layout. */
  private static String plain(String xml) {
    return xml.replaceAll("<[?!][^>]*>", "")
        .replaceAll("\\s+", " ")
        .replaceAll(" ?([<>]) ?", "$1")
        .replaceAll("(<(\\w+)[^<>]*)></\\2>", "$1/>");
  }

  private URI kannel(String address) throws Exception {
    int[] ports = {FreePorts.next(), FreePorts.next(), FreePorts.next()};
    Files.writeString(
        folder.resolve("kannel.conf"),
        """
        group = core
        admin-port = %d
        admin-interface = 127.0.0.1
        admin-password = unused
        wapbox-port = %d
        box-deny-ip = "*.*.*.*"
        box-allow-ip = "127.0.0.1"
        wdp-interface-name = %s

        group = wapbox
        bearerbox-host = 127.0.0.1

        group = ppg
        ppg-url = /pap
        ppg-port = %d
        ppg-deny-ip = "*.*.*.*"
        ppg-allow-ip = "127.0.0.1"
        trusted-pi = true
        concurrent-pushes = 10
        """
            .formatted(ports[0], ports[1], address, ports[2]));
    start("/usr/sbin/bearerbox", "kannel.conf");
    soon()
        .until(
            () ->
                Files.readString(folder.resolve("errors.txt"), ISO_8859_1)
                    .contains("Start-up done"));
    start("/usr/sbin/wapbox", "kannel.conf");
    awaitPort(ports[2]);
    soon()
        .until(
            () ->
                Files.readString(folder.resolve("errors.txt"), ISO_8859_1)
                    .contains("Client connected"));
    return URI.create("http://127.0.0.1:" + ports[2] + "/pap");
  }

  private static void awaitPort(int port) {
    soon().ignoreExceptions().untilAsserted(() -> new Socket("127.0.0.1", port).close());
  }

  /** Every word that has a token, so that a wrong number in the table shows. */
  private static String provisioningDocument(String types, String names, String values) {
    return "<wap-provisioningdoc version=\"1.0\">"
        + types.replaceAll("(\\S+) ?", "<characteristic type=\"$1\"/>")
        + "<characteristic type=\"NAPDEF\">"
        + names.replaceAll("(\\S+) ?", "<parm name=\"$1\"/>")
        + values.replaceAll("(\\S+) ?", "<parm name=\"ADDR\" value=\"$1\"/>")
        + "</characteristic></wap-provisioningdoc>";
  }

  @Test
  void libwbxmlGivesBackProvisioningAndEmailNotifications() throws Exception {
    serve(wsp());
    String provisioning =
        provisioningDocument(
            "PXLOGICAL PXPHYSICAL PORT VALIDITY BOOTSTRAP VENDORCONFIG CLIENTIDENTITY PXAUTHINFO NAPAUTHINFO ACCESS APPLICATION APPADDR APPAUTH RESOURCE OTHER",
            """
        NAME NAP-ADDRESS NAP-ADDRTYPE CALLTYPE VALIDUNTIL AUTHTYPE AUTHNAME AUTHSECRET LINGER BEARER NAPID COUNTRY \
        NETWORK INTERNET PROXY-ID PROXY-PROVIDER-ID DOMAIN PROVURL PXAUTH-TYPE PXAUTH-ID PXAUTH-PW STARTPAGE \
        BASAUTH-ID BASAUTH-PW PUSHENABLED PXADDR PXADDRTYPE TO-NAPID PORTNBR SERVICE LINKSPEED DNLINKSPEED \
        LOCAL-ADDR LOCAL-ADDRTYPE CONTEXT-ALLOW TRUST MASTER SID SOC WSP-VERSION PHYSICAL-PROXY-ID CLIENT-ID \
        DELIVERY-ERR-SDU DELIVERY-ORDER TRAFFIC-CLASS MAX-SDU-SIZE MAX-BITRATE-UPLINK MAX-BITRATE-DNLINK \
        RESIDUAL-BER SDU-ERROR-RATIO TRAFFIC-HANDL-PRIO TRANSFER-DELAY GUARANTEED-BITRATE-UPLINK \
        GUARANTEED-BITRATE-DNLINK PXADDR-FQDN PROXY-PW PPGAUTH-TYPE PULLENABLED DNS-ADDR MAX-NUM-RETRY \
        FIRST-RETRY-TIMEOUT REREG-THRESHOLD T-BIT AUTH-ENTITY SPI AACCEPT AAUTHDATA AAUTHLEVEL AAUTHNAME \
        AAUTHSECRET AAUTHTYPE ADDRTYPE APPID APROTOCOL PROVIDER-ID TO-PROXY URI RULE INIT""",
            """
        IPV4 IPV6 E164 ALPHA APN PAP CHAP HTTP-BASIC HTTP-DIGEST GSM-SMS GSM-CSD GSM-GPRS CL-WSP CO-WSP CL-SEC-WSP \
        CO-SEC-WSP OTA-HTTP-TO OTA-HTTP-TLS-TO OTA-HTTP-PO OTA-HTTP-TLS-PO http://mms.example.com/ Grüße""");
    push("app=wml.ua&to=sip:wap@127.0.0.1", "text/vnd.wap.connectivity-xml", provisioning);
    assertThat(document(datagram(terminal))).isEqualTo(provisioning);

    for (String mailbox :
        List.of(
            "mailat:a@b.com",
            "pop://b.edu",
            "imap://b.net",
            "http://b.org",
            "http://www.b",
            "https://b",
            "https://www.b",
            "x")) {
      String emn = "<emn mailbox=\"" + mailbox + "\" timestamp=\"2026-04-16T06:40:00Z\"/>";
      push(
          "app=emn.ua&to=sip:wap@127.0.0.1",
          "text/vnd.wap.emn+xml",
          emn.replace("06:40:00Z", "08:40:00+02:00"));
      assertThat(document(datagram(terminal))).isEqualTo(emn);
    }
  }

  @Test
  void radclientsStopAndAccountingOffNeedNotRepeatTheStart() throws Exception {
    serve(wsp(), radius());
    String start =
        "Acct-Status-Type=Start,NAS-Identifier=ggsn,NAS-IP-Address=127.0.0.9,Calling-Station-Id=15550100,Framed-IP-Address=127.0.0.1,Acct-Session-Id=";
    String stop = "Acct-Status-Type=Stop,NAS-IP-Address=127.0.0.9,Acct-Session-Id=";
    for (String last : List.of(stop + "a", "Acct-Status-Type=Accounting-Off,NAS-Identifier=ggsn")) {
      account(
          0,
          SECRET,
          String.join(
              "\n\n",
              "Acct-Status-Type=Accounting-On,NAS-Identifier=ggsn",
              start + "a",
              start + "b",
              stop + "b"));
      deliveredOver(push("app=mms.ua&bearer=wsp&to=" + NUMBER, "text/plain", "held"));
      account(0, SECRET, last);
      String late = push("app=mms.ua&bearer=wsp&ttl=1s&to=" + NUMBER, "text/plain", "freed");
      assertThat(awaitStatus(late, "/state", "expired").path("attempt-count").asInt()).isZero();
    }
  }
}
