package io.sippush.msrp;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.net.ServerSocket;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.time.Duration;
import java.util.HexFormat;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Our relay client against a scripted relay. */
class RelayTest extends EndpointFixture {
  private static final String CHALLENGE =
      "WWW-Authenticate: Digest realm=\"r\", qop=\"auth\", nonce=\"n1\", opaque=\"o\"";
  private static final String INNER = "msrp://inner.example.test:1/i;tcp";
  private static final String OUTER = "msrp://outer.example.test:2/o;tcp";

  private final List<FrameTrace> tapped = new CopyOnWriteArrayList<>();
  private CompletableFuture<FileOffer> offering;
  private RawPeer relay;
  private String uri;

  @BeforeEach
  void offerThroughTheRelay() throws Exception {
    try (ServerSocket server = RawPeer.listen()) {
      uri = "msrp://127.0.0.1:" + server.getLocalPort() + ";tcp";
      MsrpEndpoint sender =
          endpoint(builder -> builder.relay(uri, "alice", "secret").wireTap(tapped::add));
      offering = sender.offer(List.of(OutgoingFile.of(random(5000), TYPE)));
      relay = closing(new RawPeer(server.accept()));
    }
    relay.respond(relay.read(), "401 Unauthorized", CHALLENGE);
  }

  private static String md5(String text) throws NoSuchAlgorithmException {
    return HexFormat.of().formatHex(MessageDigest.getInstance("MD5").digest(bytes(text)));
  }

  @Test
  void usePathIsReversedInTheSdpAndLeadsTheToPath() throws Exception {
    RawPeer.Seen auth = relay.read();
    String cnonce = auth.header("Authorization").replaceAll(".*cnonce=\"(\\w+)\".*", "$1");
    String fields = md5("alice:r:secret") + ":n1:00000001:" + cnonce + ":auth:";
    assertThat(auth.header("Authorization"))
        .contains("response=\"" + md5(fields + md5("AUTH:" + uri)) + "\"", "opaque=\"o\"");
    relay.respond(
        auth,
        "200 OK",
        "Use-Path: " + INNER + " " + OUTER,
        "Authentication-Info: rspauth=\"" + md5(fields + md5(":" + uri)) + "\"");
    FileOffer offer = get(offering);
    assertThat(path(offer)).startsWith(OUTER + " " + INNER + " msrp://127.0.0.1:9/");
    assertThat(lines(offer))
        .contains("c=IN IP4 outer.example.test", "m=message 2 TCP/MSRP *", "a=setup:actpass");

    offer.start(sdp(9, "path:" + RawPeer.URI, "setup:passive"));
    assertThat(relay.read().header("To-Path")).isEqualTo(INNER + " " + OUTER + " " + RawPeer.URI);
    assertThat(relay.readMessage())
        .extracting(send -> send.header("Byte-Range"))
        .containsExactly("1-2048/5000", "2049-4096/5000", "4097-5000/5000");
    assertThat(tapped.toString()).contains("Authorization: (hidden)").doesNotContain(cnonce);
  }

  @Test
  void authIsRefreshedAndARefusedRefreshBreaksTheSession() throws Exception {
    relay.respond(relay.read(), "200 OK", "Use-Path: " + INNER, "Expires: 1");
    FileOffer offer = get(offering);
    RawPeer.Seen refresh = relay.read();
    assertThat(refresh.subject()).isEqualTo("AUTH");
    relay.respond(refresh, "403 Forbidden");

    assertThat(result(offer))
        .isEqualTo(
            new TransferResult.Broken("The relay " + uri + " answered AUTH with 403 Forbidden", 0));
  }

  @Test
  void relayWithAWrongProofIsLeft() throws Exception {
    relay.respond(
        relay.read(), "200 OK", "Use-Path: " + INNER, "Authentication-Info: rspauth=\"00\"");
    assertThatThrownBy(() -> get(offering)).hasMessageContaining("does not know our password");
    assertThat(relay.isClosedByPeer()).isTrue();
  }

  @Test
  void silentRelayFailsTheOffer() throws Exception {
    relay.read();
    advance(Duration.ofSeconds(30));
    assertThatThrownBy(() -> get(offering)).hasMessageContaining("No response in time");
  }
}
