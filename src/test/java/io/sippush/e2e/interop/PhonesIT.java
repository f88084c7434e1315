package io.sippush.e2e.interop;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.sippush.e2e.server.Packaged;
import io.sippush.internal.sip.testing.FreePorts;
import io.sippush.internal.sip.testing.Raw;
import io.sippush.testcore.TestHandset;
import java.io.IOException;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HexFormat;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Handsets and softphones behind Kamailio's real S-CSCF modules, with the packaged server. */
class PhonesIT {
  private static final String BOB = "sip:bob@" + KamailioScscf.DOMAIN;
  private static final Path REGISTRATIONS = Path.of(System.getProperty("samples"), "register");
  private static final ObjectMapper JSON = new ObjectMapper();

  private final Deque<AutoCloseable> open = new ArrayDeque<>();
  private KamailioScscf scscf;
  private Packaged server;
  private int corePort;

  @TempDir Path folder;

  @AfterEach
  void stop() throws Exception {
    while (!open.isEmpty()) {
      open.pop().close();
    }
  }

  private <T extends AutoCloseable> T closing(T peer) {
    open.push(peer);
    return peer;
  }

  private void start(String mode, boolean bodies) throws IOException {
    scscf = closing(new KamailioScscf(folder, mode, bodies));
    corePort = Integer.parseInt(scscf.uri().replaceFirst(".*:", ""));
    server =
        closing(
            Packaged.serve(
                folder,
                Packaged.config(scscf.uri())
                        .replace("sip: {", "sip: {domain: " + KamailioScscf.DOMAIN + ", ")
                    + Packaged.INITIATOR
                    + "ims-sms: {service-centre: '+15555550100', sender: '+15555550123'}\nsip-text: {max-size: 4000}\n"));
    scscf.start(Integer.parseInt(server.printed("(?s)tcp://127.0.0.1:(\\d+).*is ready")));
  }

  private JsonNode get(String path) throws Exception {
    return JSON.readTree(Packaged.send(Packaged.request(server.api() + path)).body());
  }

  private void awaitRegistered(String user) {
    await()
        .atMost(Duration.ofSeconds(20))
        .until(() -> get("/v1/recipients/" + user).get("presence").asText().equals("registered"));
  }

  private String submit(String to, String app, String type, String content) throws Exception {
    HttpResponse<String> accepted =
        Packaged.send(
            Packaged.request(server.api() + "/v1/pushes?app=" + app + "&to=" + to)
                .header("Content-Type", type)
                .POST(HttpRequest.BodyPublishers.ofString(content)));
    assertThat(accepted.statusCode()).as(accepted.body()).isEqualTo(202);
    return JSON.readTree(accepted.body()).get("id").asText();
  }

  private void assertDeliveredBy(String bearer, String id) {
    await()
        .atMost(Duration.ofSeconds(20))
        .untilAsserted(
            () -> {
              JsonNode status = get("/v1/pushes/" + id).at("/recipients/0");
              assertThat(status.path("evidence").asText())
                  .as(status.toString())
                  .isEqualTo("terminal");
              assertThat(status.findValuesAsText("bearer")).last().isEqualTo(bearer);
            });
  }

  /** What tshark makes of the requests. */
  private String decoded(List<Raw> requests) throws Exception {
    Files.write(
        folder.resolve("dump"),
        requests.stream()
            .map(
                raw ->
                    "0000 " + HexFormat.ofDelimiter(" ").formatHex(raw.text().getBytes(ISO_8859_1)))
            .toList());
    try (Peer tshark =
        new Peer(
            folder,
            List.of("bash", "-c", "text2pcap -q -u 5060,5060 dump - | tshark -n -V -r -"))) {
      tshark.succeeds();
      return new String(tshark.output().getBytes(ISO_8859_1), UTF_8);
    }
  }

