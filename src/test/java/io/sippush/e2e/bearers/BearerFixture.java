package io.sippush.e2e.bearers;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.sippush.internal.server.PushServer;
import io.sippush.internal.server.config.ConfigReader;
import io.sippush.receiver.PushReceiver;
import io.sippush.testcore.TestCore;
import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Base64;
import java.util.Deque;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.awaitility.core.ConditionFactory;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;

/** A whole server behind a test core, and a terminal's UDP port. */
abstract class BearerFixture {
  static final String NUMBER = "tel:+15550100";
  static final String SECRET = "shared-secret";
  static final String SI = "text/vnd.wap.si";
  static final String PSA = "sip:psa@example.test";
  static final String BOB = "sip:bob@example.test";
  private static final HttpClient HTTP =
      HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

  final Deque<AutoCloseable> peers = new ArrayDeque<>();
  final BlockingQueue<byte[]> overSip = new LinkedBlockingQueue<>();
  @TempDir Path folder;
  PushServer server;
  DatagramSocket terminal;
  String initiator = "alerts";
  TestCore core;

  @BeforeEach
  void openPeers() throws IOException {
    core = closing(TestCore.builder().domain("example.test").implicitSet(BOB, NUMBER).start());
    terminal = closing(new DatagramSocket(0, InetAddress.getByName("127.0.0.1")));
    terminal.setSoTimeout(20_000);
  }

  @AfterEach
  void closeAll() throws Exception {
    if (server != null) {
      server.close();
    }
    for (AutoCloseable peer : peers) {
      peer.close();
    }
  }

  <T extends AutoCloseable> T closing(T peer) {
    peers.push(peer);
    return peer;
  }

  /** Starts the server, or restarts it on the same data, with these further keys. */
  void serve(String... keys) throws Exception {
    if (server != null) {
      server.close();
    }
    String yaml =
        """
        data-dir: data
        sip: {listen: "udp://127.0.0.1:0", cores: ["%s"]%s}
        msrp: {listen: "127.0.0.1:0"}
        api: {listen: "127.0.0.1:0"}
        content: {listen: "127.0.0.1:0"}
        admin: {listen: "127.0.0.1:0", secret: s}
        delivery: {first-retry: 50ms, drain-timeout: 1s}
        initiators: [{name: alerts, secret: s}, {name: thrifty, secret: s, sms: false}]
        """
                .formatted(coreUri(), moreSipKeys())
            + String.join("\n", keys);
    Path file = Files.writeString(folder.resolve("config.yaml"), yaml);
    server = PushServer.start(ConfigReader.read(file, Map.of()));
    core.attach(PSA, server.sender().sipAddresses().get(0));
  }

  String coreUri() {
    return core.uri();
  }

  /** Each with a comma before it. */
  String moreSipKeys() {
    return "";
  }

  static String sms(String more, int... ports) {
    return IntStream.of(ports)
        .mapToObj(port -> "\"smpp://user:password@127.0.0.1:" + port + "\"")
        .collect(Collectors.joining(", ", "sms: {smscs: [", "], " + more + "}"));
  }

  String wsp() {
    return "wsp: {terminals: [127.0.0.1], port: " + terminal.getLocalPort() + "}";
  }

  static String radius() {
    return "radius: {listen: \"127.0.0.1:0\", secret: " + SECRET + "}";
  }

  /** Registers Bob, whose number is {@link #NUMBER}. */
  void register() throws IOException {
    closing(
            PushReceiver.builder()
                .identity(BOB)
                .core(core.uri())
                .sender(PSA)
                .allowOutbound("127.0.0.1/32")
                .on("mms.ua", push -> overSip.add(push.bytes()))
                .build())
        .registered()
        .join();
    soon()
        .until(
            () -> get("/v1/recipients/" + NUMBER).path("presence").asText().equals("registered"));
  }

  HttpResponse<String> post(String target, String type, byte[] body, String... headers)
      throws Exception {
    HttpRequest.Builder request =
        request(server.apiUrl(), target, initiator)
            .header("Content-Type", type)
            .POST(HttpRequest.BodyPublishers.ofByteArray(body));
    return HTTP.send(
        (headers.length == 0 ? request : request.headers(headers)).build(),
        HttpResponse.BodyHandlers.ofString());
  }

