package io.sippush.internal.wap;

import static io.sippush.internal.wap.Requests.CONTROL;
import static io.sippush.internal.wap.Requests.bytes;
import static io.sippush.internal.wap.Requests.content;
import static io.sippush.internal.wap.Requests.mime;
import static io.sippush.internal.wap.Requests.readMime;
import static io.sippush.internal.wap.Requests.refusedMime;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.sippush.internal.wap.ContentHeaders.Header;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.SequenceInputStream;
import java.util.Base64;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class MultipartTest {
  private static final String HELLO = mime(CONTROL, "Content-Type: text/html\r\n\r\nhello");

  static Stream<String> slips() {
    return Stream.of(
        HELLO.replace("\r\n", "\n"),
        HELLO.replace("\r\n\r\n", "\r\n"),
        HELLO.strip(),
        HELLO.replace("\r\n\r\n<", "\r\n  <"),
        "\u00EF\u00BB\u00BF" + HELLO,
        "a preamble\r\n" + HELLO + "an epilogue",
        HELLO.replace("frontier\r\n", "frontier \t\r\n"),
        HELLO.replace("Content-Type: ", "CONTENT-TYPE:\r\n\t"),
        HELLO.replace("Content-Type: text", "Content-Type : text"),
        HELLO.replace("Content-Type: application/xml\r\n", ""));
  }

  @ParameterizedTest
  @MethodSource("slips")
  void commonSlipsChangeNothing(String body) throws IOException {
    PapRequest.Push push = readMime(body);
    assertThat(push.content().contentType()).isEqualTo("text/html");
    assertThat(content(push)).isEqualTo("hello");
    assertThat(push.content().finish()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "multipart/related;boundary=frontier",
        "Multipart/Related; type=application/xml; BOUNDARY=\"frontier\";"
      })
  void theTypeParameterMayBeMissingOrUnquoted(String type) throws IOException {
    assertThat(content((PapRequest.Push) PapReader.read(type, bytes(HELLO)))).isEqualTo("hello");
  }

  @Test
  void contentIsExactWhereverItsDelimiterFallsInTheBuffer() throws IOException {
    for (int size = 0; size < 8400; size++) {
      String content = "x".repeat(size);
      PapRequest.Push last = readMime(mime(CONTROL, "\r\n" + content));
      assertThat(content(last).length()).as("as the last part").isEqualTo(size);
      assertThat(last.content().finish()).isEmpty();
      PapRequest.Push followed = readMime(mime(CONTROL, "\r\n" + content, "\r\n<rdf/>"));
      assertThat(content(followed).length()).as("before another part").isEqualTo(size);
      assertThat(followed.content().finish().orElseThrow().body())
          .asString(UTF_8)
          .isEqualTo("<rdf/>");
    }
  }

  @Property(seed = "2")
  void anyBytesSurviveInAnyPiecesAsBinaryOrBase64(
      @ForAll long seed, @ForAll @IntRange(min = 1, max = 5000) int piece, @ForAll boolean base64)
      throws IOException {
    Random random = new Random(seed);
    List<String> pieces =
        List.of("\r", "\n", "\r\n", "--", "\r\n--frontie.", "\0", "\u00FF", "a: b");
    String content =
        random
            .ints(random.nextInt(3000), 0, pieces.size())
            .mapToObj(pieces::get)
            .collect(Collectors.joining());
    String part =
        base64
            ? "Content-Transfer-Encoding: BASE64\r\n\r\n"
                + Base64.getMimeEncoder().encodeToString(content.getBytes(ISO_8859_1))
            : "\r\n" + content;
    InputStream in =
        new FilterInputStream(bytes(mime(CONTROL, part))) {
          @Override
          public int read(byte[] bytes, int offset, int length) throws IOException {
            return super.read(bytes, offset, Math.min(length, piece));
          }
        };
    assertThat(content((PapRequest.Push) PapReader.read(Requests.MULTIPART, in)))
        .isEqualTo(content);
  }

  @Test
  void quotedPrintableIsDecodedAndNestedMultipartIsLeftAlone() throws IOException {
    assertThat(
            content(
                readMime(
                    mime(
                        CONTROL, "Content-Transfer-Encoding: quoted-printable\r\n\r\na=3D=\r\nb"))))
        .isEqualTo("a=b");
    String nested = "--frontier2\r\n\r\ninner\r\n--frontier2--";
    assertThat(
            content(
                readMime(
                    mime(
                        CONTROL,
                        "Content-Type: multipart/mixed; boundary=frontier2\r\n\r\n" + nested))))
        .isEqualTo(nested);
  }

  @Test
  void contentIsNotReadAhead() throws IOException {
    InputStream in = bytes(mime(CONTROL, "\r\n" + "x".repeat(1_000_000)));
    PapReader.read(Requests.MULTIPART, in);
    assertThat(in.available()).isGreaterThan(990_000);
  }

  @ParameterizedTest
  @ValueSource(strings = {"\r\nhello", "Content-Transfer-Encoding: base64\r\n\r\naGk=\r\n"})
  void aBodyCutShortNeverPassesForWhole(String part) {
    String whole = mime(CONTROL, part);
    for (int length = 0;
        length < whole.lastIndexOf("--frontier--") + "--frontier".length();
        length++) {
      String cut = whole.substring(0, length);
      assertThatThrownBy(() -> content(readMime(cut))).as(cut).isInstanceOf(PapException.class);
    }
  }

  @Test
  void aBrokenConnectionIsNotBlamedOnTheRequest() {
    IOException reset = new IOException("reset");
    InputStream broken =
        new InputStream() {
          @Override
          public int read() throws IOException {
            throw reset;
          }
        };
    assertThatThrownBy(
            () ->
                PapReader.read(
                    Requests.MULTIPART, new SequenceInputStream(bytes("--frontier\r\n"), broken)))
        .isSameAs(reset);
  }

  @Test
  void faultsInTheEnvelopeAreNamed() {
    assertThat(refusedMime(HELLO.replace("frontier", "other")))
        .hasMessageContaining("boundary 'frontier'");
    assertThat(refusedMime(mime(CONTROL))).hasMessageContaining("content is missing");
    assertThat(refusedMime(mime(CONTROL, "\r\na", "\r\nb", "\r\nc")))
        .hasMessageContaining("three parts");
    assertThat(refusedMime(mime(CONTROL, "\r\na", "\r\n" + "b".repeat(300_000))))
        .hasMessageContaining("262144");
    assertThat(refusedMime(mime(CONTROL, "A: b\r\n".repeat(3000)))).hasMessageContaining("16384");
    assertThat(refusedMime(mime(CONTROL, "Content-Type: text\r\n\r\n")))
        .hasMessageContaining("type/subtype");
    assertThat(refusedMime(mime(CONTROL, "Content-Transfer-Encoding: uu\r\n\r\n")))
        .hasMessageContaining("'uu'");
    assertThat(refusedMime(mime(CONTROL, "Content-Transfer-Encoding: base64\r\n\r\na*b")))
        .hasMessageContaining("part 2 is badly encoded");
    assertThatThrownBy(() -> PapReader.read("multipart/related", bytes(HELLO)))
        .hasMessageContaining("no boundary");
    assertThatThrownBy(() -> PapReader.read("text/xml", bytes(HELLO)))
        .hasMessageContaining("multipart/related");
  }

  @Test
  void onlyListedHeadersGoToTheTerminal() throws IOException {
    PushContent content =
        readMime(
                mime(
                    CONTROL,
                    """
        x-wap-application-id: mms.ua
        P-Asserted-Identity: <sip:alice@example.test>
        From: alice@example.test
        Content-Encoding: binary
        Content-Length: 99
        content-language: fr
        Content-Disposition: inline;
         filename="caf\u00C3\u00A9"

        """))
            .content();
    assertThat(content.applicationId()).contains(ApplicationId.parse("4"));
    assertThat(content.headers().forTerminal())
        .containsExactly(
            new Header("Content-Language", "fr"),
            new Header("Content-Disposition", "inline; filename=\"café\""));
    assertThatIllegalArgumentException().isThrownBy(() -> new Header("ETag", "a\r\nRoute: b"));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "no-transform|true",
        "max-age=5 , NO-TRANSFORM|true",
        "no-transformer|false",
        "private=\"a,no-transform,b\"|false"
      })
  void noTransformIsAWholeDirective(String value, boolean expected) {
    assertThat(new ContentHeaders(List.of(new Header("cache-control", value))).noTransform())
        .isEqualTo(expected);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "\"Content-Type: text/html",
        "\u00EF\u00BB\u00BFContent-Type: text/html",
        " Content-Type: text/html",
        "Content-Type text/html",
        "Content-Type: text/html;\r\ncharset=utf-8",
        "Content-Language: en\r\n'X-Wap-Application-Id: 4",
        "stray words\r\nContent-Type: text/html"
      })
  void aBrokenHeaderLineIsRefusedAndNeverBecomesContent(String headers) {
    assertThat(refusedMime(mime(CONTROL, headers + "\r\n\r\nhello")))
        .hasMessageContaining("in the headers of part 2")
        .hasMessageContaining("is not Name: value");
  }
}
