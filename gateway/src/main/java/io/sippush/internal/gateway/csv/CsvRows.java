package io.sippush.internal.gateway.csv;

import static java.util.Objects.requireNonNull;

import io.sippush.featuretags.internal.HeaderText;
import io.sippush.internal.gateway.model.Refusal.Reason;
import io.sippush.internal.gateway.model.RefusedException;
import io.sippush.internal.gateway.model.Tokens;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.Reader;
import java.io.UncheckedIOException;
import java.util.Iterator;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.Optional;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;
import org.apache.commons.csv.CSVRecord;
import org.jspecify.annotations.Nullable;

/**
 * The rows of a list, read as they are asked for. Commas, semicolons or tabs may separate the
 * cells. A header may have a title above it, and more columns in any order.
 */
public final class CsvRows<T> implements Iterator<T> {
  private static final int MAX_FIELD = 4096;
  private static final int MAX_COLUMNS = 256;
  private static final int SAMPLE = 8192;
  private static final List<String> SEPARATORS = List.of(",", ";", "\t", "|");
  private static final Pattern NAMED_SEPARATOR =
      Pattern.compile("(?i)\uFEFF?(?:\"?sep=([^\\w\"\\r\\n])\"?[,; ]*\\R)?");
  private static final Pattern ADDRESS = Pattern.compile("(?i)\\b(sips?|tel):\\S|\\+[\\h(]*\\d");

  private final LimitedReader source;
  private final Iterator<CSVRecord> records;
  private final List<CsvColumn> columns;
  private final Function<List<String>, T> reader;
  private List<Integer> positions;
  private int width;
  private boolean inTitle;
  private @Nullable T next;
  private long number;

  private record Layout(String separator, boolean hasHeader) {}

  /** A row that the reader throws on is refused by its number. */
  public static <T> Iterator<T> of(
      Reader text, List<CsvColumn> columns, Function<List<String>, T> reader) {
    try {
      return new CsvRows<>(new BufferedReader(text), columns, reader);
    } catch (IOException e) {
      throw Reason.BAD_REQUEST.at("body", "The CSV cannot be read: " + e.getMessage());
    }
  }

  private CsvRows(BufferedReader in, List<CsvColumn> columns, Function<List<String>, T> reader)
      throws IOException {
    this.columns = columns;
    this.reader = reader;
    in.mark(SAMPLE + 1);
    StringBuilder sample = new StringBuilder();
    for (int c = in.read(); c >= 0 && sample.length() < SAMPLE; c = in.read()) {
      sample.append((char) c);
    }
    in.reset();
    Matcher named = NAMED_SEPARATOR.matcher(sample);
    int start = named.lookingAt() ? (int) in.skip(named.end()) : 0;
    Layout layout =
        layoutOf(
            sample.substring(start), named.group(1) == null ? SEPARATORS : List.of(named.group(1)));
    source = new LimitedReader(in);
    records = format(layout.separator()).parse(source).iterator();
    positions = IntStream.range(0, columns.size()).boxed().toList();
    width = columns.size();
    inTitle = layout.hasHeader();
  }

  private static CSVFormat format(String separator) {
    return CSVFormat.RFC4180
        .builder()
        .setDelimiter(separator)
        .setIgnoreSurroundingSpaces(true)
        .get();
  }

  /**
   * Goes by the header, unless a line with an address comes first; and then by the first row that
   * fits.
   */
  private Layout layoutOf(String sample, List<String> separators) {
    for (String line : sample.lines().toList()) {
      for (String separator : separators) {
        if (CsvColumn.positions(columns, cellsOf(line, separator)).isPresent()) {
          return new Layout(separator, true);
        }
      }
      if (ADDRESS.matcher(line).find()) {
        break;
      }
    }
    return new Layout(
        sample
            .lines()
            .flatMap(
                line ->
                    separators.stream()
                        .filter(each -> cellsOf(line, each).size() == columns.size()))
            .findFirst()
            .orElse(separators.get(0)),
        false);
  }

  private static List<String> cellsOf(String line, String separator) {
    try (CSVParser parser = CSVParser.parse(line, format(separator))) {
      return parser.stream().findFirst().map(CsvRows::cellsOf).orElse(List.of());
    } catch (IOException | UncheckedIOException anotherSeparator) {
      return List.of();
    }
  }

  /** Without the empty cells at its end. */
  private static List<String> cellsOf(CSVRecord record) {
    List<String> cells = record.stream().map(SpreadsheetCells::text).toList();
    int used = cells.size();
    while (used > 0 && cells.get(used - 1).isEmpty()) {
      used--;
    }
    return cells.subList(0, used);
  }

  @Override
  public boolean hasNext() {
    try {
      while (next == null) {
        number++;
        source.left = MAX_COLUMNS * MAX_FIELD;
        if (!records.hasNext()) {
          return false;
        }
        next = read(records.next());
      }
      return true;
    } catch (UncheckedIOException | IllegalArgumentException | RefusedException e) {
      Throwable cause = e instanceof UncheckedIOException ? requireNonNull(e.getCause()) : e;
      throw Reason.BAD_REQUEST.at("body", "Row " + number + " of the CSV: " + cause.getMessage());
    }
  }

  private @Nullable T read(CSVRecord record) {
    if (record.size() > MAX_COLUMNS) {
      throw new IllegalArgumentException("a row has at most " + MAX_COLUMNS + " columns");
    } else if (record.stream().anyMatch(cell -> cell.length() > MAX_FIELD)) {
      throw new IllegalArgumentException("a cell has at most " + MAX_FIELD + " characters");
    }
    List<String> row = cellsOf(record);
    Optional<List<Integer>> header = CsvColumn.positions(columns, row);
    if (header.isPresent()) {
      positions = header.get();
      width = record.size();
      inTitle = false;
    }
    if (header.isPresent() || inTitle || row.isEmpty()) {
      return null;
    }
    List<String> values = positions.stream().map(at -> at < row.size() ? row.get(at) : "").toList();
    String address = values.get(columns.indexOf(CsvColumn.URI));
    // With a decimal comma, a number that stands alone in its row is cut in two.
    Stream.of(address, String.join(",", row))
        .filter(SpreadsheetCells::isDestroyedNumber)
        .reduce((cell, whole) -> whole)
        .ifPresent(
            text -> {
              throw new IllegalArgumentException(
                  "a spreadsheet has turned the number into "
                      + HeaderText.excerpt(text)
                      + "; format the column as text, and enter the numbers again");
            });
    if (row.size() > width || values.contains("")) {
      throw new IllegalArgumentException(
          "a row has a value for each of "
              + columns.stream().map(Tokens::of).collect(Collectors.joining(",")));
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

  /** Commons CSV would hold all that follows a quote which is never closed. */
  private static final class LimitedReader extends Reader {
    private final Reader in;
    private int left;

    LimitedReader(Reader in) {
      this.in = in;
    }

    @Override
    public int read(char[] into, int offset, int length) throws IOException {
      if (left < 0) {
        throw new IOException(
            "it is over " + MAX_COLUMNS * MAX_FIELD + " characters; a quote may be left open");
      }
      int count = in.read(into, offset, length);
      left -= count;
      return count;
    }

    @Override
    public void close() throws IOException {
      in.close();
    }
  }
}
