package io.sippush.internal.server;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.sippush.featuretags.PushResource;
import io.sippush.gruu.Identity;
import io.sippush.gruu.internal.Reginfo;
import io.sippush.internal.wap.ApplicationId;
import io.sippush.internal.wap.ClientAddress;
import io.sippush.internal.wap.PapReader;
import io.sippush.msrp.internal.MsrpUri;
import io.sippush.msrp.internal.Sdp;
import io.sippush.sender.Push;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.Test;

/** The limits of {@code docs/limits.md} that no module's own tests cross. */
class LimitsTest {
  private static void refused(String cause, ThrowingCallable call) {
    assertThatThrownBy(call).hasMessageContaining(cause);
  }

  @Test
  void namesHaveALength() {
    assertThat(PushResource.of("a".repeat(256)).toString()).hasSize(256);
    refused("256", () -> PushResource.of("a".repeat(257)));
    refused("256", () -> ApplicationId.parse("a".repeat(257)));
    refused("1024", () -> Identity.of("sip:" + "a".repeat(1019) + "@b"));
    refused("1024", () -> ClientAddress.parse("WAPPUSH=" + "a".repeat(1005) + "/TYPE=USER@p"));
  }

  @Test
  void anOfferHasASize() {
    String line = "m=audio 0 RTP/AVP 0\r\n";
    assertThat(Sdp.parse(("v=0\r\n" + line.repeat(64)).getBytes(UTF_8))).hasSize(64);
    refused("64", () -> Sdp.parse(("v=0\r\n" + line.repeat(65)).getBytes(UTF_8)));
    refused("65536", () -> Sdp.parse(new byte[65_537]));
    refused("16", () -> MsrpUri.parsePath("msrp://a.test/s;tcp ".repeat(17)));
  }

  @Test
  void aRegistrationHasACountOfContacts() {
    String contacts = "<contact id='c' state='active'><uri>sip:a@b</uri></contact>".repeat(257);
    refused(
        "256",
        () ->
            Reginfo.parse(
                ("<reginfo><registration aor='tel:1' state='active'>"
                        + contacts
                        + "</registration></reginfo>")
                    .getBytes(UTF_8)));
  }

  @Test
  void theHeadersOfAPushHaveASize() {
    Push.Builder push = Push.to("sip:a@b").app("a").body("a/b", new byte[1]);
    refused("1024", () -> push.header("X-A", "v".repeat(1025)));
    refused(
        "12 KiB",
        () -> {
          IntStream.range(0, 13).forEach(i -> push.header("X-" + i, "v".repeat(1000)));
          push.build();
        });
  }

  @Test
  void thePartsOfAPapRequestHaveSizes() {
    String multipart = "multipart/related; boundary=b";
    String attributes =
        IntStream.range(0, 33).mapToObj(i -> " a" + i + "=''").collect(Collectors.joining());
    refused("200", () -> pap(multipart + "b".repeat(200), ""));
    refused("65536", () -> pap(multipart, "x".repeat(80_000) + "\r\n--b\r\n"));
    refused("16384", () -> pap(multipart, "--b\r\nX: " + "x".repeat(16_384)));
    refused(
        "8192", () -> pap("application/xml", "<!DOCTYPE pap [" + " ".repeat(8193) + "]><pap/>"));
    refused("32", () -> pap("application/xml", "<pap" + attributes + "/>"));
  }

  private static void pap(String type, String body) throws IOException {
    PapReader.read(type, new ByteArrayInputStream(body.getBytes(UTF_8)));
  }
}
