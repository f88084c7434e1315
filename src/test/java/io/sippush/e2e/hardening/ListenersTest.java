package io.sippush.e2e.hardening;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import io.sippush.receiver.PushReceiver;
import io.sippush.testcore.TestCore;
import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** One server takes all of this in turn, and after each case every listener must still serve. */
class ListenersTest {
  private static final String PSA = "sip:psa@example.test";
  private static final String BOB = "sip:bob@example.test";
  private static final String PUSH = "/v1/pushes?app=mms.ua&to=" + BOB;
  private static final String MSRP_HEAD =
      """
      MSRP abcd1234 SEND
      To-Path: msrp://127.0.0.1:9/none;tcp
      From-Path: msrp://127.0.0.1:9/me;tcp
      Message-ID: 12345
      """;
  private static final String MSRP_END = "-------abcd1234$\n";
  private static final String ENDLESS = "X: " + "x".repeat(300_000);
  private static TestCore core;
  private static SmallServer server;

  @BeforeAll
  static void start(@TempDir Path folder) throws IOException {
    core = TestCore.builder().start();
    server = new SmallServer(folder, core.uri());
    server.awaitReady();
    core.attach(PSA, "udp://127.0.0.1:" + server.address("SIP").getPort());
  }

  @AfterAll
  static void pushesStillArriveInEveryMode() throws Exception {
    BlockingQueue<byte[]> received = new LinkedBlockingQueue<>();
    try (TestCore running = core;
        SmallServer survivor = server;
        PushReceiver bob =
            PushReceiver.builder()
                .identity(BOB)
                .core(running.uri())
                .sender(PSA)
                .on("mms.ua", push -> received.add(push.bytes()))
                .build()) {
      bob.registered().get(60, TimeUnit.SECONDS);
      for (String mode : List.of("pager", "indirect", "session")) {
        assertThat(survivor.ask("API", post(PUSH + "&mode=" + mode, "text/plain", mode)))
            .contains(" 202 ");
        assertThat(received.poll(60, TimeUnit.SECONDS)).asString().isEqualTo(mode);
      }
    }
  }

  @AfterEach
  void everyListenerServes() throws IOException {
    assertThat(datagram(options("Content-Length: 0\n"))).startsWith("SIP/2.0 200");
    assertThat(server.ask("SIP", options("Content-Length: 0\n"))).startsWith("SIP/2.0 200");
    assertThat(server.ask("MSRP", MSRP_HEAD + MSRP_END)).startsWith("MSRP abcd1234 481");
    assertThat(server.ask("API", head("GET", "/v1/recipients/" + BOB) + "\n")).contains(" 200 ");
    assertThat(server.ask("content", head("GET", "/none") + "\n")).contains(" 404 ");
    assertThat(server.ask("admin", "GET /health/ready HTTP/1.1\nHost: a\n\n")).contains(" 200 ");
    server.assertUnharmed();
  }

  private static String options(String fields) {
    return """
        OPTIONS %1$s SIP/2.0
        Via: SIP/2.0/UDP 127.0.0.1;rport;branch=z9hG4bK%2$s
        From: <sip:core@example.test>;tag=1
        To: <%1$s>
        Call-ID: %2$s
        CSeq: 1 OPTIONS
        %3$s
        """
        .formatted(PSA, UUID.randomUUID(), fields);
  }

  private static String head(String method, String target) {
    return method + " " + target + " HTTP/1.1\nHost: a\nAuthorization: Basic YTpi\n";
  }

  private static String post(String target, String type, String body) {
    return head("POST", target)
        + "Content-Type: "
        + type
        + "\nContent-Length: "
        + body.length()
        + "\n\n"
        + body;
  }

  private static String datagram(String text) throws IOException {
    try (DatagramSocket socket = new DatagramSocket(new InetSocketAddress("127.0.0.1", 0))) {
      byte[] bytes = text.replace("\n", "\r\n").getBytes(ISO_8859_1);
      socket.setSoTimeout(25_000);
      socket.send(new DatagramPacket(bytes, bytes.length, server.address("SIP")));
      DatagramPacket answer = new DatagramPacket(new byte[65_535], 65_535);
      socket.receive(answer);
      return new String(answer.getData(), 0, answer.getLength(), ISO_8859_1);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"(", "<", "\"\\", "[", ";", ","})
  void deepNestingInADatagramIsAnswered(String opening) throws IOException {
    for (String field : List.of("User-Agent", "Contact", "Accept-Contact", "Route", "Via")) {
      assertThat(datagram(options(field + ": " + opening.repeat(15_000) + "\n")))
          .matches("(?s)SIP/2.0 [24]\\d\\d .*");
    }
  }

  @Test
  void aDatagramWithAFalseContentLengthIsRefused() throws IOException {
    assertThat(datagram(options("Content-Length: 10\n"))).startsWith("SIP/2.0 400");
    assertThat(datagram(options("Content-Length: 2147483647\n"))).startsWith("SIP/2.0 513");
  }

