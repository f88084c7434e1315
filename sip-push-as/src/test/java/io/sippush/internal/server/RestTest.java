package io.sippush.internal.server;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import io.sippush.internal.server.http.Route;
import io.sippush.testcore.Packet;
import java.io.BufferedReader;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.InetAddress;
import java.net.Socket;
import java.net.http.HttpRequest;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class RestTest {
  private static final String LATER = "&deliver-after=" + Instant.now().plus(Duration.ofDays(1));
  private static Rig rig;

  @BeforeAll
  static void start(@TempDir Path folder) throws Exception {
    rig = new Rig(folder, "");
  }

  @AfterAll
  static void stop() {
    rig.close();
  }

  private static String push(String user, String more) {
    return "POST /v1/pushes?app=mms.ua&to=sip:" + user + "@example.test" + more;
  }

  @Test
  void theDocumentHasEveryRouteAndParameterAndNoOthers() throws Exception {
    Map<String, Set<String>> documented = new TreeMap<>();
    for (Map.Entry<String, JsonNode> path : Contract.DOCUMENT.get("paths").properties()) {
      for (Map.Entry<String, JsonNode> method : path.getValue().properties()) {
        if (method.getValue().has("responses")) {
          documented.put(
              method.getKey().toUpperCase(Locale.ROOT) + " " + path.getKey(),
              Stream.of(path.getValue(), method.getValue())
                  .flatMap(node -> node.path("parameters").valueStream())
                  .map(Contract::resolve)
                  .filter(parameter -> parameter.get("in").asText().equals("query"))
                  .map(parameter -> parameter.get("name").asText())
                  .collect(Collectors.toSet()));
        }
      }
    }
    for (Route route : rig.server.routes()) {
      Set<String> parameters = documented.remove(route.method() + " " + route.path());
      assertThat(parameters)
          .as(route.path())
          .isNotNull()
          .isEqualTo(requireNonNullElse(route.parameters(), parameters));
      Rig.Answer anonymous =
          rig.call(null, route.method() + " " + route.path().replaceAll("[{}]", ""), "");
      assertThat(anonymous.status())
          .as(route.path())
          .isEqualTo(route.kind() == Route.Kind.PUBLIC ? 200 : 401);
    }
    assertThat(documented).isEmpty();
    assertThatThrownBy(
            () ->
                Contract.validate(
                    "#/components/schemas/Accepted", "{\"id\":\"a\",\"state\":\"lost\"}"))
        .isInstanceOf(AssertionError.class);
  }

  @ParameterizedTest
  @CsvSource({
    "300,,pager,terminal",
    "16384,,indirect,fetched",
    "16385,&mode=indirect,indirect,fetched",
    "3000000,&delivery=confirmed,session,confirmed"
  })
  void binaryContentArrivesIntactInEachMode(int size, String more, String mode, String evidence)
      throws Exception {
    Rig.Phone phone = rig.register("size" + size);
    byte[] content = new byte[size];
    new Random(size).nextBytes(content);
    Rig.Answer accepted =
        rig.call(
            "alerts",
            push("size" + size, requireNonNullElse(more, "")),
            HttpRequest.BodyPublishers.ofByteArray(content),
            "Content-Type",
            "image/png");
    assertThat(accepted.status()).isEqualTo(202);
    assertThat(accepted.at("/state")).isEqualTo("pending");
    Rig.Got got = phone.take();
    assertThat(got.bytes()).isEqualTo(content);
    assertThat(got.type()).isEqualTo("image/png");
    await()
        .untilAsserted(
            () ->
                assertThat(
                        rig.call("GET /v1/pushes/" + accepted.at("/id"))
                            .at("/recipients/0/evidence"))
                    .isEqualTo(evidence));
    assertThat(
            rig.call("GET /admin/v1/pushes/" + accepted.at("/id"))
                .at("/recipients/0/attempts/0/mode"))
        .isEqualTo(mode);
  }

  @Test
  void aChunkedPushWaitsForItsUserAndOnlyContentHeadersReachTheWire() throws Exception {
    String id =
        rig.call(
                "alerts",
                push("late", ""),
                HttpRequest.BodyPublishers.ofInputStream(
                    () -> new ByteArrayInputStream("hej".getBytes(UTF_8))),
                "Content-Language",
                "sv",
                "Cookie",
                "private")
            .at("/id");
    await()
        .until(
            () ->
                rig.call("GET /v1/recipients/sip:late@example.test")
                    .at("/presence")
                    .equals("absent"));
    assertThat(rig.register("late").take().text()).isEqualTo("hej");
    Packet message =
        rig.core.await(packet -> packet.is("MESSAGE") && packet.startLine().contains("late"));
    assertThat(message.header("Content-Language")).contains("sv");
    assertThat(new String(message.bytes(), UTF_8)).doesNotContain("private", "Basic");
    rig.awaitState(id, "delivered");
    assertThat(rig.call("DELETE /v1/pushes/" + id).at("/recipients/0/result"))
        .isEqualTo("not-assured");
    String gruu = rig.call("GET /v1/recipients/sip%3Alate%40example.test").at("/terminals/0/gruu");
    assertThat(rig.call("GET /v1/recipients/" + gruu).at("/uri")).isEqualTo(gruu).contains(";gr=");
  }

  @Test
  void anUnescapedPlusIsAPlusAndTheReplyComesInTheWebhook() throws Exception {
    rig.register("carol");
    String id =
        rig.call(
                "POST /v1/pushes?app=mms.ua&to=tel:+15555550100&delivery=confirmed-with-response&notify="
                    + rig.notifyUrl())
            .at("/id");
    assertThat(rig.notification()).contains(id, "tel:+15555550100", "delivered", "dGhhbmtz");
    assertThat(rig.call("GET /v1/pushes/" + id).at("/recipients/0/reply/base64"))
        .isEqualTo("dGhhbmtz");
  }

  @ParameterizedTest
  @CsvSource({
    "alerts, app=mms.ua, 400, to",
    "alerts, to=sip:a@b, 400, app",
    "alerts, app=mms.ua&to=bob, 400, to",
    "alerts, app=mms.ua&to=sip:a@b%0D%0AX:y, 400, to",
    "alerts, app=mms.ua&to=sip:a@b&mode=fast, 400, mode",
    "alerts, app=mms.ua&to=sip:a@b&mode=auto&mode=pager, 400, mode",
    "alerts, app=mms.ua&to=sip:a@b&mode=pager&delivery=confirmed, 400, mode",
    "alerts, app=mms.ua&to=sip:a@b&ttl=-1, 400, ttl",
    "alerts, app=mms.ua&to=sip:a@b&tll=1, 400, tll",
    "alerts, app=mms.ua&to=sip:a@b&deliver-after=tomorrow, 400, deliver-after",
    "alerts, app=mms.ua&to=sip:a@b&notify=ftp://127.0.0.1/, 400, notify",
    "alerts, app=mms.ua&to=sip:a@b&content-url=http://127.0.0.1/x, 400, content-url",
    "alerts, app=mms.ua&to=sip:a@b&replace-method=all, 400, replace",
    "nobody, app=mms.ua&to=sip:a@b, 401, Authorization",
    "admin, app=mms.ua&to=sip:a@b, 401, Authorization",
    "remote, app=mms.ua&to=sip:a@b, 403, Authorization",
    "narrow, app=wml.ua&to=sip:n@example.test, 403, app",
    "narrow, app=mms.ua&to=sip:a@example.test, 403, to",
    "alerts, app=mms.ua&to=user:nobody, 404, to"
  })
  void aRefusalNamesTheField(String user, String query, int status, String field) throws Exception {
    Rig.Answer answer = rig.call(user, "POST /v1/pushes?" + query, "x");
    assertThat(answer.status()).isEqualTo(status);
    assertThat(answer.at("/field")).isEqualTo(field);
  }

  @Test
  void limitsAndUnknownPathsAreProblemsToo() throws Exception {
    assertThat(rig.call("narrow", push("n", LATER), "x".repeat(1024)).status()).isEqualTo(202);
    assertThat(rig.call("narrow", push("n", LATER), "x".repeat(1025)).status()).isEqualTo(413);
    assertThat(rig.call("narrow", push("n", LATER), "x".repeat(4 << 20)).status()).isEqualTo(413);
    assertThat(rig.call("slow", push("n", LATER), "x").status()).isEqualTo(202);
    assertThat(rig.call("slow", push("n", LATER), "x").status()).isEqualTo(429);
    assertThat(rig.call("GET /v2").status()).isEqualTo(404);
    assertThat(rig.call("PUT /v1/pushes/x").response().headers().firstValue("Allow"))
        .contains("GET, DELETE");
    assertThat(rig.call("alerts", "GET /admin/v1/aliases", "").status()).isEqualTo(401);
  }

  private static Socket begin(String user, String line, String headers) throws IOException {
    Socket socket = new Socket(InetAddress.getLoopbackAddress(), rig.server.apiUrl().getPort());
    socket.setSoTimeout(30_000);
    socket
        .getOutputStream()
        .write(
            (line
                    + " HTTP/1.1\r\nHost: h\r\nAuthorization: "
                    + Rig.basic(user)
                    + "\r\n"
                    + headers
                    + "\r\n\r\n")
                .getBytes(UTF_8));
    return socket;
  }

  private static String statusLine(Socket socket) throws IOException {
    return new BufferedReader(new InputStreamReader(socket.getInputStream(), UTF_8)).readLine();
  }

  @ParameterizedTest
  @CsvSource({
    "nobody, 1000000000, '', 401",
    "alerts, 5000000000, '', 413",
    "alerts, 1000000000, &mode=x, 400"
  })
  void aLargeBodyIsRefusedBeforeItIsAskedFor(String user, long length, String more, int status)
      throws Exception {
    try (Socket socket =
        begin(user, push("big", more), "Expect: 100-continue\r\nContent-Length: " + length)) {
      assertThat(statusLine(socket)).startsWith("HTTP/1.1 " + status);
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {100, 100_000})
  void aBodyThatIsCutShortIsNotAccepted(int length) throws Exception {
    try (Socket socket =
        begin("alerts", push("cut", LATER), "Idempotency-Key: cut\r\nContent-Length: " + length)) {
      socket.getOutputStream().write(new byte[length / 2]);
      socket.shutdownOutput();
      assertThat(statusLine(socket)).startsWith("HTTP/1.1 400");
    }
    assertThat(rig.call("GET /v1/pushes/cut").status()).isEqualTo(404);
  }

  @Test
  void aPushIsCancelledReplacedAndRepeatedOnlyByItsInitiator() throws Exception {
    String first = rig.call("alerts", push("away", LATER), "a", "Idempotency-Key", "k/1").at("/id");
    assertThat(rig.call("alerts", push("away", LATER), "b", "Idempotency-Key", "k/1").status())
        .isEqualTo(409);
    assertThat(rig.call("other", "GET /v1/pushes/" + first, "").status()).isEqualTo(404);
    assertThat(rig.call("other", "DELETE /v1/pushes/" + first, "").status()).isEqualTo(404);
    assertThat(rig.call("GET /v1/pushes/k%2F1").at("/id")).isEqualTo(first);

    String second = rig.call(push("away", LATER + "&replace=" + first)).at("/id");
    Rig.Answer repeat = rig.call("alerts", push("away", LATER), "a", "Idempotency-Key", "k/1");
    assertThat(List.of(repeat.at("/id"), repeat.at("/state"))).containsExactly(first, "cancelled");
    assertThat(rig.call("DELETE /v1/pushes/" + second + "?to=sip:else@example.test").status())
        .isEqualTo(404);
    assertThat(rig.call("DELETE /v1/pushes/" + second).status()).isEqualTo(200);
    assertThat(
            rig.call("DELETE /admin/v1/pushes/" + rig.call(push("away", LATER)).at("/id")).status())
        .isEqualTo(200);
  }

  @Test
  void aliasesHideTheirUsersAndRulesBlock() throws Exception {
    Rig.Phone phone = rig.register("hidden");
    assertThat(rig.call("PUT /admin/v1/aliases/a%201?uri=sip:hidden@example.test").at("/name"))
        .isEqualTo("a 1");
    assertThat(rig.call("PUT /admin/v1/aliases/a1?uri=sip:hidden@example.test").status())
        .isEqualTo(200);
    String id = rig.call("other", "POST /v1/pushes?app=mms.ua&to=user:a%201", "psst").at("/id");
    assertThat(phone.take().text()).isEqualTo("psst");
    await()
        .until(
            () ->
                rig.call("GET /admin/v1/charging?format=jsonl&initiator=other")
                    .body()
                    .contains(id));
    assertThat(
            rig.call("other", "GET /v1/pushes/" + id, "").body()
                + rig.call("GET /v1/recipients/user:a1").body())
        .doesNotContain("sip:");
    assertThat(rig.call("GET /admin/v1/recipients/user:a1").body()).contains("hidden");
    assertThat(
            rig.call("GET /admin/v1/charging?initiator=other&until=2001-01-01T00:00:00Z")
                .body()
                .lines())
        .hasSize(1);

    String rule = " /admin/v1/rules/sip:hidden@example.test?initiator=alerts";
    rig.call("PUT" + rule + "&action=block");
    assertThat(rig.call("GET /admin/v1/rules/sip:hidden@example.test").at("/rules/0/action"))
        .isEqualTo("block");
    assertThat(rig.call(push("hidden", "")).status()).isEqualTo(403);
    assertThat(rig.call("DELETE" + rule).status()).isEqualTo(204);
    assertThat(rig.call("DELETE" + rule).status()).isEqualTo(404);
    assertThat(rig.call(push("hidden", "")).status()).isEqualTo(202);
    assertThat(rig.call("DELETE /admin/v1/groups/a1").status()).isEqualTo(404);
    assertThat(rig.call("admin", "PUT /admin/v1/groups/a1", "tel:+1").status()).isEqualTo(409);
    assertThat(rig.call("DELETE /admin/v1/aliases/a1").status()).isEqualTo(204);
  }

  @Test
  void aGroupIsListedInPagesAndCountsAsOneAddress() throws Exception {
    String rows =
        IntStream.range(1000, 2500).mapToObj(n -> "+1555" + n).collect(Collectors.joining("\n"));
    assertThat(rig.call("admin", "PUT /admin/v1/groups/fans", rows).at("/size")).isEqualTo("1500");
    assertThat(rig.call("PATCH /admin/v1/groups/fans?remove=tel:+15552499").at("/size"))
        .isEqualTo("1499");
    assertThat(rig.call("PUT /admin/v1/groups/fans").at("/detail")).contains("is empty");
    String next = rig.call("GET /admin/v1/groups/fans/members").at("/next");
    assertThat(rig.call("GET /admin/v1/groups/fans/members?after=" + next).at("/members/0"))
        .isEqualTo("tel:+15552000");
    assertThat(rig.call("GET /admin/v1/groups").at("/groups/0/name")).isEqualTo("fans");
    String id = rig.call("POST /v1/pushes?app=mms.ua&to=user:fans" + LATER).at("/id");
    assertThat(rig.call("GET /v1/pushes/" + id).at("/recipients/0/group/members"))
        .isEqualTo("1499");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '>',
      value = {
        "UTF-8 > name,uri~müller,tel:+1555",
        "UTF-8 > müller;+1 555",
        "UTF-16 > Name\tURI~müller\ttel:+1555~",
        "UTF-16LE > sep=;~Aliases, March~;~URI;Note;Name~tel:+1555;x;\"müller\"~;;~",
        "UTF-8 > name,uri,~ müller , \"tel:+1555\",~,,"
      })
  void csvReadsTheSameHoweverItWasSaved(String charset, String csv) throws Exception {
    byte[] bytes = csv.replace("~", "\r\n").getBytes(charset);
    assertThat(
            rig.call(
                    "admin",
                    "PATCH /admin/v1/aliases",
                    HttpRequest.BodyPublishers.ofByteArray(bytes))
                .body())
        .contains("\"imported\":1");
    assertThat(rig.call("GET /admin/v1/aliases/m%C3%BCller").at("/uri")).isEqualTo("tel:+1555");
    rig.call("DELETE /admin/v1/aliases/m%C3%BCller");
  }

  @Test
  void aLegacyCodePageIsWindows1252UnlessAnotherIsNamed() throws Exception {
    HttpRequest.BodyPublisher latin =
        HttpRequest.BodyPublishers.ofByteArray("name,uri\nåsa,tel:+46".getBytes(ISO_8859_1));
    assertThat(
            rig.call(
                    "admin",
                    "PATCH /admin/v1/aliases",
                    latin,
                    "Content-Type",
                    "text/csv; charset=utf-8")
                .at("/detail"))
        .contains("line 2 is not UTF-8");
    rig.call("admin", "PATCH /admin/v1/aliases", latin);
    assertThat(rig.call("GET /admin/v1/aliases").body()).contains("åsa");
  }
}