  /** Returns the id. */
  String push(String query, String type, String body, String... headers) throws Exception {
    HttpResponse<String> answer = post("/v1/pushes?" + query, type, body.getBytes(UTF_8), headers);
    assertThat(answer.statusCode()).as(answer.body()).isEqualTo(202);
    return new ObjectMapper().readTree(answer.body()).path("id").asText();
  }

  /** A push to the MMS agent at {@link #NUMBER}. */
  String push(String text) throws Exception {
    return push("app=mms.ua&to=" + NUMBER, "text/plain", text);
  }

  static byte[] papBody(
      String pushId, String address, String quality, String type, String content) {
    return """
        --b
        Content-Type: application/xml

        <?xml version="1.0"?>
        <!DOCTYPE pap PUBLIC "-//WAPFORUM//DTD PAP//EN" "http://www.wapforum.org/DTD/pap_1.0.dtd">
        <pap><push-message push-id="%s"><address address-value="WAPPUSH=%s@ppg.example.test"/>
        <quality-of-service %s/></push-message></pap>
        --b
        Content-Type: %s

        %s
        --b--
        """
        .formatted(pushId, address, quality, type, content)
        .replaceAll("\r?\n", "\r\n")
        .getBytes(UTF_8);
  }

  static final String PAP_TYPE = "multipart/related; boundary=b; type=\"application/xml\"";

  String pap(String pushId, String address, String quality, String type, String content)
      throws Exception {
    return post("/pap", PAP_TYPE, papBody(pushId, address, quality, type, content)).body();
  }

  String papStatus(String pushId) throws Exception {
    return post(
            "/pap",
            "application/xml",
            ("<pap><statusquery-message push-id='" + pushId + "'/></pap>").getBytes(UTF_8))
        .body();
  }

  JsonNode get(String target) throws Exception {
    return new ObjectMapper()
        .readTree(
            HTTP.send(
                    request(server.apiUrl(), target, initiator).build(),
                    HttpResponse.BodyHandlers.ofString())
                .body());
  }

  String charging() throws Exception {
    return admin("/admin/v1/charging");
  }

  String admin(String target) throws Exception {
    return HTTP.send(
            request(server.adminUrl(), target, "admin").build(),
            HttpResponse.BodyHandlers.ofString())
        .body();
  }

  /** Waits until a member of the recipient's status, by its JSON pointer, holds the text. */
  JsonNode awaitStatus(String id, String pointer, String text) throws Exception {
    soon()
        .untilAsserted(
            () -> {
              JsonNode status = status(id);
              assertThat(status.at(pointer).asText()).as(status.toString()).contains(text);
            });
    return status(id);
  }

  JsonNode status(String id) throws Exception {
    return get("/v1/pushes/" + id).at("/recipients/0");
  }

  /** The bearers of the attempts, once the push is delivered. */
  List<String> deliveredOver(String id) throws Exception {
    soon()
        .untilAsserted(
            () -> {
              JsonNode status = status(id);
              assertThat(status.path("state").asText())
                  .as(status.toString())
                  .isEqualTo("delivered");
            });
    return status(id).findValuesAsText("bearer");
  }

  static byte[] datagram(DatagramSocket socket) throws IOException {
    DatagramPacket packet = new DatagramPacket(new byte[4096], 4096);
    socket.receive(packet);
    return Arrays.copyOf(packet.getData(), packet.getLength());
  }

  static <T> T take(BlockingQueue<T> queue) throws InterruptedException {
    return requireNonNull(queue.poll(20, TimeUnit.SECONDS), "nothing arrived");
  }

  static String hex(byte[] bytes) {
    return HexFormat.of().formatHex(bytes);
  }

  static ConditionFactory soon() {
    return await()
        .pollDelay(Duration.ZERO)
        .pollInterval(Duration.ofMillis(20))
        .atMost(Duration.ofSeconds(20));
  }

  private static HttpRequest.Builder request(URI base, String target, String user) {
    return HttpRequest.newBuilder(base.resolve(target))
        .timeout(Duration.ofSeconds(20))
        .header(
            "Authorization",
            "Basic " + Base64.getEncoder().encodeToString((user + ":s").getBytes(UTF_8)));
  }
}
