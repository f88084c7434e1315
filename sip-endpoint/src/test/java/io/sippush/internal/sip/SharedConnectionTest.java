package io.sippush.internal.sip;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import io.sippush.internal.sip.message.SipRequest;
import io.sippush.internal.sip.message.SipResponse;
import io.sippush.internal.sip.testing.Raw;
import io.sippush.internal.sip.testing.RawPeer;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.net.Socket;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

/** One user's bad message must not cost the others their connection. */
class SharedConnectionTest extends EndpointFixture {
  static Stream<Arguments> badButFramed() {
    return Stream.of(
        Arguments.of("Max-Forwards: 70", "no colon here", "", 400),
        Arguments.of("Max-Forwards: 70", "Bad Name: x", "body", 400),
        Arguments.of("Max-Forwards: 70", "Subject: bare\0nul", "", 400),
        Arguments.of("Max-Forwards: 70", "Subject: unquoted\\\0nul", "", 400),
        Arguments.of("Max-Forwards: 70", "Subject: a\rb", "", 400),
        Arguments.of("Max-Forwards: 70", "X: y\r\n".repeat(300) + "X: z", "body", 513),
        Arguments.of("Max-Forwards: 70", "X: y", "x".repeat(200_000), 513),
        Arguments.of("test SIP/2.0", "test SIP/3.0", "body", 505),
        Arguments.of("test SIP/2.0", "test", "body", 400),
        Arguments.of("MESSAGE sip:", "MESSAGE ", "body", 400));
  }

  @ParameterizedTest(name = "{index}")
  @MethodSource("badButFramed")
  void itIsRefusedAndTheNextIsRead(String good, String bad, String body, int status)
      throws IOException {
    try (Socket connection = peer.connect(port)) {
      RawPeer.write(
          connection,
          peer.request("MESSAGE", "sip:bob@example.test", body).replace(good, bad)
              + peer.request("OPTIONS", "sip:psa", ""));

      assertThat(peer.take("SIP/2.0").startLine()).startsWith("SIP/2.0 " + status);
      assertThat(peer.take("SIP/2.0").startLine()).isEqualTo("SIP/2.0 200 OK");
      assertThat(incoming).isEmpty();
    }
  }

  @Test
  void anEscapedNulInADisplayNameIsLegalAndComesBack() throws InterruptedException {
    String from = "\"NUL:\\\0 \\\" end\" <sip:a@example.test>;tag=1";

    assertThat(peer.ask(port, peer.request("OPTIONS", "sip:psa", "", "From: " + from)).text())
        .startsWith("SIP/2.0 200")
        .contains("From: " + from);

    peer.send(
        port, peer.request("MESSAGE", "sip:psa", "", "Content-Disposition: a;filename=\"x\\\0y\""));
    assertThat(incoming.take().request().headers().first("Content-Disposition"))
        .contains("a;filename=\"xy\"");
  }

  @Test
  void aResponseWithABadFieldStillAnswersItsRequest() {
    CompletableFuture<SipResponse> response =
        send(request("MESSAGE"), peer.uri() + ";transport=tcp");

    peer.take("MESSAGE").respond("200 OK", "no colon here");

    assertThat(response.join().status()).isEqualTo(200);
  }

  private static String gzipped(byte[] plain) throws IOException {
    ByteArrayOutputStream packed = new ByteArrayOutputStream();
    try (OutputStream out = new GZIPOutputStream(packed)) {
      out.write(plain);
    }
    return packed.toString(ISO_8859_1);
  }

  @ParameterizedTest
  @CsvSource({"br,10,415", "'gzip,gzip,gzip',10,415", "deflate,10,400", "GZIP,262145,513"})
  void aBodyThatCannotBeDecodedIsRefusedWithWhatCan(String coding, int size, int status)
      throws IOException {
    Raw refusal =
        peer.ask(
            port,
            peer.request(
                "INVITE", "sip:psa", gzipped(new byte[size]), "Content-Encoding: " + coding));

    assertThat(refusal.startLine()).startsWith("SIP/2.0 " + status);
    assertThat(refusal.header("Accept-Encoding")).isEqualTo("deflate, gzip");
  }

  @Test
  void aBodyInflatesToAtMost256Kibibytes() throws Exception {
    peer.send(
        port, peer.request("INVITE", "sip:psa", gzipped(new byte[262_144]), "e: identity, x-gzip"));

    SipRequest invite = incoming.take().request();
    assertThat(invite.body()).hasSize(262_144);
    assertThat(invite.headers().first("Content-Encoding")).isEmpty();
  }
}
