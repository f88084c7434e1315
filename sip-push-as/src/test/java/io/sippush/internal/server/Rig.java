package io.sippush.internal.server;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.sun.net.httpserver.HttpServer;
import io.sippush.internal.server.config.ConfigReader;
import io.sippush.receiver.PushReceiver;
import io.sippush.testcore.TestCore;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A server with its core, on free ports, and an initiator's endpoint for notifications. */
public final class Rig implements AutoCloseable {
  public static final Path ROOT = Path.of(System.getProperty("project.root"));
  public static final String PSA = "sip:psa@example.test";
  static final String MULTIPART = "multipart/related; boundary=b; type=\"application/xml\"";
  private static final String CONFIG =
      """
      data-dir: data
      sip: {listen: [udp://127.0.0.1:0, tcp://127.0.0.1:0], cores: "%s"}
      api: {listen: "127.0.0.1:0"}
      content: {listen: "127.0.0.1:0"}
      admin: {listen: "127.0.0.1:0", secret: admin-secret}
      outbound-http: {allow: 127.0.0.1}
      delivery: {drain-timeout: 1s}
      initiators:
        - {name: alerts, secret: alerts-secret}
        - {name: other, secret: other-secret}
        - {name: narrow, secret: narrow-secret, resources: mms.ua, max-content-size: 1KiB, recipients: "SIP:n*@Example.Test"}
        - {name: slow, secret: slow-secret, rate: 0.001}
        - {name: remote, secret: remote-secret, sources: 192.0.2.0/24}
      """;

  public final TestCore core;
  public final PushServer server;
  public final Path configFile;
  private final HttpClient http =
      HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();
  private final List<PushReceiver> receivers = new ArrayList<>();
  private final BlockingQueue<String> notifications = new LinkedBlockingQueue<>();
  private final HttpServer endpoint;

  /** What a terminal got. */
  public record Got(String app, String type, byte[] bytes, Optional<String> language) {
    public String text() {
      return new String(bytes, UTF_8);
    }
  }

  /** A registered terminal. */
  public record Phone(BlockingQueue<Got> pushes) {
    public Got take() throws InterruptedException {
      return requireNonNull(pushes.poll(30, TimeUnit.SECONDS), "no push came");
    }
  }

  /** An answer that has been checked against the OpenAPI document. */
  public record Answer(HttpResponse<String> response) {
    public int status() {
      return response.statusCode();
    }

    public String body() {
      return response.body();
    }

    public String at(String pointer) throws IOException {
      return Contract.JSON.readTree(body()).at(pointer).asText();
    }

    /** Every value of an XML attribute. */
    public List<String> all(String attribute) {
      return Pattern.compile(" " + attribute + "=\"([^\"]*)\"")
          .matcher(body())
          .results()
          .map(found -> found.group(1))
          .toList();
    }
  }

  public Rig(Path folder, String more) throws Exception {
    core = TestCore.builder().implicitSet("sip:carol@example.test", "tel:+15555550100").start();
    String text =
        CONFIG.formatted(core.uri())
            + (more.contains("msrp:") ? "" : "msrp: {listen: \"127.0.0.1:0\"}\n")
            + more;
    configFile = Files.writeString(folder.resolve("config.yaml"), text);
    server = PushServer.start(ConfigReader.read(configFile, Map.of()));
    core.attach(PSA, server.sender().sipAddresses().get(0));
    endpoint = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    endpoint.createContext(
        "/",
        exchange -> {
          notifications.add(new String(exchange.getRequestBody().readAllBytes(), UTF_8));
          exchange.sendResponseHeaders(204, -1);
          exchange.close();
        });
    endpoint.start();
  }

  public Phone register(String user) throws IOException {
    return register(user, builder -> {});
  }

  Phone register(String user, Consumer<PushReceiver.Builder> more) throws IOException {
    Phone phone = new Phone(new LinkedBlockingQueue<>());
    PushReceiver.Builder builder =
        PushReceiver.builder()
            .identity("sip:" + user + "@example.test")
            .core(core.uri())
            .sender(PSA);
    for (String app : List.of("mms.ua", "wml.ua")) {
      builder.on(
          app,
          push -> {
            push.reply("text/plain", "thanks".getBytes(UTF_8));
            phone
                .pushes()
                .add(new Got(app, push.type(), push.bytes(), push.header("Content-Language")));
          });
    }
    more.accept(builder);
    PushReceiver receiver = builder.build();
    receivers.add(receiver);
    receiver.registered().join();
    return phone;
  }

  String notifyUrl() {
    return "http://127.0.0.1:" + endpoint.getAddress().getPort() + "/results";
  }

  String notification() throws InterruptedException {
    return requireNonNull(notifications.poll(30, TimeUnit.SECONDS), "no notification came");
  }

  static String basic(String user) {
    return "Basic "
        + Base64.getEncoder().encodeToString((user + ":" + user + "-secret").getBytes(UTF_8));
  }

  /** Makes a request such as "GET /v1/..." as a user, or with null as nobody. */
  public Answer call(String user, String line, HttpRequest.BodyPublisher body, String... headers)
      throws Exception {
    String[] parts = line.split(" ");
    URI listener = parts[1].matches("/(admin|health).*") ? server.adminUrl() : server.apiUrl();
    HttpRequest.Builder request =
        HttpRequest.newBuilder(URI.create(listener + parts[1])).method(parts[0], body);
    if (user != null) {
      request.header("Authorization", basic(user));
    }
    if (headers.length > 0) {
      request.headers(headers);
    }
    HttpResponse<String> response =
        http.send(request.build(), HttpResponse.BodyHandlers.ofString());
    Contract.check(response);
    return new Answer(response);
  }

  public Answer call(String user, String line, String body, String... headers) throws Exception {
    return call(user, line, HttpRequest.BodyPublishers.ofString(body), headers);
  }

  public Answer call(String line) throws Exception {
    return call(line.contains(" /admin") ? "admin" : "alerts", line, "");
  }

  Answer pap(String body) throws Exception {
    Matcher boundary = Pattern.compile("^--(\\S+)").matcher(body);
    Answer answer =
        call(
            "alerts",
            "POST /pap",
            body,
            "Content-Type",
            boundary.find()
                ? "multipart/related; boundary=" + boundary.group(1)
                : "application/xml");
    assertThat(answer.status()).isEqualTo(202);
    return answer;
  }

  Answer awaitState(String id, String state) {
    return await()
        .atMost(Duration.ofSeconds(30))
        .until(
            () -> call("GET /v1/pushes/" + id),
            answer -> answer.body().contains("\"state\":\"" + state + "\",\""));
  }

  @Override
  public void close() {
    receivers.forEach(PushReceiver::close);
    server.close();
    core.close();
    endpoint.stop(0);
  }
}
