package io.sippush.internal.gateway;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.sun.net.httpserver.Headers;
import com.sun.net.httpserver.HttpServer;
import io.sippush.internal.gateway.bearer.Report;
import io.sippush.internal.gateway.model.Answer;
import io.sippush.internal.gateway.model.DeliveryMethod;
import io.sippush.internal.gateway.model.Evidence;
import io.sippush.internal.gateway.model.Notify;
import io.sippush.internal.gateway.model.Reply;
import io.sippush.internal.gateway.model.State;
import io.sippush.internal.gateway.store.Notification;
import java.io.IOException;
import java.io.StringReader;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.URI;
import java.time.Duration;
import java.util.Base64;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class NotificationTest extends GatewayFixture {
  private record Post(Headers headers, String body) {}

  private final BlockingQueue<Post> posts = new LinkedBlockingQueue<>();
  private volatile int status = 204;
  private HttpServer server;
  private URI url;

  @BeforeEach
  void listen() throws IOException {
    server = HttpServer.create(new InetSocketAddress("127.0.0.1", 0), 0);
    server.createContext(
        "/",
        exchange -> {
          int answer = status;
          posts.add(
              new Post(
                  exchange.getRequestHeaders(),
                  new String(exchange.getRequestBody().readAllBytes(), UTF_8)));
          exchange.sendResponseHeaders(answer, -1);
          exchange.close();
        });
    server.start();
    url = URI.create("http://127.0.0.1:" + server.getAddress().getPort() + "/results");
  }

  @AfterEach
  void stop() {
    server.stop(0);
  }

  private Post take() throws InterruptedException {
    return requireNonNull(posts.poll(20, TimeUnit.SECONDS), "nothing was posted");
  }

  List<Notification> owed() {
    return store.read(
        queries ->
            queries.endpoints("", 9).stream()
                .flatMap(
                    endpoint -> queries.dueNotifications(endpoint, Long.MAX_VALUE, 999).stream())
                .toList());
  }

  @Test
  void theWebhookCarriesTheResultAndTheReplyUnderASignature() throws Exception {
    String id =
        submit(
            push("x", "SIP:bob@example.test")
                .pushId("p\"1")
                .method(DeliveryMethod.CONFIRMED_WITH_RESPONSE)
                .notifyTo(url, Notify.JSON));
    bearer
        .take()
        .answer(
            ScriptedBearer.report(
                new Report.Delivered(
                    Evidence.CONFIRMED, new Reply("text/plain", "ok".getBytes(UTF_8))),
                "delivered",
                "",
                true));
    Post post = take();
    ObjectMapper json = new ObjectMapper();
    assertThat(json.readTree(post.body()))
        .isEqualTo(
            json.readTree(
                """
        {"id": "%s", "push-id": "p\\"1", "to": "SIP:bob@example.test", "app": "mms.ua",
         "state": "delivered", "evidence": "confirmed", "attempts": 1,
         "detail": "The terminal confirmed every byte.",
         "received": "2030-01-01T00:00:00Z", "finished": "2030-01-01T00:00:00Z",
         "reply": {"content-type": "text/plain", "base64": "b2s="}}"""
                    .formatted(id)));
    Mac mac = Mac.getInstance("HmacSHA256");
    mac.init(new SecretKeySpec("open sesame".getBytes(UTF_8), "HmacSHA256"));
    String signed = post.headers().getFirst("Webhook-Id") + ".1893456000." + post.body();
    assertThat(post.headers().getFirst("Webhook-Timestamp")).isEqualTo("1893456000");
    assertThat(post.headers().getFirst("Webhook-Signature"))
        .isEqualTo("v1," + Base64.getEncoder().encodeToString(mac.doFinal(signed.getBytes(UTF_8))));
    soon().until(() -> owed().isEmpty());
  }

  @Test
  void thereIsOneNotificationForEachAddressAGroupIncluded() throws Exception {
    gateway.directory().importGroup("fans", new StringReader("tel:+1\ntel:+2"));
    bearer.leaves(BOB);
    String id = submit(push("x", BOB, "user:fans").context("note", "2.1").notifyTo(url, "text"));
    bearer.deliver(2);
    assertThat(take().body()).isEqualTo("2.1 user:fans delivered");
    cancel(id, BOB);
    assertThat(take().body()).isEqualTo("2.1 " + BOB + " cancelled");
    soon().until(() -> owed().isEmpty());
    assertThat(posts).isEmpty();
  }

  @Test
  void aNotificationOutlivesFailuresACrashAndTheRetention() throws Exception {
    settings.retention(Duration.ofSeconds(1));
    restart();
    status = 500;
    submit(push("x", BOB).notifyTo(url, Notify.JSON));
    String marker = submit(push("x", BOB));
    bearer.deliver(2);
    Post first = take();
    awaitState(marker, State.DELIVERED);
    soon().until(() -> owed().get(0).attempts() == 1);
    clock.advance(Duration.ofSeconds(1));
    take();
    soon()
        .until(
            () ->
                owed().get(0).attempts() == 2
                    && gateway.overview().inspect(marker) instanceof Answer.Refused);
    crash();
    status = 200;
    clock.advance(Duration.ofSeconds(2));
    Post last = take();
    assertThat(last.body()).isEqualTo(first.body());
    assertThat(last.headers().getFirst("Webhook-Id"))
        .isEqualTo(first.headers().getFirst("Webhook-Id"));
    soon().until(() -> owed().isEmpty());
  }

  @Test
  void aNotificationIsGivenUpAfterItsLifetime() throws Exception {
    status = 500;
    submit(push("x", BOB).notifyTo(url, Notify.JSON));
    bearer.deliver(1);
    take();
    soon().until(() -> owed().get(0).attempts() == 1);
    clock.advance(Duration.ofDays(1));
    take();
    soon().until(() -> owed().isEmpty());
  }

  @Test
  void anEndpointThatNeverAnswersDelaysNoOther() throws Exception {
    try (ServerSocket silent = new ServerSocket(0, 50, InetAddress.getByName("127.0.0.1"))) {
      String[] users = IntStream.range(0, 300).mapToObj(i -> "tel:+" + i).toArray(String[]::new);
      submit(
          push("x", users)
              .notifyTo(URI.create("http://127.0.0.1:" + silent.getLocalPort()), Notify.JSON));
      bearer.deliver(users.length);
      submit(push("x", users).notifyTo(url, Notify.JSON));
      bearer.deliver(users.length);
      soon().until(() -> posts.size() == users.length && owed().size() == users.length);
      assertThat(posts.stream().map(Post::body).distinct()).hasSize(users.length);
    }
  }
}
