package io.sippush.receiver;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.sippush.internal.sip.testing.Raw;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.zip.Deflater;
import java.util.zip.DeflaterOutputStream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** SIP Push 8.1.1, with the content inline. */
class MessageTest extends ReceiverFixture {
  @Test
  void eachResourceHasItsOwnHandlerAndBytesStayIntact() throws Exception {
    startRegistered(
        builder ->
            builder.on(
                "wml.ua",
                push ->
                    heard.add(
                        push.resource()
                            + " "
                            + push.sender()
                            + " "
                            + push.type()
                            + " "
                            + push.header("x-note").orElseThrow())));
    String bytes = "\0\r\n\r\n\u00ff\u0080";

    assertThat(status(message(bytes, TEXT))).isEqualTo(200);
    assertThat(next()).isEqualTo(bytes);
    message(
        "x",
        "Content-Type: a/b;c=d",
        "X-Note: n",
        "Accept-Contact",
        "a: *;+g.oma.pusheventapp=\"x-wap-application:wml.ua\";require",
        "P-Asserted-Identity: <tel:+1555>, <" + PSA + ">");
    assertThat(next()).isEqualTo("wml.ua " + PSA + " a/b;c=d n");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "Accept-Contact",
        "Accept-Contact: *;audio",
        "Accept-Contact: *;+g.oma.pusheventapp=\"loc.ua\"",
        "P-Asserted-Identity",
        "P-Asserted-Identity: <sip:other@example.test>"
      })
  void unknownResourceOrSenderGets403(String field) throws Exception {
    startRegistered(builder -> {});
    assertThat(status(message("x", TEXT, field, "From: <" + PSA + ">;tag=1"))).isEqualTo(403);
    nothingMoreIsHeard();
  }

  @Test
  void assertedIdentityCountsOnlyFromATrustedAddress() throws Exception {
    start(builder -> builder.trustedPeers("192.0.2.1"));
    grant(core.take("REGISTER"), 60);
    assertThat(status(message("x", TEXT))).isEqualTo(403);
  }

  @Test
  void trustRuleThatThrowsRefusesThatPushAlone() throws Exception {
    startRegistered(
        builder ->
            builder.trustedSenders(
                sender -> {
                  throw new IllegalStateException("meant to throw");
                }));
    assertThat(status(message("x", TEXT, "P-Asserted-Identity: <sip:other@example.test>")))
        .isEqualTo(500);
    nothingMoreIsHeard();
  }

  @Test
  void contentThatCannotBeTakenIsRefusedWithWhatCan() throws Exception {
    startRegistered(builder -> builder.maxSize(4));
    Raw type = message("x", "Content-Type: image/png");
    Raw encoding = message("x", TEXT, "Content-Encoding: br");

    assertThat(List.of(status(type), status(encoding))).containsOnly(415);
    assertThat(type.header("Accept")).isEqualTo("message/external-body, text/*");
    assertThat(encoding.header("Accept-Encoding")).isEqualTo("deflate, gzip");
    assertThat(status(message("x"))).isEqualTo(400);
    assertThat(status(message("x", TEXT, "Content-Encoding: gzip"))).isEqualTo(400);
    assertThat(status(message("12345", TEXT))).isEqualTo(513);
    nothingMoreIsHeard();
  }

  @ParameterizedTest
  @CsvSource({"deflate,false", "deflate,true", "GZIP,false"})
  void bodyIsInflatedUpToTheCap(String encoding, boolean bare) throws Exception {
    startRegistered(builder -> {});
    String field = "Content-Encoding: " + encoding;
    assertThat(status(message(packed(encoding, bare, 256 * 1024 + 1), TEXT, field))).isEqualTo(513);
    assertThat(status(message(packed(encoding, bare, 256 * 1024), TEXT, field))).isEqualTo(200);
    assertThat(next()).isEqualTo("a".repeat(256 * 1024));
  }

  private static String packed(String encoding, boolean bare, int size) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (OutputStream out =
        encoding.equals("GZIP")
            ? new GZIPOutputStream(bytes)
            : new DeflaterOutputStream(bytes, new Deflater(6, bare))) {
      out.write("a".repeat(size).getBytes(UTF_8));
    }
    return bytes.toString(ISO_8859_1);
  }

  @Test
  void repeatIsAnsweredButNotHandedOver() throws Exception {
    startRegistered(builder -> builder.trustedSenders(sender -> true));
    message("first", TEXT, "Push-ID: 1");
    assertThat(status(message("repeat", TEXT, "Push-ID: 1"))).isEqualTo(200);
    message("other sender", TEXT, "Push-ID: 1", "P-Asserted-Identity: <sip:other@example.test>");
    String unnamed = request("MESSAGE", "no id", TEXT);
    core.ask(port, unnamed);
    core.ask(port, unnamed.replace("z9hG4bK", "z9hG4bKfork"));

    assertThat(List.of(next(), next(), next())).containsExactly("first", "other sender", "no id");
    nothingMoreIsHeard();
  }

  @Test
  void handlerThatThrowsGetsTheNextPushAndTheRetry() throws Exception {
    AtomicInteger calls = new AtomicInteger();
    startRegistered(
        builder ->
            builder.on(
                "mms.ua",
                push -> {
                  if (calls.incrementAndGet() == 1) {
                    throw new AssertionError("meant to throw");
                  }
                  heard.add("call " + calls);
                }));
    message("x", TEXT, "Push-ID: 1");
    message("x", TEXT, "Push-ID: 1");
    assertThat(next()).isEqualTo("call 2");
  }

  @Test
  void slowHandlerKeepsOrderAndHoldsUpNoOtherResource() throws Exception {
    CompletableFuture<Boolean> gate = new CompletableFuture<>();
    startRegistered(
        builder ->
            builder
                .on("wml.ua", new Reader())
                .on(
                    "mms.ua",
                    push -> {
                      gate.join();
                      new Reader().handle(push);
                    }));
    List<String> bodies = IntStream.range(0, 50).mapToObj(Integer::toString).toList();
    bodies.forEach(body -> message(body, TEXT));
    message("other", TEXT, "Accept-Contact: *;+g.oma.pusheventapp=\"wml.ua\"");
    assertThat(next()).isEqualTo("other");

    gate.complete(true);
    close();
    assertThat(heard).containsExactlyElementsOf(bodies);
  }

  @ParameterizedTest(name = "{1} pushes of {0} bytes")
  @CsvSource({"1,5,5", "262144,128,10000"})
  void waitingPushesAreBoundedInBytesAndCount(int size, int taken, int maxWaiting)
      throws Exception {
    CompletableFuture<Boolean> gate = new CompletableFuture<>();
    startRegistered(
        builder -> builder.on("mms.ua", push -> gate.join()).settings.maxWaiting = maxWaiting);
    String body = packed("deflate", false, size);
    try {
      for (int i = 0; i < taken; i++) {
        assertThat(status(message(body, TEXT, "Content-Encoding: deflate"))).isEqualTo(200);
      }
      Raw refusal = message("x", TEXT);
      assertThat(status(refusal)).isEqualTo(500);
      assertThat(refusal.header("Retry-After")).isEqualTo("5");
    } finally {
      gate.complete(true);
    }
    await().until(() -> status(message("x", TEXT)) == 200);
  }

  @Test
  void optionsIsAnsweredWithWhatWeTake() throws Exception {
    startRegistered(builder -> {});
    Raw ok = core.ask(port, request("OPTIONS", ""));
    assertThat(ok.header("Contact")).startsWith("<" + GRUU + ">").endsWith("=\"mms.ua\"");
    assertThat(ok.header("Accept")).isEqualTo("application/sdp, message/external-body, text/*");
  }
}
