package io.sippush.internal.gateway.csv;

import java.util.List;
import java.util.Locale;
import java.util.Optional;

/** A column that an import needs, by the headings that it goes under, the likeliest first. */
public enum CsvColumn {
  NAME("name", "alias"),
  URI(
      "uri",
      "subscriber",
      "msisdn",
      "mobile",
      "mobile phone",
      "mobile number",
      "phone",
      "phone number",
      "telephone",
      "tel",
      "recipient",
      "number"),
  INITIATOR("initiator"),
  RESOURCE("resource", "app"),
  ACTION("action");

  @SuppressWarnings("ImmutableEnumChecker") // List.of is immutable.
  private final List<String> headings;

  CsvColumn(String... headings) {
    this.headings = List.of(headings);
  }

  /** Where each column is, if the row is a header that has them all. */
  static Optional<List<Integer>> positions(List<CsvColumn> columns, List<String> row) {
    List<String> cells =
        row.stream().map(cell -> cell.toLowerCase(Locale.ROOT).replace('_', ' ')).toList();
    List<Integer> positions =
        columns.stream()
            .flatMap(
                column ->
                    column.headings.stream().map(cells::indexOf).filter(at -> at >= 0).limit(1))
            .toList();
    return positions.size() == columns.size() ? Optional.of(positions) : Optional.empty();
  }
}
