package io.sippush.e2e.interop;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.sippush.e2e.agents.App;
import io.sippush.e2e.server.Packaged;
import io.sippush.receiver.PushReceiver;
import java.io.IOException;
import java.net.URLEncoder;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Random;
import org.awaitility.core.ConditionFactory;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The packaged server behind Kamailio's real S-CSCF modules. */
class ScscfIT {
  private static final String PSA = "sip:psa@" + KamailioScscf.DOMAIN;
  private static final String BOB = "sip:bob@" + KamailioScscf.DOMAIN;
  private static final ObjectMapper JSON = new ObjectMapper();

  private final Deque<AutoCloseable> open = new ArrayDeque<>();
  private final Random random = new Random(24_229);
  private KamailioScscf scscf;
  private Packaged server;
  private boolean passesOptions;
  @TempDir Path folder;

  @AfterEach
  void stop() throws Exception {
    while (!open.isEmpty()) {
      open.pop().close();
    }
  }

  private void start(String mode, boolean bodies) throws IOException {
    scscf = new KamailioScscf(folder, mode, bodies);
    open.push(scscf);
    passesOptions = mode.equals("open");
    String sip = "sip: {domain: " + KamailioScscf.DOMAIN + ", identity: \"" + PSA + "\", ";
    server =
        Packaged.serve(
            folder, Packaged.config(scscf.uri()).replace("sip: {", sip) + Packaged.INITIATOR);
    open.push(server);
    scscf.start(Integer.parseInt(server.printed("(?s)tcp://127.0.0.1:(\\d+).*is ready")));
  }

  private PushReceiver register(App app) throws IOException {
    PushReceiver.Builder builder =
        PushReceiver.builder()
            .identity(BOB)
            .core(scscf.uri())
            .credentials(BOB.substring("sip:".length()), KamailioScscf.PASSWORD)
            .trustedSenders(sender -> sender.toString().equals(PSA))
            .spool(folder)
            .on("mms.ua", app);
    // The stock S-CSCF drops OPTIONS, so each registration would only wait out its time-out.
    PushReceiver terminal = (passesOptions ? builder.sender(PSA) : builder).build();
    open.push(terminal);
    KamailioScscf.awaitRegistration(terminal);
    return terminal;
  }

  private static ConditionFactory soon() {
    return await().atMost(Duration.ofSeconds(60)).pollDelay(Duration.ZERO);
  }

  private JsonNode get(String path) throws Exception {
    return JSON.readTree(Packaged.send(Packaged.request(server.api() + path)).body());
  }

  private JsonNode bob() throws Exception {
    return get("/v1/recipients/" + BOB);
  }

  private Instant listedAt() throws Exception {
    return bob()
        .get("sources")
        .valueStream()
        .filter(source -> source.get("said").asText().equals("Active contacts: 1."))
        .map(source -> Instant.parse(source.get("at").asText()))
        .findFirst()
        .orElse(Instant.MIN);
  }

  /** Submits a push, and gives the path of its status. */
  private String submit(String to, String parameters, byte[] content) throws Exception {
    HttpResponse<String> accepted =
        Packaged.send(
            Packaged.request(
                    server.api()
                        + "/v1/pushes?app=mms.ua&to="
                        + URLEncoder.encode(to, UTF_8)
                        + parameters)
                .header("Content-Type", "text/plain")
                .POST(HttpRequest.BodyPublishers.ofByteArray(content)));
    assertThat(accepted.statusCode()).as(accepted.body()).isEqualTo(202);
    return "/v1/pushes/" + JSON.readTree(accepted.body()).get("id").asText();
  }

  private JsonNode awaitDelivery(String push) {
    return soon()
        .until(() -> get(push), status -> status.get("state").asText().equals("delivered"))
        .at("/recipients/0");
  }

  private void awaitWaitingForTheUser(String push) {
    soon()
        .untilAsserted(
            () ->
                assertThat(get(push).at("/recipients/0/detail").asText()).startsWith("The user "));
  }

