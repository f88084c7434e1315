package io.sippush.internal.gateway;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import io.sippush.internal.gateway.model.Notify;
import io.sippush.internal.gateway.model.State;
import io.sippush.internal.gateway.notify.Notifier;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.URI;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class NotifierLimitsTest extends GatewayFixture {
  private final BlockingQueue<HttpExchange> posts = new LinkedBlockingQueue<>();
  private final List<HttpServer> servers = new ArrayList<>();

  @AfterEach
  void stopServers() {
    servers.forEach(server -> server.stop(0));
  }

  private void lower(int inFlight, Duration timeout) {
    gateway.close();
    GatewayBuilder builder =
        Gateway.builder(dataDir, http).clock(clock).initiators(List.of(ALERTS));
    builder.notifierLimits = new Notifier.Limits(inFlight, timeout);
    gateway = builder.open();
    bearer.script = call -> call.answer(ScriptedBearer.DELIVERED);
    gateway.start(bearer);
  }

  private void oweASilentServer() throws IOException {
    HttpServer server = HttpServer.create(new InetSocketAddress("127.0.0.1", 0), 0);
    servers.add(server);
    server.createContext("/", posts::add);
    server.start();
    URI url = URI.create("http://127.0.0.1:" + server.getAddress().getPort());
    awaitState(submit(push("x", BOB).notifyTo(url, Notify.JSON)), State.DELIVERED);
  }

  @Test
  void aNotificationPastTheMostWaitsForAFreePlace() throws Exception {
    lower(2, Duration.ofMinutes(5));
    for (int n = 0; n < 3; n++) {
      oweASilentServer();
    }
    soon().during(Duration.ofMillis(300)).until(() -> posts.size() == 2);

    posts.element().sendResponseHeaders(204, -1);

    soon().until(() -> posts.size() == 3);
  }

  @Test
  void oneInitiatorsSilentServersLeaveAConnectionForAnother() throws Exception {
    lower(3, Duration.ofMinutes(5));
    gateway.replaceInitiators(List.of(ALERTS, NEWS));
    for (int n = 0; n < 4; n++) {
      oweASilentServer();
    }
    soon().during(Duration.ofMillis(300)).until(() -> posts.size() == 2);

    URI url = URI.create("http://127.0.0.1:" + servers.get(0).getAddress().getPort() + "/other");
    offer(NEWS, push("x", ALICE).notifyTo(url, Notify.JSON)).orElseThrow();
    soon()
        .until(
            () -> posts.stream().anyMatch(post -> post.getRequestURI().getPath().equals("/other")));
  }

  @Test
  void aNotificationThatGetsNoAnswerInTimeIsTriedAgain() throws Exception {
    lower(2, Duration.ofMillis(100));
    oweASilentServer();

    soon()
        .atMost(Duration.ofSeconds(25)) // Short of the HTTP client's own limit on silence.
        .until(
            () -> {
              clock.advance(Duration.ofSeconds(1));
              return posts.size() >= 2;
            });
  }
}
