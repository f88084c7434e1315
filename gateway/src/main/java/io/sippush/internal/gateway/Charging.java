package io.sippush.internal.gateway;

import com.fasterxml.jackson.databind.ObjectMapper;
import io.sippush.internal.gateway.model.ChargingRecord;
import io.sippush.internal.gateway.model.Tokens;
import io.sippush.internal.gateway.store.JournalEntry;
import io.sippush.internal.gateway.store.Store;
import java.io.IOException;
import java.io.Writer;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The charging records: one for each final outcome of each recipient, in order of time. */
public final class Charging {
  private static final int PAGE = 1000;
  private static final ObjectMapper JSON = new ObjectMapper();
  private static final List<String> COLUMNS =
      List.of(
          "sequence",
          "time",
          "id",
          "initiator",
          "address",
          "recipient",
          "app",
          "bytes",
          "state",
          "evidence",
          "attempts",
          "bearer",
          "charging-id");

  /** The forms of an export. */
  public enum Format {
    CSV,
    JSON_LINES
  }

  private final Store store;

  Charging(Store store) {
    this.store = store;
  }

  /** The records after a sequence number, read a page at a time as the stream is consumed. */
  public Stream<ChargingRecord> after(long sequence) {
    return Stream.iterate(
            page(sequence),
            page -> !page.isEmpty(),
            page ->
                page.size() < PAGE ? List.<JournalEntry>of() : page(page.get(PAGE - 1).sequence()))
        .flatMap(List::stream)
        .flatMap(entry -> entry.record().stream());
  }

  private List<JournalEntry> page(long after) {
    return store.read(queries -> queries.journal(after, PAGE));
  }

  /**
   * Writes the records after a sequence number that pass a filter.
   *
   * @return the last sequence number that was looked at, for the next export to go on from
   */
  public long export(long after, Predicate<ChargingRecord> filter, Format format, Writer out)
      throws IOException {
    if (format == Format.CSV) {
      out.write(String.join(",", COLUMNS) + "\r\n");
    }
    long last = after;
    for (Iterator<ChargingRecord> records = after(after).iterator(); records.hasNext(); ) {
      ChargingRecord record = records.next();
      last = record.sequence();
      if (filter.test(record)) {
        out.write(format == Format.CSV ? csv(values(record)) : json(values(record)));
      }
    }
    out.flush();
    return last;
  }

  private static List<Object> values(ChargingRecord r) {
    return List.of(
        r.sequence(),
        r.time().toString(),
        r.id(),
        r.initiator(),
        r.address(),
        r.recipient(),
        r.resource(),
        r.bytes(),
        r.state().token(),
        r.evidence().map(Tokens::of).orElse(""),
        r.attempts(),
        r.bearer(),
        r.chargingId());
  }

  private static String json(List<Object> values) throws IOException {
    Map<String, Object> members = new LinkedHashMap<>();
    for (int i = 0; i < values.size(); i++) {
      members.put(COLUMNS.get(i), values.get(i));
    }
    return JSON.writeValueAsString(members) + "\n";
  }

  private static String csv(List<Object> values) {
    return values.stream()
        .map(value -> value instanceof String text ? cell(text) : value.toString())
        .collect(Collectors.joining(",", "", "\r\n"));
  }

  /** Quotes as RFC 4180 does, and keeps a spreadsheet from taking the text for a formula. */
  private static String cell(String text) {
    String inert = !text.isEmpty() && "=+-@\t\r".indexOf(text.charAt(0)) >= 0 ? "'" + text : text;
    return inert.chars().anyMatch(c -> c == '"' || c == ',' || c == '\r' || c == '\n')
        ? '"' + inert.replace("\"", "\"\"") + '"'
        : inert;
  }
}
