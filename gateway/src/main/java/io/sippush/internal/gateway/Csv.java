package io.sippush.internal.gateway;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.dataformat.csv.CsvFactory;
import com.fasterxml.jackson.dataformat.csv.CsvParser;
import com.fasterxml.jackson.dataformat.csv.CsvSchema;
import io.sippush.internal.gateway.model.Refusal.Reason;
import io.sippush.internal.gateway.model.RefusedException;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.Reader;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.NoSuchElementException;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Reads RFC 4180 rows as they are asked for, and as spreadsheets save them: with commas, semicolons
 * or tabs, and with empty rows. A header may have a title above it, and more columns in any order.
 */
final class Csv<T> implements Iterator<T> {
  private static final int MAX_FIELD = 4096;
  private static final int MAX_COLUMNS = 256;
  private static final int SAMPLE = 8192;
  private static final int BYTE_ORDER_MARK = 0xFEFF;
  private static final String SEPARATORS = ",;\t|";
  private static final Pattern EDGES =
      Pattern.compile("^[\\h\\v\\p{Cf}]++|(?<![\\h\\v\\p{Cf}])[\\h\\v\\p{Cf}]++$");
  private static final Pattern DATA = Pattern.compile("(?i)\\b(sips?|tel):\\S|\\+\\d");
  private static final CsvFactory FACTORY =
      CsvFactory.builder()
          .enable(CsvParser.Feature.TRIM_SPACES)
          .streamReadConstraints(StreamReadConstraints.builder().maxStringLength(MAX_FIELD).build())
          .build();

  private final CsvParser parser;
  private final List<String> columns;
  private final Function<List<String>, T> reader;
  private List<String> header;
  private boolean inTitle;
  private @Nullable T next;
  private long number;

  private Csv(
      CsvParser parser, List<String> columns, boolean hasHeader, Function<List<String>, T> reader) {
    header = columns;
    inTitle = hasHeader;
    this.parser = parser;
    this.columns = columns;
    this.reader = reader;
  }

  /** A row that the reader throws on is refused by its number. */
  static <T> Iterator<T> rows(Reader text, List<String> columns, Function<List<String>, T> reader) {
    try {
      BufferedReader in = new BufferedReader(text);
      in.mark(SAMPLE + 1);
      StringBuilder sample = new StringBuilder();
      for (int c = in.read(); c >= 0 && sample.length() < SAMPLE; c = in.read()) {
        sample.append((char) c);
      }
      in.reset();
      in.skip(!sample.isEmpty() && sample.charAt(0) == BYTE_ORDER_MARK ? 1 : 0);
      Layout layout = layoutOf(sample.toString(), columns);
      CsvParser parser = FACTORY.createParser(in);
      parser.setSchema(CsvSchema.emptySchema().withColumnSeparator(layout.separator()));
      return new Csv<>(parser, columns, layout.hasHeader(), reader);
    } catch (IOException e) {
      throw Reason.BAD_REQUEST.at("body", "The CSV cannot be read: " + e.getMessage());
    }
  }

  private record Layout(char separator, boolean hasHeader) {}

  /** Goes by the header or, if a line with an address comes first, by that. */
  private static Layout layoutOf(String sample, List<String> columns) {
    for (String line : sample.lines().toList()) {
      boolean data = DATA.matcher(line).find();
      for (int at = 0; at < SEPARATORS.length(); at++) {
        char separator = SEPARATORS.charAt(at);
        List<String> cells =
            Stream.of(
                    line.replaceAll("\"([^\"]*)\"", data ? "x" : "$1")
                        .split(Pattern.quote(String.valueOf(separator))))
                .map(Csv::trim)
                .toList();
        if (data ? cells.size() == columns.size() : lower(cells).containsAll(columns)) {
          return new Layout(separator, !data);
        }
      }
      if (data) {
        break;
      }
    }
    return new Layout(',', false);
  }

  private static String trim(String cell) {
    return EDGES.matcher(cell).replaceAll("");
  }

  private static List<String> lower(List<String> cells) {
    return cells.stream().map(cell -> cell.toLowerCase(Locale.ROOT)).toList();
  }

  @Override
  public boolean hasNext() {
    try {
      while (next == null) {
        number++;
        if (parser.nextToken() != JsonToken.START_ARRAY) {
          return false;
        }
        next = readRow();
      }
      return true;
    } catch (IOException | IllegalArgumentException | RefusedException e) {
      String cause =
          e instanceof JsonProcessingException syntax
              ? syntax.getOriginalMessage()
              : e.getMessage();
      throw Reason.BAD_REQUEST.at("body", "Row " + number + " of the CSV: " + cause);
    }
  }

  private @Nullable T readRow() throws IOException {
    List<String> row = new ArrayList<>();
    while (parser.nextToken() == JsonToken.VALUE_STRING) {
      row.add(trim(parser.getText()));
      if (row.size() > MAX_COLUMNS) {
        throw new IllegalArgumentException("a row has at most " + MAX_COLUMNS + " columns");
      }
    }
    if (lower(row).containsAll(columns)) {
      header = lower(row);
      inTitle = false;
      return null;
    }
    while (!row.isEmpty() && row.get(row.size() - 1).isEmpty()) {
      row.remove(row.size() - 1);
    }
    if (inTitle || row.isEmpty()) {
      return null;
    }
    List<String> values =
        columns.stream()
            .map(header::indexOf)
            .map(at -> at < row.size() ? row.get(at) : "")
            .toList();
    if (row.size() > header.size() || values.contains("")) {
      throw new IllegalArgumentException(
          "a row has a value for each of " + String.join(",", columns));
    }
    return reader.apply(values);
  }

  @Override
  public T next() {
    if (!hasNext()) {
      throw new NoSuchElementException();
    }
    T row = requireNonNull(next);
    next = null;
    return row;
  }
}
