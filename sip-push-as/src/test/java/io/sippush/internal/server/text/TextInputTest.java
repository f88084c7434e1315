package io.sippush.internal.server.text;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.StringWriter;
import java.util.HexFormat;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TextInputTest {
  private static String read(byte[] bytes) throws IOException {
    StringWriter text = new StringWriter();
    TextInput.fromSpreadsheet(new ByteArrayInputStream(bytes)).transferTo(text);
    return text.toString();
  }

  @ParameterizedTest
  @CsvSource({
    "windows-1252, 0",
    "windows-1252, 8191",
    "windows-1252, 20000",
    "UTF-8, 8191",
    "UTF-16, 9"
  })
  void aSpreadsheetIsReadWhereverItsFirstAccentComes(String charset, int before)
      throws IOException {
    for (String end : List.of("é", "é – Zoë €")) {
      String text = "x".repeat(before) + end;
      assertThat(read(text.getBytes(charset))).isEqualTo(text);
    }
  }

  @Test
  void utf8ThatBreaksOffIsStillAnError() {
    assertThatThrownBy(() -> read(HexFormat.of().parseHex("c3a9410a41e941")))
        .hasMessageContaining("line 2 is not UTF-8");
  }
}
