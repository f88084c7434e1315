package io.sippush.e2e.ops;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.sippush.internal.server.PushServer;
import io.sippush.internal.server.config.ConfigReader;
import io.sippush.receiver.PushReceiver;
import io.sippush.testcore.TestCore;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyStore;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import org.awaitility.core.ConditionFactory;

/** A server and its core on free ports. Each user's secret is the name and "-secret". */
final class Site implements AutoCloseable {
  static final Path ROOT = Path.of(System.getProperty("project.root"));
  static final ObjectMapper JSON = new ObjectMapper();
  static final String PSA = "sip:psa@example.test";
  static final String CONFIG =
      """
      data-dir: data
      sip:
        listen: [udp://127.0.0.1:0, tcp://127.0.0.1:0]
        cores: "${CORE}"
      msrp: {listen: "127.0.0.1:0"}
      api:
        listen: "127.0.0.1:0"
      content:
        listen: "127.0.0.1:0"
      admin:
        listen: "127.0.0.1:0"
        secret: admin-secret
      outbound-http: {allow: 127.0.0.1}
      delivery: {drain-timeout: 1s}
      initiators: [{name: alerts, secret: alerts-secret}]
      """;

  final TestCore core = TestCore.builder().start();
  final PushServer server;
  final Path file;
  final BlockingQueue<String> received = new LinkedBlockingQueue<>();
  HttpClient http = HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();
  private final List<PushReceiver> receivers = new ArrayList<>();

  Site(Path folder, String config) throws Exception {
    file = Files.writeString(folder.resolve("config.yaml"), config);
    Map<String, String> environment = Map.of("CORE", core.uri());
    server = PushServer.start(ConfigReader.read(file, environment));
    server.upkeep().reloadFrom(() -> ConfigReader.read(file, environment));
    core.attach(PSA, server.sender().sipAddresses().get(0));
  }

  /** The configuration with more keys in one of its sections. */
  static String with(String config, String section, String... keys) {
    return config.replaceFirst(
        "(?m)^" + section + ":\n", section + ":\n  " + String.join("\n  ", keys) + "\n");
  }

  static ConditionFactory soon() {
    return await().atMost(Duration.ofSeconds(60)).pollInterval(Duration.ofMillis(30));
  }

  /** Writes NAME.pem and NAME.key. */
  static void pem(Path folder, String name, KeyStore.PrivateKeyEntry entry) throws Exception {
    String form = "-----BEGIN %s-----\n%s\n-----END %1$s-----\n";
    Base64.Encoder base64 = Base64.getMimeEncoder();
    Files.writeString(
        folder.resolve(name + ".pem"),
        form.formatted("CERTIFICATE", base64.encodeToString(entry.getCertificate().getEncoded())));
    Files.writeString(
        folder.resolve(name + ".key"),
        form.formatted("PRIVATE KEY", base64.encodeToString(entry.getPrivateKey().getEncoded())));
  }

  void register(String user) throws IOException {
    register(user, "Phone/1.0");
  }

  void register(String user, String userAgent) throws IOException {
    PushReceiver receiver =
        PushReceiver.builder()
            .identity("sip:" + user + "@example.test")
            .core(core.uri())
            .sender(PSA)
            .userAgent(userAgent)
            .on("mms.ua", push -> received.add(new String(push.bytes(), UTF_8)))
            .build();
    receivers.add(receiver);
    receiver.registered().join();
  }

  /** Makes a request such as "GET /v1/..." as a user, or with null as nobody. */
  HttpResponse<String> call(String user, String line, String body, String... headers)
      throws Exception {
    String[] parts = line.split(" ", 2);
    String listener = (parts[1].startsWith("/v1") ? server.apiUrl() : server.adminUrl()).toString();
    if (listener.startsWith("https")) {
      listener = listener.replace("127.0.0.1", "localhost");
    }
    HttpRequest.Builder request =
        HttpRequest.newBuilder(URI.create(listener + parts[1]))
            .method(parts[0], HttpRequest.BodyPublishers.ofString(body));
    if (user != null) {
      byte[] login = (user + ":" + user + "-secret").getBytes(UTF_8);
      request.header("Authorization", "Basic " + Base64.getEncoder().encodeToString(login));
    }
    if (headers.length > 0) {
      request.headers(headers);
    }
    return http.send(request.build(), HttpResponse.BodyHandlers.ofString());
  }

  JsonNode get(String path) throws Exception {
    return JSON.readTree(call("admin", "GET " + path, "").body());
  }

  String push(String user, String parameters, String body, String... headers) throws Exception {
    String line = "POST /v1/pushes?app=mms.ua&to=sip:" + user + "@example.test" + parameters;
    HttpResponse<String> answer = call("alerts", line, body, headers);
    assertThat(answer.statusCode()).as(answer.body()).isEqualTo(202);
    return JSON.readTree(answer.body()).get("id").asText();
  }

  JsonNode awaitState(String id, String state) {
    return soon()
        .until(
            () -> get("/admin/v1/pushes/" + id), push -> push.path("state").asText().equals(state));
  }

  @Override
  public void close() {
    receivers.forEach(PushReceiver::close);
    server.close();
    core.close();
  }
}
