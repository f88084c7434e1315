package io.sippush.internal.bearers.ip;

import static org.assertj.core.api.Assertions.assertThat;

import com.sun.net.httpserver.HttpServer;
import io.sippush.internal.bearers.BearerLimitsFixture;
import io.sippush.internal.gateway.bearer.Parcel;
import io.sippush.internal.gateway.bearer.Report;
import io.sippush.internal.http.AddressRange;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;

class IpLimitsTest extends BearerLimitsFixture {
  private static final Lease LEASE = new Lease(LOOPBACK, () -> true);

  private static Terminals at(int port) {
    return new Terminals(List.of(AddressRange.parse("127.0.0.1")), port);
  }

  @Test
  void aWspPduHasAtMost1400Bytes() throws Exception {
    try (DatagramSocket terminal = new DatagramSocket(0, LOOPBACK);
        UdpBearer bearer = new UdpBearer(at(terminal.getLocalPort()))) {
      byte[] over = new byte[1401 - WSP_HEAD];
      assertThat(bearer.send(parcel("p", over), LEASE, over)).isEmpty();
      byte[] most = new byte[1400 - WSP_HEAD];
      bearer.send(parcel("p", most), LEASE, most);
      DatagramPacket packet = new DatagramPacket(new byte[2000], 2000);
      terminal.setSoTimeout(20_000);
      terminal.receive(packet);
      assertThat(packet.getLength()).isEqualTo(1400);
    }
  }

  @Test
  void httpCarriesOneMebibyteAPushAnd32AtOnce() throws Exception {
    try (ServerSocket silent = new ServerSocket(0, 50, LOOPBACK);
        HttpBearer bearer = new HttpBearer(at(silent.getLocalPort()))) {
      assertThat(bearer.send(parcel("p", new byte[(1 << 20) + 1]), LEASE)).isEmpty();
      Parcel largest = parcel("p", new byte[1 << 20]);
      for (int n = 0; n < 32; n++) {
        assertThat(bearer.send(largest, LEASE).orElseThrow().report()).isNotDone();
      }
      Report report = bearer.send(parcel("p", new byte[1024]), LEASE).orElseThrow().report().join();
      assertThat(report.verdict()).isInstanceOf(Report.Retry.class);
      assertThat(report.detail()).contains("too much content");
    }
  }

  /** Pushes to a terminal that takes the push, with this much padding and reply in its answer. */
  private static Report answeredWith(int padding, int reply) throws Exception {
    HttpServer terminal = HttpServer.create(new InetSocketAddress(LOOPBACK, 0), 0);
    terminal.createContext(
        "/",
        exchange -> {
          try (exchange) {
            boolean post = exchange.getRequestMethod().equals("POST");
            exchange.getRequestBody().readAllBytes();
            exchange.getResponseHeaders().add("X-Wap-Push-Status", post ? "400" : "500");
            exchange.getResponseHeaders().add("Padding", "x".repeat(post ? padding : 1));
            exchange.sendResponseHeaders(200, 0);
            exchange.getResponseBody().write(new byte[post ? reply : 0]);
          }
        });
    terminal.start();
    try (HttpBearer bearer = new HttpBearer(at(terminal.getAddress().getPort()))) {
      return bearer.send(parcel("p", new byte[1]), LEASE).orElseThrow().report().join();
    } finally {
      terminal.stop(0);
    }
  }

  @Test
  void aTerminalsAnswerHasAtMost16KibibytesOfHeadAndOneMebibyteOfBody() throws Exception {
    assertThat(answeredWith(16_000, 1 << 20).verdict()).isInstanceOf(Report.Delivered.class);
    assertThat(answeredWith(16_384, 0).detail()).contains("no usable answer");
    assertThat(answeredWith(1, (1 << 20) + 1).detail()).contains("no usable answer");
  }

  @Test
  void aTerminalThatDoesNotAnswerInTimeFailsTheAttempt() throws Exception {
    try (ServerSocket silent = new ServerSocket(0, 1, LOOPBACK);
        HttpBearer bearer = new HttpBearer(at(silent.getLocalPort()), Duration.ofMillis(100))) {
      assertThat(bearer.send(parcel("p", new byte[1]), LEASE).orElseThrow().report())
          .succeedsWithin(Duration.ofSeconds(20))
          .matches(report -> report.detail().contains("does not answer HTTP"));
    }
  }
}