  @ParameterizedTest(name = "{0}, bodies: {1}")
  @CsvSource({"stock,true", "open,false"})
  void eachCapturedHandsetGetsAWapPushAndATextThatTsharkReadsBack(String mode, boolean bodies)
      throws Exception {
    start(mode, bodies);
    List<Path> captures;
    try (Stream<Path> files = Files.list(REGISTRATIONS)) {
      captures = files.sorted().toList();
    }
    int handsets = 0;
    for (Path capture : captures) {
      if (!Files.readString(capture, ISO_8859_1).contains("+g.3gpp.smsip")) {
        continue;
      }
      CapturedPhone phone = closing(new CapturedPhone(capture, "phone" + ++handsets, corePort));
      phone.register(phone.socket.port());
      awaitRegistered(phone.identity);

      String words = "Long enough for two parts. ".repeat(5) + handsets;
      String push =
          submit(
              phone.identity,
              "wml.ua",
              "text/vnd.wap.si",
              "<si><indication href='http://www.example.com/a'>" + words + "</indication></si>");
      List<Raw> parts = new ArrayList<>(phone.takeSms());
      assertDeliveredBy("ims-sms", push);
      for (String text : List.of("Grüße für 5€. ".repeat(12), "Привет")) {
        String id = submit(phone.identity, "sms.ua", "text/plain", text);
        parts.addAll(phone.takeSms());
        assertDeliveredBy("ims-sms", id);
      }
      assertThat(parts).hasSize(5);
      assertThat(decoded(parts))
          .as(capture.getFileName().toString())
          .doesNotContain("Malformed")
          .contains(
              "RP-DATA (Network to MS)",
              "(15555550100)",
              "TP-OA Digits: 15555550123",
              "application/vnd.wap.sic",
              "x-wap-application:wml.ua",
              "href='http://www.'",
              "'" + words + "'",
              "SMS text: " + "Grüße für 5€. ".repeat(10) + "Grü\n",
              "SMS text: ße für 5€. Grüße für 5€. ",
              "SMS text: Привет");
    }
    assertThat(handsets).isGreaterThanOrEqualTo(5);
  }

  @Test
  void anRcsClientThatAnnouncesNoSmsGetsPlainText() throws Exception {
    start("stock", true);
    CapturedPhone phone =
        closing(
            new CapturedPhone(
                REGISTRATIONS.resolve("google-rcs-register-200.sip"), "bob", corePort));
    phone.register(phone.socket.port());
    awaitRegistered(BOB);
    String id = submit(BOB, "sms.ua", "text/plain", "Hello");
    Raw message = phone.socket.take("MESSAGE");
    assertThat(message.body()).isEqualTo("Hello");
    message.respond("200 OK");
    assertDeliveredBy("sip-text", id);
  }

  @Test
  void smsopsAndTheTestHandsetReadATextAndTheirReportsComeBackByTheFilterCriteria()
      throws Exception {
    start("open", true);
    int port = FreePorts.next();
    Peer handset =
        closing(
            Peer.kamailio(
                folder,
                Files.readString(
                        Path.of(
                            System.getProperty("project.root"),
                            "src/test/resources/kamailio/handset.cfg"))
                    .replace("OWN_PORT", Integer.toString(port))
                    .replace("CORE_PORT", Integer.toString(corePort))
                    .replace("IDENTITY", BOB),
                port,
                List.of()));
    closing(new CapturedPhone(REGISTRATIONS.resolve("ue-iphone11-register.sip"), "bob", corePort))
        .register(port);
    awaitRegistered(BOB);
    String text = "0123456789".repeat(20);
    assertDeliveredBy("ims-sms", submit(BOB, "sms.ua", "text/plain", text));
    assertThat(handset.output())
        .contains(
            "15555550123",
            "part 1 of 2: [" + text.substring(0, 153) + "]",
            "part 2 of 2: [" + text.substring(153) + "]");

    String alice = "sip:alice@" + KamailioScscf.DOMAIN;
    TestHandset ours =
        closing(
            TestHandset.register(alice, scscf.uri(), alice.substring(4), KamailioScscf.PASSWORD));
    awaitRegistered(alice);
    assertDeliveredBy("ims-sms", submit(alice, "sms.ua", "text/plain", text));
    assertThat(ours.next(Duration.ZERO).orElseThrow().text()).isEqualTo(text);
  }

  @ParameterizedTest(name = "{0}, bodies: {1}")
  @CsvSource({"stock,false", "open,true"})
  void baresipAndLinphoneGetAThousandCharactersWhole(String mode, boolean bodies) throws Exception {
    start(mode, bodies);
    String text = IntStream.range(100, 350).mapToObj(n -> n + ".").collect(Collectors.joining());
    assertThat(text).hasSize(1000);
    Baresip baresip = closing(new Baresip(folder, BOB, scscf.uri(), KamailioScscf.PASSWORD));
    awaitRegistered(BOB);
    assertDeliveredBy("sip-text", submit(BOB, "wml.ua", "text/plain", text));
    baresip.awaitOutput("Content-Length: 1000\r\n\r\n" + text);
    submit(BOB, "wml.ua&bearer=sip-text", "text/plain", text.substring(550));
    baresip.awaitOutput('"' + text.substring(550) + '"');

    String alice = "sip:alice@" + KamailioScscf.DOMAIN;
    Linphone linphone = closing(new Linphone(folder, alice, scscf.uri(), KamailioScscf.PASSWORD));
    awaitRegistered(alice);
    assertDeliveredBy("sip-text", submit(alice, "wml.ua", "text/plain", text));
    linphone.awaitOutput(text);
  }
}