  /** A server that hangs up on unread input may have its answer swallowed by the reset. */
  static Stream<Arguments> streams() {
    String pap = "application/xml";
    Stream<Arguments> particular =
        Stream.of(
            arguments(
                "SIP", "an endless field", options("").strip() + "\n" + ENDLESS, "513|closed"),
            arguments("SIP", "an endless line", ENDLESS, "closed"),
            arguments("SIP", "257 fields", options("X: x\n".repeat(252) + "l: 0\n"), "513"),
            arguments("SIP", "a huge length", options("Content-Length: 65536\n"), "513"),
            arguments("SIP", "a negative length", options("Content-Length: -1\n"), "400"),
            arguments("SIP", "two lengths", options("l: 0\nContent-Length: 1\n"), "400"),
            arguments("MSRP", "an endless field", MSRP_HEAD + ENDLESS, "closed"),
            arguments("MSRP", "endless fields", MSRP_HEAD + "X: x\n".repeat(3000), "closed"),
            arguments(
                "MSRP",
                "a false range",
                MSRP_HEAD + "Byte-Range: 1-9/" + "9".repeat(30) + "\n" + MSRP_END,
                "400|481"),
            arguments(
                "API",
                "4 GiB and a byte",
                head("POST", PUSH)
                    + "Content-Type: a/b\nContent-Length: 4294967297\nExpect: 100-continue\n\n",
                "413"),
            arguments(
                "API",
                "1,001 addresses",
                post(PUSH + "&to=tel:1".repeat(1000), "a/b", "x"),
                "400|413"),
            arguments(
                "API",
                "a long collapse key",
                post(PUSH + "&collapse-key=" + "k".repeat(257), "a/b", "x"),
                "400"),
            arguments("API", "a long type", post(PUSH, "a/" + "b".repeat(511), "x"), "400"),
            arguments(
                "API", "deep XML", post("/pap", pap, "<pap>" + "<a>".repeat(200_000)), "202|400"),
            arguments(
                "content",
                "a long head",
                head("GET", "/") + "X: " + "x".repeat(8192) + "\n\n",
                "431"));
    Stream<Arguments> http =
        Stream.of("API", "content", "admin")
            .flatMap(
                listener ->
                    Stream.of(
                        arguments(
                            listener, "an endless field", head("GET", "/") + ENDLESS, "431|closed"),
                        arguments(
                            listener,
                            "an endless target",
                            "GET /" + "x".repeat(300_000),
                            "414|closed"),
                        arguments(
                            listener,
                            "a negative length",
                            head("POST", "/") + "Content-Length: -1\n\n",
                            "400"),
                        arguments(
                            listener,
                            "two lengths",
                            head("POST", "/") + "Content-Length: 1\nContent-Length: 2\n\n",
                            "400"),
                        arguments(
                            listener,
                            "a deep path",
                            head("GET", "/a/..".repeat(1000) + "/../b") + "\n",
                            "400|404")));
    return Stream.concat(particular, http);
  }

  @ParameterizedTest(name = "{0}: {1}")
  @MethodSource("streams")
  void aStreamPastALimitIsRefusedAtOnce(String listener, String what, String text, String answer)
      throws IOException {
    assertThat(server.ask(listener, text)).containsPattern("\\b(" + answer + ")\\b");
  }

  /** More connections than SIP and HTTP keep. MSRP keeps 10,000, and turns away the newest. */
  @ParameterizedTest
  @CsvSource({"SIP,1100", "MSRP,2000", "API,4200", "content,4200", "admin,4200"})
  void aFloodOfIdleAndSlowConnectionsShutsNobodyOut(String listener, int count) throws IOException {
    List<String> beginnings =
        switch (listener) {
          case "SIP" -> List.of("", "OPTIONS sip:a SIP/2.0\nVia", options("Content-Length: 9\n"));
          case "MSRP" -> List.of("", "MSRP abcd", MSRP_HEAD);
          default -> List.of("", "GET / HTTP/1.1\nHo", "GET /none HTTP/1.1\nHost: a\n\nGET /");
        };
    InetSocketAddress address = server.address(listener);
    List<Socket> flood = new ArrayList<>();
    try {
      for (int i = 0; i < count; i++) {
        flood.add(SmallServer.open(address, beginnings.get(i % beginnings.size())));
      }

      everyListenerServes();
    } finally {
      for (Socket socket : flood) {
        socket.close();
      }
    }
  }

  @Test
  void uploadsPast512GetA503() throws IOException {
    String upload =
        head("POST", PUSH) + "Content-Type: a/b\nContent-Length: 100000\nExpect: 100-continue\n\n";
    InetSocketAddress api = server.address("API");
    List<Socket> stalled = new ArrayList<>();
    try {
      for (int i = 0; i < 512; i++) {
        stalled.add(SmallServer.open(api, upload));
        assertThat(stalled.get(i).getInputStream().readNBytes(12)).asString().endsWith("100");
      }

      assertThat(server.ask("API", upload)).contains(" 503 ");
      everyListenerServes();
    } finally {
      for (Socket socket : stalled) {
        socket.close();
      }
    }
  }
}
