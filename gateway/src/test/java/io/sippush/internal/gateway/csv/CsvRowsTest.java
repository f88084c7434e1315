package io.sippush.internal.gateway.csv;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.StringReader;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CsvRowsTest {
  private static List<String> rows(String text, CsvColumn... columns) {
    List<String> rows = new ArrayList<>();
    CsvRows.of(
            new StringReader(text.replace("~", "\r\n")),
            List.of(columns),
            row -> String.join(" ", row))
        .forEachRemaining(rows::add);
    return rows;
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "sep=;~bob;+15555550102~",
        "\uFEFF\"sep=;\"~Name;Phone~bob;'+15555550102",
        "bob,=\"+15555550102\"",
        "bob;\"=\"\"+15555550102\"\"\";;~;;;~",
        "Customers~~MSISDN\tCity\tAlias~=+15555550102\t\"Springfield, IL\"\tbob",
        "# Exported,2024~Name,Phone~bob,+15555550102",
        "Number,Name,Mobile Phone~7,bob,+15555550102",
        "bob , \"+15555550102\" "
      })
  void whatExcelSavesIsRead(String text) {
    assertThat(rows(text, CsvColumn.NAME, CsvColumn.URI)).containsExactly("bob +15555550102");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "1.5551E+10",
        "1,5551E+10",
        "\"1,5551e10\"",
        "15555550102.0",
        "-1211",
        "0",
        "#NAME?"
      })
  void whatExcelHasDestroyedIsRefusedByRow(String cell) {
    assertThatThrownBy(() -> rows("Phone~+15555550102~" + cell, CsvColumn.URI))
        .hasMessageStartingWith("Row 3 of the CSV: a spreadsheet has turned the number into")
        .hasMessageContaining(cell.replace("\"", ""));
  }

  @Test
  void aQuoteLeftOpenIsRefusedAfterAMillionCharacters() {
    assertThatThrownBy(() -> rows("+15555550102~\"" + "x".repeat(1_100_000), CsvColumn.URI))
        .hasMessageContaining("Row 2")
        .hasMessageContaining("a quote may be left open");
  }
}