  private byte[] content(int size) {
    byte[] bytes = new byte[size];
    random.nextBytes(bytes);
    return bytes;
  }

  private void delivers(App app, String to, String parameters, int size, String mode)
      throws Exception {
    byte[] content = content(size);
    JsonNode attempts = awaitDelivery(submit(to, parameters, content)).get("attempts");

    assertThat(attempts.get(attempts.size() - 1).get("mode").asText()).isEqualTo(mode);
    assertThat(app.take().hash()).isEqualTo(App.hash(content));
  }

  private void deliversInAllThreeWays(App app) throws Exception {
    delivers(app, BOB, "", 200, "pager");
    delivers(app, BOB, "", 20_000, "indirect");
    delivers(app, BOB, "&mode=session", 500_000, "session");
  }

  @ParameterizedTest(name = "{0}, bodies: {1}")
  @CsvSource({"stock,true", "stock,false", "open,true", "open,false"})
  void deliversAlsoAfterATerminalLeavesAndAfterTheScscfRestarts(String mode, boolean bodies)
      throws Exception {
    start(mode, bodies);
    App phoneApp = new App();
    PushReceiver phone = register(phoneApp);
    String source = mode.equals("open") ? "reginfo" : "subscription";
    soon()
        .untilAsserted(
            () -> assertThat(bob().get("sources").findValuesAsText("source")).contains(source));
    deliversInAllThreeWays(phoneApp);
    delivers(phoneApp, KamailioScscf.numberOf("bob"), "", 200, "pager");

    App tabletApp = new App();
    PushReceiver tablet = register(tabletApp);
    phone.close();
    soon().untilAsserted(() -> assertThat(bob().toString()).contains("A terminal has left."));
    deliversInAllThreeWays(tabletApp);

    scscf.restart();
    Instant restarted = Instant.now().truncatedTo(ChronoUnit.SECONDS);
    byte[] duringOutage = content(200);
    String waiting = submit(BOB, "", duringOutage);
    awaitWaitingForTheUser(waiting);
    KamailioScscf.awaitRegistration(tablet);
    awaitDelivery(waiting);
    assertThat(tabletApp.take().hash()).isEqualTo(App.hash(duringOutage));
    deliversInAllThreeWays(tabletApp);
    if (mode.equals("open")) {
      // Only a new subscription can have told of the restarted S-CSCF's contacts.
      soon().untilAsserted(() -> assertThat(listedAt()).isAfterOrEqualTo(restarted));
    }

    tablet.close();
    soon()
        .untilAsserted(() -> assertThat(bob().get("presence").asText()).isNotEqualTo("registered"));
    String held = submit(BOB, "", content(200));
    awaitWaitingForTheUser(held);
    register(phoneApp);
    awaitDelivery(held);
    assertThat(server.err().lines().filter(line -> line.contains("SUBSCRIBE was refused with 403")))
        .hasSize(mode.equals("stock") ? 1 : 0);
  }

  @ParameterizedTest(name = "{0}, bodies: {1}")
  @CsvSource({"stock,false", "open,true"})
  void aSoftphoneIsSeenToComeAndGoAndShowsWhatWaitedForIt(String mode, boolean bodies)
      throws Exception {
    start(mode, bodies);
    String push = submit(BOB, "", "Hello, softphone".getBytes(UTF_8));
    awaitWaitingForTheUser(push);

    try (Baresip softphone = new Baresip(folder, BOB, scscf.uri(), KamailioScscf.PASSWORD)) {
      softphone.awaitOutput("\"Hello, softphone\"");
      assertThat(awaitDelivery(push).get("evidence").asText()).isEqualTo("terminal");
      assertThat(bob().get("presence").asText()).isEqualTo("registered");
    }
    soon()
        .untilAsserted(() -> assertThat(bob().get("presence").asText()).isNotEqualTo("registered"));
  }
}
