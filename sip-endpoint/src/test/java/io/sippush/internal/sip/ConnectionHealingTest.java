package io.sippush.internal.sip;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.sippush.gruu.internal.SipUri;
import io.sippush.internal.sip.dispatch.Load;
import io.sippush.internal.sip.dispatch.Selector;
import io.sippush.internal.sip.testing.Raw;
import io.sippush.internal.sip.testing.RawPeer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;

/** Connections that go silent, and a lone core that stops. */
class ConnectionHealingTest extends EndpointFixture {
  private Cores cores;

  private void useLoneCore(String uri) {
    cores =
        new Cores(
            endpoint,
            new Cores.Settings(
                List.of(SipUri.parse(uri)),
                Selector.ORDERED,
                new Load.Limits(9, Long.MAX_VALUE, 0),
                "sip:psa@example.test"));
    peer.sync(port);
  }

  private Exchange message() {
    return onLoop(
        () -> cores.route(Cores.Routing.PLAIN).send(request("MESSAGE"), Duration.ofDays(1)));
  }

  private Optional<String> problem() {
    return onLoop(() -> cores.status().get(0).problem());
  }

  private static ServerSocket listen() throws IOException {
    ServerSocket server = new ServerSocket(0, 100, InetAddress.getLoopbackAddress());
    server.setSoTimeout(20_000);
    return server;
  }

  private static String uriOf(ServerSocket server) {
    return "sip:127.0.0.1:" + server.getLocalPort() + ";transport=tcp";
  }

  private static Socket accept(ServerSocket server) throws IOException {
    Socket socket = server.accept();
    socket.setSoTimeout(20_000);
    return socket;
  }

  /** Reads a bodiless message, or a ping. */
  private static Raw read(Socket socket) throws IOException {
    StringBuilder text = new StringBuilder();
    while (!text.toString().endsWith("\r\n\r\n")) {
      int next = socket.getInputStream().read();
      assertThat(next).as("the connection has closed").isNotNegative();
      text.append((char) next);
    }
    return new Raw(text.toString(), "TCP", reply -> RawPeer.write(socket, reply));
  }

  @Test
  void aLoneCoreThatStopsIsShownAsDownAndAsUpWhenItAnswersAgain() {
    useLoneCore(peer.uri());
    clock.advance(5);
    peer.take("OPTIONS");
    await().until(() -> problem().isPresent());

    clock.advance(1);
    peer.take("OPTIONS").respond("200 OK");

    await().until(() -> problem().isEmpty());
  }

  @Test
  void aSilentConnectionIsReplacedAndClosedOnceTheCoreAnswersOnAnother() throws IOException {
    try (ServerSocket core = listen()) {
      useLoneCore(uriOf(core));
      Exchange swallowed = message();
      try (Socket silent = accept(core)) {
        assertThat(read(silent).startLine()).startsWith("MESSAGE");
        clock.advance(1);
        await().until(() -> problem().isPresent());
        assertThat(swallowed.response())
            .as("a core that ignores OPTIONS may yet answer it")
            .isNotDone();

        clock.advance(1);
        try (Socket fresh = accept(core)) {
          read(fresh).respond("200 OK");

          assertThatThrownBy(swallowed.response()::join)
              .hasMessageContaining("fell silent, so we closed the connection");
          assertThat(swallowed.fate()).isEqualTo(Fate.MAY_HAVE_ARRIVED);
          assertThat(new String(silent.getInputStream().readAllBytes(), UTF_8)).contains("OPTIONS");
          message();
          assertThat(read(fresh).startLine()).startsWith("MESSAGE");
        }
      }
    }
  }

  @Test
  void aSlowAnswerStillCountsOnAConnectionThatWasTakenForSilent() throws IOException {
    try (ServerSocket core = listen()) {
      useLoneCore(uriOf(core));
      Exchange slow = message();
      try (Socket first = accept(core)) {
        Raw message = read(first);
        clock.advance(1);
        await().until(() -> problem().isPresent());

        message.respond("200 OK");

        assertThat(slow.response().join().status()).isEqualTo(200);
        assertThat(problem()).isEmpty();
      }
    }
  }

  @Test
  void aPeerThatHasAnsweredAPingIsGivenUpWhenItStopsAnsweringThem() throws IOException {
    reopen(settings -> settings.t1(Duration.ofMillis(100)));
    try (ServerSocket hop = listen()) {
      Exchange waiting = exchange(request("MESSAGE"), uriOf(hop), Duration.ofDays(1));
      try (Socket connection = accept(hop)) {
        read(connection);
        assertThat(read(connection).text()).isEqualTo("\r\n\r\n");
        RawPeer.write(connection, "\r\n");

        assertThat(connection.getInputStream().readAllBytes()).asString().isEqualTo("\r\n\r\n");
        assertThatThrownBy(waiting.response()::join).hasMessageContaining("closed the connection");
      }
    }
  }

  @Test
  void anIdleConnectionToAStrangerIsClosed() throws IOException {
    reopen(settings -> settings.t1(QUICK_T1).trusted(source -> false));
    try (ServerSocket stranger = listen()) {
      onLoop(() -> endpoint.sendAck(request("ACK"), NextHop.of(SipUri.parse(uriOf(stranger)))));
      try (Socket connection = accept(stranger)) {
        assertThat(connection.getInputStream().readAllBytes()).asString().startsWith("ACK");
      }
    }
  }

  @Test
  void atMost64ConnectionsToStrangersAreOpenAndAnIdleOneGivesWay() throws IOException {
    reopen(settings -> settings.t1(Duration.ofSeconds(5)).trusted(source -> false));
    List<ServerSocket> strangers = new ArrayList<>();
    try {
      List<Exchange> sent = new ArrayList<>();
      for (int i = 0; i < 65; i++) {
        strangers.add(listen());
        sent.add(exchange(request("MESSAGE"), uriOf(strangers.get(i)), Duration.ofDays(1)));
      }
      assertThatThrownBy(sent.get(64).response()::join)
          .hasMessageContaining("too many connections");
      assertThat(sent.get(64).fate()).isEqualTo(Fate.NOT_SENT);

      try (Socket first = accept(strangers.get(0))) {
        read(first).respond("200 OK");
        sent.get(0).response().join();
        exchange(request("MESSAGE"), uriOf(strangers.get(64)), Duration.ofDays(1));

        assertThat(first.getInputStream().read()).isEqualTo(-1);
        accept(strangers.get(64)).close();
      }
    } finally {
      for (ServerSocket stranger : strangers) {
        stranger.close();
      }
    }
  }

  @Test
  void aCoreThatHasStoppedAnsweringProbesGetsNoRequestUntilItAnswersOne() {
    useLoneCore(peer.uri());
    clock.advance(5);
    peer.take("OPTIONS").respond("200 OK");
    peer.sync(port);
    clock.advance(5);
    peer.take("OPTIONS");
    await().until(() -> problem().isPresent());

    Exchange spared = message();
    peer.take("OPTIONS");
    assertThatThrownBy(spared.response()::join).hasMessageContaining("did not answer");
    assertThat(spared.fate()).isEqualTo(Fate.NOT_SENT);
    assertThat(peer.seen("MESSAGE")).isEmpty();

    message();
    peer.take("OPTIONS").respond("200 OK");
    peer.take("MESSAGE");
  }

  @Test
  void aCoreThatHasNeverAnsweredAProbeStillGetsRequests() {
    useLoneCore(peer.uri());
    clock.advance(5);
    await().until(() -> problem().isPresent());

    message();

    peer.take("MESSAGE");
  }
}
