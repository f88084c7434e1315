package io.sippush.testcore.conformance.internal;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.sippush.internal.sip.testing.RawPeer;
import io.sippush.testcore.conformance.Role;
import io.sippush.testcore.internal.ladder.Message;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.URI;
import java.time.Duration;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class RunnerLimitsTest {
  private static InputStream stream(String text) {
    return new ByteArrayInputStream(text.getBytes(ISO_8859_1));
  }

  private static InputStream sip(int head, int body) {
    String start = "MESSAGE sip:a SIP/2.0\r\nContent-Length: " + body + "\r\nSubject: ";
    return stream(start + "x".repeat(head - start.length() - 4) + "\r\n\r\n" + "x".repeat(body));
  }

  @Test
  void aSipHeadAndBodyHaveAtMost65535BytesEach() throws IOException {
    assertThat(Sip.read(sip(65_535, 65_535)).orElseThrow().body()).hasSize(65_535);
    assertThatThrownBy(() -> Sip.read(sip(65_536, 0))).hasMessageContaining("header section");
    assertThatThrownBy(() -> Sip.read(sip(99, 65_536))).hasMessageContaining("a body of over");
  }

  private static InputStream frame(int size) {
    String head = "MSRP abcd SEND\r\nContent-Type: a/b\r\n\r\n";
    String end = "\r\n-------abcd$\r\n";
    return stream(head + "x".repeat(size - head.length() - end.length()) + end);
  }

  @Test
  void anMsrpFrameHasAtMostOneMebibyte() throws IOException {
    assertThat(Frame.read(frame(1 << 20)).map(Frame::kind)).contains("SEND");
    assertThat(Frame.read(frame((1 << 20) + 1)).map(Frame::kind)).isNotEqualTo(Optional.of("SEND"));
  }

  @Test
  void theLast1000UnreadMessagesAreKept() {
    Mailbox<Integer> mailbox = new Mailbox<>();
    IntStream.rangeClosed(1, 1001).forEach(mailbox::put);
    assertThat(mailbox.take(any -> true, Duration.ZERO)).contains(2);
  }

  @Test
  void aReportShowsAtMost5000Messages() {
    Transcript transcript = new Transcript();
    IntStream.rangeClosed(1, 5001)
        .forEach(n -> transcript.add(true, Message.Protocol.SIP, "x", 0, ""));
    assertThat(transcript.scenes().get("Before the run")).hasSize(5000);
  }

  @Test
  void aListenerTakes64Connections() throws IOException {
    InetAddress loopback = InetAddress.getLoopbackAddress();
    try (Scope scope = new Scope()) {
      ServerSocket server = scope.own(new ServerSocket(0, 99, loopback));
      scope.accept(server, socket -> RawPeer.write(socket, "!"));
      for (int n = 1; n <= 65; n++) {
        Socket socket = scope.own(new Socket(loopback, server.getLocalPort()));
        socket.setSoTimeout(20_000);
        assertThat(socket.getInputStream().read()).isEqualTo(n <= 64 ? '!' : -1);
      }
    }
  }

  @Test
  void anHttpAnswerHasAtMostOneMebibyte() throws IOException {
    try (Scope scope = new Scope()) {
      Web web = new Web(InetAddress.getLoopbackAddress(), scope, new Transcript());
      URI most = URI.create(web.publish("text/plain", "x".repeat(1 << 20)));
      URI over = URI.create(web.publish("text/plain", "x".repeat((1 << 20) + 1)));

      assertThat(web.get(most, Duration.ofSeconds(60)).body()).hasSize(1 << 20);
      assertThatThrownBy(() -> web.get(over, Duration.ofSeconds(60)))
          .hasMessageContaining("over 1 MiB");
    }
  }

  @Test
  void aSenderHasAtMost16SubscriptionsAndCanStillEndOne() throws IOException {
    try (Scope scope = new Scope();
        RawPeer sender = new RawPeer()) {
      SenderStage stage = new SenderStage(new Settings(Role.SENDER), scope);
      stage.port.start(stage::answer);
      int port = Integer.parseInt(stage.coreUri().replaceFirst(".*:", ""));
      BiFunction<Integer, Integer, String> subscribe =
          (call, expires) ->
              sender
                  .ask(
                      port,
                      sender.request(
                          "SUBSCRIBE",
                          stage.settings.user,
                          "",
                          "Call-ID: " + call,
                          "CSeq: " + (1000 - expires) + " SUBSCRIBE",
                          "Event: reg",
                          "Expires: " + expires,
                          "Contact: <" + sender.uri() + ">"))
                  .startLine();

      IntStream.rangeClosed(1, 16)
          .forEach(call -> assertThat(subscribe.apply(call, 600)).contains("200"));
      assertThat(subscribe.apply(17, 600)).contains("403");
      assertThat(subscribe.apply(1, 0)).contains("200");
      assertThat(subscribe.apply(18, 600)).contains("200");
    }
  }
}
