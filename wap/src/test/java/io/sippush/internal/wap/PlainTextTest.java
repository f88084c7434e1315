package io.sippush.internal.wap;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.util.HexFormat;
import java.util.Map;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PlainTextTest {
  private static final String TEXT = "“Grüße” – 5€";

  private static byte[] gzip(byte[] bytes) throws IOException {
    ByteArrayOutputStream packed = new ByteArrayOutputStream();
    try (OutputStream out = new GZIPOutputStream(packed)) {
      out.write(bytes);
    }
    return packed.toByteArray();
  }

  @ParameterizedTest
  @CsvSource({
    "UTF-8, false, ''",
    "UTF-8, true, ''",
    "UTF-8, true, ; charset=iso-8859-1",
    "UTF-16LE, true, ''",
    "UTF-16BE, true, ''",
    "UTF-16LE, true, ; charset=utf-8",
    "UTF-16LE, true, ; charset=utf-16",
    "UTF-16LE, false, ; charset=UTF-16LE",
    "UTF-16BE, false, ; charset=utf-16",
    "UTF-32LE, true, ''",
    "windows-1252, false, ''",
    "windows-1252, false, ; charset=ISO-8859-1",
    "windows-1252, false, ; charset=cp1252"
  })
  void everyUsualEncodingGivesTheSameTextGzippedOrNot(
      String charset, boolean marked, String parameter) throws Exception {
    byte[] bytes = ((marked ? "\uFEFF" : "") + TEXT).getBytes(charset);
    String type = "text/plain" + parameter;
    assertThat(PlainText.of(type, Map.of(), bytes)).isEqualTo(TEXT);
    assertThat(PlainText.of(type, Map.of("Content-Encoding", "GZIP"), gzip(bytes))).isEqualTo(TEXT);
    assertThat(PlainText.of(type, Map.of(), gzip(bytes))).isEqualTo(TEXT);
  }

  @ParameterizedTest
  @CsvSource({"48006900", "00480069"})
  void zeroBytesGiveUnmarkedUtf16Away(String hex) throws Exception {
    assertThat(PlainText.of("text/plain", Map.of(), HexFormat.of().parseHex(hex))).isEqualTo("Hi");
  }

  @ParameterizedTest
  @CsvSource({
    "; charset=utf-8, identity, 48e9, not valid UTF-8 at byte 2",
    "; charset=klingon, identity, 48, unknown charset 'klingon'",
    "'', identity, 4881, not valid windows-1252 at byte 2",
    "'', identity, fffe480069, not valid UTF-16LE",
    "'', identity, 484901, control character U+0001 at position 3",
    "'', br, 48, unknown Content-Encoding 'br'",
    "'', gzip, 4869, not whole gzip data"
  })
  void whatCannotBeReadNamesTheCause(String parameter, String coding, String hex, String cause) {
    assertThatThrownBy(
            () ->
                PlainText.of(
                    "text/plain" + parameter,
                    Map.of("Content-Encoding", coding),
                    HexFormat.of().parseHex(hex)))
        .hasMessageContaining(cause);
  }

  @Test
  void textInflatesToAtMost64Kibibytes() throws Exception {
    assertThat(PlainText.of("text/plain", Map.of(), gzip("x".repeat(65_536).getBytes(UTF_8))))
        .hasSize(65_536);
    assertThatThrownBy(
            () -> PlainText.of("text/plain", Map.of(), gzip("x".repeat(65_537).getBytes(UTF_8))))
        .hasMessageContaining("over 65536 bytes");
  }
}
