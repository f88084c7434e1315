package io.sippush.internal.gateway;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.dataformat.csv.CsvFactory;
import com.fasterxml.jackson.dataformat.csv.CsvParser;
import io.sippush.internal.gateway.model.Refusal.Reason;
import io.sippush.internal.gateway.model.RefusedException;
import java.io.IOException;
import java.io.PushbackReader;
import java.io.Reader;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Reads RFC 4180 rows as they are asked for. A header, a byte order mark and blank lines may be
 * there.
 */
final class Csv<T> implements Iterator<T> {
  private static final int MAX_FIELD = 4096;
  private static final int BYTE_ORDER_MARK = 0xFEFF;
  private static final CsvFactory FACTORY =
      CsvFactory.builder()
          .streamReadConstraints(StreamReadConstraints.builder().maxStringLength(MAX_FIELD).build())
          .build();

  private final CsvParser parser;
  private final List<String> columns;
  private final Function<List<String>, T> reader;
  private @Nullable T next;
  private long number;

  private Csv(CsvParser parser, List<String> columns, Function<List<String>, T> reader) {
    this.parser = parser;
    this.columns = columns;
    this.reader = reader;
  }

  /** A row that the reader throws on is refused by its number. */
  static <T> Iterator<T> rows(Reader text, List<String> columns, Function<List<String>, T> reader) {
    try {
      PushbackReader in = new PushbackReader(text);
      int first = in.read();
      if (first >= 0 && first != BYTE_ORDER_MARK) {
        in.unread(first);
      }
      return new Csv<>(FACTORY.createParser(in), columns, reader);
    } catch (IOException e) {
      throw Reason.BAD_REQUEST.at("body", "The CSV cannot be read: " + e.getMessage());
    }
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
    while (row.size() <= columns.size() && parser.nextToken() == JsonToken.VALUE_STRING) {
      row.add(parser.getText().strip());
    }
    boolean header =
        number == 1 && String.join(",", row).equalsIgnoreCase(String.join(",", columns));
    if (header || row.isEmpty() || row.equals(List.of(""))) {
      return null;
    }
    if (row.size() != columns.size() || row.contains("")) {
      throw new IllegalArgumentException(
          "a row has a value for each of " + String.join(",", columns));
    }
    return reader.apply(row);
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
