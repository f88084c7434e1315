package io.sippush.e2e.bearers;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.sun.net.httpserver.Headers;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import io.sippush.internal.server.config.ConfigReader;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.stream.Stream;
import java.util.zip.InflaterInputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class IpBearersTest extends BearerFixture {
  private static final String AT_ADDRESS = "to=sip:wap@127.0.0.1";
  private static final int START = 1;
  private static final int STOP = 2;

  private record Posted(Headers headers, String entity) {}

  private final BlockingQueue<Posted> posts = new LinkedBlockingQueue<>();
  private volatile String pushStatus = "400 Accepted";
  private volatile ScriptedSmsc.Step duringOptions = () -> {};

  /** Starts a terminal that takes OTA-HTTP, and returns the key that turns the bearer on. */
  private String otaHttp() throws IOException {
    HttpServer handset = HttpServer.create(new InetSocketAddress("127.0.0.1", 0), 0);
    handset.createContext("/wappush", this::answer);
    handset.start();
    peers.push(() -> handset.stop(0));
    return "ota-http: {terminals: [127.0.0.1], port: " + handset.getAddress().getPort() + "}";
  }

  private void answer(HttpExchange exchange) throws IOException {
    try (exchange) {
      Headers out = exchange.getResponseHeaders();
      if (exchange.getRequestMethod().equals("OPTIONS")) {
        duringOptions.run();
        Map.of(
                "X-Wap-Push-Status",
                "501",
                "X-Wap-CPITag",
                "q83v7w==",
                "X-Wap-Push-Accept-Encoding",
                "gzip, deflate",
                "X-Wap-Push-MsgSize",
                "1400")
            .forEach(out::add);
        exchange.sendResponseHeaders(204, -1);
        return;
      }
      posts.add(
          new Posted(
              exchange.getRequestHeaders(),
              new String(exchange.getRequestBody().readAllBytes(), ISO_8859_1)));
      out.add("X-Wap-Push-Status", pushStatus);
      if (exchange.getRequestHeaders().containsKey("X-Wap-Push-Info")) {
        out.add("Content-Type", "text/plain");
        exchange.sendResponseHeaders(200, 2);
        exchange.getResponseBody().write("ok".getBytes(UTF_8));
      } else {
        exchange.sendResponseHeaders(204, -1);
      }
    } catch (Exception e) {
      throw new IOException(e);
    }
  }

  /** Tells the server that a number has, or had, 127.0.0.1. */
  private void account(int status, String session, String number) throws Exception {
    ByteBuffer packet = ByteBuffer.allocate(36 + session.length() + number.length());
    packet.put((byte) 4).put((byte) 1).putShort((short) packet.capacity()).put(new byte[16]);
    packet.put(new byte[] {40, 6, 0, 0, 0, (byte) status, 8, 6, 127, 0, 0, 1});
    packet.put((byte) 44).put((byte) (2 + session.length())).put(session.getBytes(UTF_8));
    packet.put((byte) 31).put((byte) (2 + number.length())).put(number.getBytes(UTF_8));
    MessageDigest md5 = MessageDigest.getInstance("MD5");
    md5.update(packet.array());
    packet.put(4, md5.digest(SECRET.getBytes(UTF_8)));
    try (DatagramSocket ggsn = new DatagramSocket(0, InetAddress.getByName("127.0.0.1"))) {
      ggsn.setSoTimeout(20_000);
      ggsn.connect(server.accountingAddress().orElseThrow());
      ggsn.send(new DatagramPacket(packet.array(), 7));
      ggsn.send(new DatagramPacket(packet.array(), packet.capacity()));
      assertThat(hex(datagram(ggsn)))
          .as("the answer to the whole packet alone")
          .startsWith("05010014");
    }
  }

  @Test
  void datagramGoesOnlyToConfiguredTerminalsAndIsCompiledUnlessForbidden() throws Exception {
    serve(wsp());
    String sl = "<sl href='a'/>";
    assertThat(deliveredOver(push("app=wml.ua&" + AT_ADDRESS, "text/vnd.wap.sl", sl)))
        .containsExactly("wsp");
    assertThat(hex(datagram(terminal))).matches("..0603b0af8202066a00850803610001");
    push("app=wml.ua&" + AT_ADDRESS, "text/vnd.wap.sl", sl, "Cache-Control", "no-transform");
    assertThat(hex(datagram(terminal))).matches("..06..afaf82.*" + hex(sl.getBytes(UTF_8)));

    awaitStatus(
        push("app=wml.ua&to=sip:wap@127.0.0.2", "text/plain", "Hi"),
        "/detail",
        "in no range of terminals");
    awaitStatus(
        push("app=wml.ua&" + AT_ADDRESS, "text/plain", "x".repeat(1400)),
        "/detail",
        "no IP bearer can carry it");
  }

  @Test
  void postCarriesDeflatedEntityAndBringsBackTheResponse() throws Exception {
    serve(wsp(), otaHttp());
    String id =
        push(
            "app=mms.ua&delivery=confirmed-with-response&" + AT_ADDRESS,
            "text/plain",
            "x".repeat(50_000));
    Posted post = take(posts);
    assertThat(
            Stream.of("Content-Type", "X-Wap-Push-OTA-Version", "X-Wap-CPITag", "X-Wap-Push-Info")
                .map(post.headers()::getFirst))
        .containsExactly("application/http", "1.0", "q83v7w==", "response");
    String[] entity = post.entity().split("\r\n\r\n", 2);
    assertThat(entity[0].lines())
        .containsExactly(
            "HTTP/1.1 200 OK",
            "Content-Encoding: deflate",
            "Content-Length: " + entity[1].length(),
            "Content-Type: text/plain",
            "X-Wap-Application-Id: 4");
    assertThat(new InflaterInputStream(new ByteArrayInputStream(entity[1].getBytes(ISO_8859_1))))
        .hasContent("x".repeat(50_000));
    assertThat(deliveredOver(id)).containsExactly("http");
    assertThat(status(id).at("/reply/base64").asText()).isEqualTo("b2s=");

    awaitStatus(
        push(
            "app=mms.ua&" + AT_ADDRESS,
            "text/plain",
            "x".repeat(2000),
            "Cache-Control",
            "no-transform"),
        "/detail",
        "at most 1400 bytes");
    pushStatus = "235";
    pap("refused", "127.0.0.1/TYPE=IPv4", "delivery-method='confirmed'", "text/plain", "Hi");
    awaitStatus("refused", "/state", "aborted");
    assertThat(papStatus("refused")).contains("\"5027\"");
  }

  @Test
  void accountingReleasesWaitingPushesAndAnAddressThatMovedGetsNoneOfThem() throws Exception {
    serve(wsp(), radius());
    String id = push("Hi");
    awaitStatus(id, "/attempts/0/outcome", "unavailable");
    account(START, "1", "15550100");
    assertThat(hex(datagram(terminal))).endsWith("4869");
    assertThat(deliveredOver(id)).endsWith("wsp");

    account(START, "2", "15550199");
    String held = push("for Bob");
    soon()
        .until(
            () ->
                status(held)
                    .path("detail")
                    .asText()
                    .matches(".*(not registered|come online|not be reached).*"));
    push("app=mms.ua&to=sip:+15550199@example.test", "text/plain", "for Alice");
    assertThat(datagram(terminal)).asString(ISO_8859_1).endsWith("for Alice");
    account(STOP, "2", "15550199");
    account(START, "3", "+15550100");
    assertThat(datagram(terminal)).asString(ISO_8859_1).endsWith("for Bob");
  }

  @Test
  void addressThatMovesAfterOptionsGetsNoPostAndSmsTakesOver() throws Exception {
    ScriptedSmsc smsc = closing(new ScriptedSmsc());
    serve(otaHttp(), radius(), sms("", smsc.port()));
    account(START, "1", "15550100");
    assertThat(deliveredOver(push("first"))).containsExactly("http");
    duringOptions = () -> account(START, "2", "15550199");
    assertThat(deliveredOver(push("second"))).containsExactly("http", "sms");
    assertThat(posts).hasSize(1);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "sms: {window: 5}|sms.smscs is missing",
        "sms: {smscs: 'smpp://u:p@127.0.0.1', max-segments: 256}|from 1 to 255",
        "wsp: {terminals: []}|wsp.terminals is empty",
        "ota-http: {}|ota-http.terminals is missing",
        "radius: {secret: s}|set wsp or ota-http too"
      })
  void bearerThatIsHalfConfiguredIsRefused(String yaml, String cause) {
    assertThatThrownBy(() -> ConfigReader.parse(folder.resolve("c.yaml"), yaml, Map.of()))
        .hasMessageContaining(cause);
  }
}
