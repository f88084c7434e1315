package io.sippush.e2e.interop;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.sippush.internal.sip.testing.Raw;
import io.sippush.internal.sip.testing.RawPeer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Registers at an S-CSCF as a captured handset did. The feature tags and the headers that describe
 * the handset are the capture's. The addresses, the identity and the authentication are the test's.
 */
final class CapturedPhone implements AutoCloseable {
  private static final Pattern TAGS =
      Pattern.compile("(?m)^Contact: <[^>]*>(;.*\\+sip\\.instance.*?)\r?$");

  final RawPeer socket = new RawPeer();
  final String identity;

  private final String user;
  private final int corePort;
  private final String capture;
  private String serviceRoute = "";

  CapturedPhone(Path capture, String user, int corePort) throws IOException {
    this.capture = Files.readString(capture, ISO_8859_1);
    this.user = user;
    this.corePort = corePort;
    identity = "sip:" + user + "@" + KamailioScscf.DOMAIN;
  }

  /** Asks until the S-CSCF's link to its HSS is open. */
  void register(int contactPort) throws Exception {
    Raw challenge =
        await()
            .atMost(Duration.ofSeconds(20))
            .until(() -> register(contactPort, 1), answer -> answer.startLine().contains(" 401 "));
    String nonce = challenge.find("nonce=\"([^\"]+)");
    String uri = "sip:" + KamailioScscf.DOMAIN;
    String response =
        md5(
            md5(identity.substring(4) + ":" + KamailioScscf.DOMAIN + ":" + KamailioScscf.PASSWORD)
                + ":"
                + nonce
                + ":00000001:c:auth:"
                + md5("REGISTER:" + uri));
    Raw ok =
        register(
            contactPort,
            2,
            "Authorization: Digest username=\"%s\", realm=\"%s\", nonce=\"%s\", uri=\"%s\", response=\"%s\", algorithm=MD5, qop=auth, nc=00000001, cnonce=\"c\""
                .formatted(identity.substring(4), KamailioScscf.DOMAIN, nonce, uri, response));
    assertThat(ok.startLine()).contains(" 200 ");
    serviceRoute = ok.header("Service-Route");
  }

  private Raw register(int contactPort, int sequence, String... credentials) {
    String tags = TAGS.matcher(capture).results().findFirst().orElseThrow().group(1);
    Stream<String> own =
        Stream.of(
            "From: <" + identity + ">;tag=1",
            "To: <" + identity + ">",
            "Call-ID: " + user,
            "CSeq: " + sequence + " REGISTER",
            "Expires: 600000",
            "Contact: <sip:127.0.0.1:" + contactPort + ">" + tags);
    Stream<String> captured =
        capture
            .lines()
            .filter(line -> line.matches("(Allow|Supported|User-Agent|P-Access-Network-Info): .*"))
            .distinct();
    return socket.ask(
        corePort,
        socket.request(
            "REGISTER",
            "sip:" + KamailioScscf.DOMAIN,
            "",
            Stream.of(own, captured, Stream.of(credentials))
                .flatMap(each -> each)
                .toArray(String[]::new)));
  }

  private static String md5(String text) throws NoSuchAlgorithmException {
    return HexFormat.of()
        .formatHex(MessageDigest.getInstance("MD5").digest(text.getBytes(ISO_8859_1)));
  }

  /**
   * Acknowledges every part of the next short message, and refuses what is none. Gives the parts as
   * they came.
   */
  List<Raw> takeSms() {
    List<Raw> parts = new ArrayList<>();
    for (boolean more = true; more; ) {
      Raw data = socket.take("MESSAGE");
      boolean isSms = data.header("Content-Type").equals("application/vnd.3gpp.sms");
      data.respond(isSms ? "200 OK" : "415 Unsupported Media Type");
      if (isSms) {
        parts.add(data);
        String report =
            socket.request(
                "MESSAGE",
                data.find("P-Asserted-Identity: <([^>]+)"),
                "\2" + data.body().charAt(1),
                "Route: " + serviceRoute,
                "From: <" + identity + ">;tag=2",
                "P-Asserted-Identity: <" + identity + ">",
                "In-Reply-To: " + data.header("Call-ID"),
                "Content-Type: application/vnd.3gpp.sms");
        assertThat(socket.ask(corePort, report).startLine()).contains(" 202 ");
        more =
            (data.body().charAt(data.body().charAt(2) + 5) & 0x04) == 0; // TP-More-Messages-to-Send
      }
    }
    return parts;
  }

  @Override
  public void close() throws IOException {
    socket.close();
  }
}
