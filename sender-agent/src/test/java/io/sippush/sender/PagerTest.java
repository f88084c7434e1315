package io.sippush.sender;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.sippush.gruu.internal.SipUri;
import io.sippush.internal.sip.testing.Raw;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import java.util.zip.InflaterInputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class PagerTest extends SenderFixture {
  private Raw delivered(Push.Builder push) {
    Delivery delivery = sender.send(push.build());
    Raw message = core.take("MESSAGE");
    message.respond("200 OK");
    delivery.result().join();
    return message;
  }

  @Test
  void aMessageHasWhatSection812AsksForAndItsBodyIntact() {
    byte[] body = new byte[256];
    IntStream.range(0, 256).forEach(i -> body[i] = (byte) i);
    Raw message =
        delivered(
            Push.to(BOB)
                .app("x-wap-application:mms.ua")
                .id("p-1")
                .body("application/vnd.oma.push", body)
                .header("X-Wap-Initiator-URI", "http://i.test"));

    assertThat(message.text())
        .startsWith("MESSAGE " + BOB + " SIP/2.0\r\n")
        .contains(
            "\r\nAccept-Contact: *;+g.oma.pusheventapp=\"mms.ua\";require\r\n",
            "\r\nP-Asserted-Identity: <sip:psa@example.test>\r\n",
            "\r\nPush-ID: p-1\r\n",
            "\r\nContent-Type: application/vnd.oma.push\r\n",
            "\r\nX-Wap-Initiator-URI: http://i.test\r\n",
            "\r\nContent-Length: 256\r\n");
    assertThat(message.header("Contact")).as("RFC 3428 section 4").isNull();
    assertThat(message.body().getBytes(ISO_8859_1)).isEqualTo(body);
  }

  @Test
  void eachMessageAsksForItsOwnResource() {
    for (String app : List.of("mms.ua", "wml.ua", "wml.ua", "mms.ua")) {
      assertThat(delivered(push(BOB, 1).app(app)).header("Accept-Contact"))
          .isEqualTo("*;+g.oma.pusheventapp=\"" + app + "\";require");
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"udp", "tcp"})
  void theWholeRequestIsInlineUpToExactly1300Bytes(String transport) throws IOException {
    restart(
        builder ->
            builder.settings.cores.set(0, SipUri.parse(core.uri() + ";transport=" + transport)));
    int largest = 1300 - (delivered(push(BOB, 500)).text().length() - 500);
    for (int size = largest - 20; size <= largest + 20; size++) {
      Raw message = delivered(push(BOB, size));

      assertThat(message.transport()).isEqualToIgnoringCase(transport);
      assertThat(message.header("Content-Type").startsWith("message/external-body"))
          .as("indirect at %d", size)
          .isEqualTo(size > largest);
      assertThat(message.text().length())
          .isLessThanOrEqualTo(1300)
          .matches(
              length ->
                  length == 1300 - largest + message.body().length()
                      || message.text().contains("external-body"));
    }
    assertThat(delivered(push(BOB, largest)).text()).hasSize(1300);
  }

  @Test
  void aReferenceHasExpirationSizeHashAndContentId() {
    Raw message =
        delivered(
            Push.to(BOB)
                .app("mms.ua")
                .id("p-1")
                .body("text/plain", "abc".getBytes(UTF_8))
                .mode(Mode.INDIRECT)
                .ttl(Duration.ofMinutes(5)));

    assertThat(message.header("Content-Type"))
        .matches(
            "message/external-body;access-type=\"URL\";expiration=\"Mon, 03 Jun 2030 10:05:00 GMT\";URL=\"http://content.test/c/\\p{XDigit}{32}\";size=3;hash=A9993E364706816ABA3E25717850C26C9CD0D89D");
    assertThat(message.body())
        .isEqualTo(
            "Content-Type: text/plain\r\nContent-ID: <p-1@example.test>\r\nContent-Disposition: render\r\n\r\n");
  }

  @Test
  void theCallersOwnUrlIsPushedAsItIs() {
    Content remote = Content.at("image/png", URI.create("https://cdn.test/a.png?k=1"));
    assertThat(delivered(push(BOB, 0).content(remote).name("a \"b\".png")).text())
        .contains("URL=\"https://cdn.test/a.png?k=1\"\r\n", "filename=\"a \\\"b\\\".png\"");
    assertThat(delivered(push(BOB, 0).content(remote.withDigest(7, "ab".repeat(20)))).text())
        .contains(";size=7;hash=ABAB");

    Content tooLong = Content.at("image/png", URI.create("https://cdn.test/" + "a".repeat(1000)));
    assertThat(sender.send(push(BOB, 0).content(tooLong).build()).result().join().outcome())
        .asString()
        .contains("Refused", "513");
  }

  @ParameterizedTest
  @CsvSource({
    "200,Delivered[evidence=TERMINAL",
    "202,Delivered[evidence=NETWORK",
    "400,Deferred",
    "500,Deferred",
    "503,Deferred",
    "603,Deferred",
    "486,Deferred",
    "403,Refused",
    "604,Refused",
    "415,Refused",
    "488,Refused",
    "302,Refused",
    "408,Unavailable",
    "480,Unavailable",
    "404,Unavailable"
  })
  void answersAreReadAsAppendixCSays(int status, String outcome) {
    Delivery delivery = sender.send(push(BOB, 1).build());
    Raw message = core.take("MESSAGE");
    message.respond(status + " Reason", "Retry-After: 7 (busy)");
    Result result = delivery.result().join();

    assertThat(result.outcome()).asString().startsWith(outcome);
    assertThat(result.outcome().toString().contains("PT7S")).isEqualTo(outcome.equals("Deferred"));
    assertThat(result.attempts())
        .containsExactly(
            new Attempt(
                BOB,
                Mode.PAGER,
                message.header("Call-ID"),
                Optional.of(message.find("icid-value=(\\w+)")),
                result.outcome()));
  }

  @Test
  void silenceMayHaveArrivedAndARefusedConnectionHasNot() throws IOException {
    restart(builder -> builder.requestTimeout(Duration.ofMillis(300)));
    assertThat(sender.send(push(BOB, 1).build()).result().join().outcome())
        .isEqualTo(new Outcome.Failed("udp://" + core.hostPort() + " did not answer", true));

    core.refuseTcp();
    restart(builder -> builder.settings.cores.set(0, SipUri.parse(core.uri() + ";transport=tcp")));
    assertThat(sender.send(push(BOB, 1).build()).result().join().outcome())
        .isInstanceOfSatisfying(
            Outcome.Failed.class, failed -> assertThat(failed.mayHaveArrived()).isFalse());
  }

  @Test
  void oneMessageIsInFlightPerTargetAndOrderIsKept(@TempDir Path folder) throws IOException {
    Content file = Content.of("a/b", Files.write(folder.resolve("large"), new byte[5_000_000]));
    sender.send(push(BOB, 0).content(file).id("1").build());
    Delivery second = sender.send(push(BOB, 1).id("2").build());
    sender.send(push(BOB, 1).id("3").build());
    sender.send(push("sip:alice@example.test", 1).build());
    core.take("MESSAGE sip:alice");
    Raw first = core.take("MESSAGE " + BOB);
    second.cancel();
    assertThat(second.result().join().outcome()).isEqualTo(new Outcome.Cancelled(false));
    core.sync(port);
    assertThat(core.waiting("MESSAGE")).isEmpty();
    first.respond("200 OK");

    assertThat(List.of(first.header("Push-ID"), core.take("MESSAGE").header("Push-ID")))
        .containsExactly("1", "3");
  }

  @Test
  void everyTerminalThatTakesTheResourceGetsItsOwnOrOneByItsGruu() {
    negotiate(PHONE, "mms.ua");
    negotiate(TABLET, "mms.ua");
    negotiate(BOB + ";gr=urn:uuid:3", "wml.ua");
    Delivery toAll = sender.send(push(BOB, 1).build());
    core.take("MESSAGE " + PHONE).respond("415 No");
    core.take("MESSAGE " + TABLET).respond("200 OK");

    assertThat(toAll.result().join().outcome()).isInstanceOf(Outcome.Delivered.class);
    assertThat(toAll.result().join().attempts())
        .extracting(Attempt::target)
        .containsExactly(PHONE, TABLET);
    assertThat(delivered(push(TABLET, 1)).startLine()).contains(TABLET);
    assertThat(core.waiting("MESSAGE")).isEmpty();
  }

  @Test
  void contentIsDeflatedToFitOnlyForATerminalThatTakesItAndNeverUnderNoTransform()
      throws IOException {
    Supplier<Push.Builder> zeros = () -> push(BOB, 0).body("a/b", new byte[5000]);
    negotiate(PHONE, "mms.ua");
    assertThat(delivered(zeros.get()).text()).contains("external-body");
    negotiate(PHONE, "mms.ua", "Accept-Encoding: gzip, deflate");
    assertThat(delivered(zeros.get().noTransform()).text()).contains("external-body");
    assertThat(delivered(zeros.get().header("Cache-Control", "no-transform")).text())
        .contains("external-body");

    Raw message = delivered(zeros.get());
    assertThat(message.header("Content-Encoding")).isEqualTo("deflate");
    assertThat(
            new InflaterInputStream(new ByteArrayInputStream(message.body().getBytes(ISO_8859_1))))
        .hasBinaryContent(new byte[5000]);
  }

  @Test
  void anExpiresDateBecomesSecondsInSip() {
    assertThat(
            delivered(push(BOB, 1).header("Expires", "Mon, 03 Jun 2030 10:01:00 GMT"))
                .header("Expires"))
        .isEqualTo("60");
  }

  @Test
  void pushesInFlightAreBoundedAndClosingCompletesThemAll() throws IOException {
    restart(builder -> builder.maxInFlight(2));
    List<Delivery> deliveries =
        Stream.generate(() -> sender.send(push(BOB, 1).build())).limit(3).toList();
    core.take("MESSAGE");
    sender.close();

    assertThat(deliveries)
        .extracting(delivery -> delivery.result().getNow(null).outcome())
        .containsExactly(
            new Outcome.Failed("the SIP endpoint was closed", true),
            new Outcome.Cancelled(false),
            new Outcome.Deferred(
                503, "too many pushes are in flight", Optional.of(Duration.ofSeconds(1))));
    assertThat(sender.send(push(BOB, 1).build()).result().getNow(null).outcome())
        .isEqualTo(new Outcome.Cancelled(false));
  }

  @Test
  void aFileThatIsMissingFailsItsPushAlone(@TempDir Path folder) {
    Outcome outcome =
        sender
            .send(push(BOB, 0).content(Content.of("a/b", folder.resolve("gone"))).build())
            .result()
            .join()
            .outcome();
    assertThat(outcome)
        .asString()
        .contains("the content cannot be read", "gone", "mayHaveArrived=false");
    assertThat(delivered(push(BOB, 1)).body()).hasSize(1);
  }

  @Test
  void textCannotBecomeAHeader() {
    assertThatThrownBy(() -> push(BOB, 1).header("X-A", "b\r\nRoute: c"))
        .hasMessageContaining("one line");
    assertThatThrownBy(() -> push(BOB, 1).header("Route", "<sip:c>"))
        .hasMessageContaining("not a header that a push can set");
    assertThatThrownBy(() -> push(BOB, 1).name("a\nb")).hasMessageContaining("one line");
    assertThatThrownBy(() -> push(BOB, 1).id("a, b")).hasMessageContaining("push id");
    assertThatThrownBy(() -> push(BOB, 1).body("a/b\r\nRoute: c", new byte[0]))
        .hasMessageContaining("media type");
    assertThatThrownBy(() -> Push.to(BOB).build()).hasMessageContaining("app(...)");
  }
}
