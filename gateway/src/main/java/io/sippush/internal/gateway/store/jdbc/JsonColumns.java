package io.sippush.internal.gateway.store.jdbc;

import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.io.JsonStringEncoder;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.sippush.internal.gateway.model.Attempt;
import io.sippush.internal.gateway.model.Mode;
import io.sippush.internal.gateway.model.Notify;
import io.sippush.internal.gateway.model.Options;
import io.sippush.internal.gateway.model.Tokens;
import io.sippush.internal.gateway.model.Via;
import java.io.IOException;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.net.URI;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The two columns that hold JSON. A reader passes over members that it does not know. */
public final class JsonColumns {
  private static final ObjectMapper JSON = new ObjectMapper();

  private JsonColumns() {}

  /** An object with only what differs from the default; null if nothing does. */
  static @Nullable String write(Options options) {
    if (options.equals(Options.NONE)) {
      return null;
    }
    return written(
        out -> {
          out.writeStartObject();
          if (options.mode() != Mode.AUTO) {
            out.writeStringField("mode", Tokens.of(options.mode()));
          }
          if (options.noTransform()) {
            out.writeBooleanField("no-transform", true);
          }
          if (options.awaitsReceipt()) {
            out.writeBooleanField("await-receipt", true);
          }
          if (options.collapseKey() != null) {
            out.writeStringField("collapse-key", options.collapseKey());
          }
          if (options.notifyTo() != null) {
            out.writeStringField("notify", options.notifyTo().url().toString());
            out.writeStringField("format", options.notifyTo().format());
          }
          if (!options.bearers().isEmpty()) {
            out.writeArrayFieldStart("bearers");
            for (Via bearer : EnumSet.copyOf(options.bearers())) {
              out.writeString(Tokens.of(bearer));
            }
            out.writeEndArray();
          }
          writeMap(out, "headers", options.headers());
          writeMap(out, "context", options.context());
          out.writeEndObject();
        });
  }

  /** An array of arrays, each in the order of {@link Attempt}'s fields; null if it is empty. */
  static @Nullable String write(List<Attempt> history) {
    if (history.isEmpty()) {
      return null;
    }
    StringBuilder json = new StringBuilder(192);
    for (Attempt a : history) {
      json.append(json.isEmpty() ? "[[" : ",[")
          .append(a.number())
          .append(',')
          .append(a.at().toEpochMilli());
      for (String text :
          List.of(
              a.bearer(),
              a.target(),
              a.mode(),
              a.callId(),
              a.outcome(),
              a.detail(),
              a.chargingId())) {
        quote(text, json.append(','));
      }
      json.append(']');
    }
    return json.append(']').toString();
  }

  /** An array of strings, as one parameter for many look-ups. */
  public static String array(List<String> texts) {
    StringBuilder json = new StringBuilder(48 * texts.size()).append('[');
    texts.forEach(text -> quote(text, json.length() > 1 ? json.append(',') : json));
    return json.append(']').toString();
  }

  private static void quote(String text, StringBuilder json) {
    json.append('"');
    int plain = 0;
    while (plain < text.length()
        && text.charAt(plain) >= ' '
        && text.charAt(plain) != '"'
        && text.charAt(plain) != '\\') {
      plain++;
    }
    if (plain == text.length()) {
      json.append(text);
    } else {
      JsonStringEncoder.getInstance().quoteAsString(text, json);
    }
    json.append('"');
  }

  static Options options(@Nullable String text) {
    if (text == null) {
      return Options.NONE;
    }
    JsonNode json = parse(text);
    return new Options(
        Tokens.parse(Mode.class, json.path("mode").asText("auto")),
        json.path("no-transform").asBoolean(),
        readMap(json.path("headers")),
        json.path("collapse-key").textValue(),
        json.has("notify")
            ? new Notify(URI.create(json.path("notify").asText()), json.path("format").asText())
            : null,
        readMap(json.path("context")),
        json.path("bearers")
            .valueStream()
            .map(name -> Tokens.parse(Via.class, name.asText()))
            .collect(Collectors.toUnmodifiableSet()),
        json.path("await-receipt").asBoolean());
  }

  static List<Attempt> history(@Nullable String text) {
    if (text == null) {
      return List.of();
    }
    List<Attempt> history = new ArrayList<>();
    for (JsonNode a : parse(text)) {
      history.add(
          new Attempt(
              a.path(0).asInt(),
              Instant.ofEpochMilli(a.path(1).asLong()),
              a.path(2).asText(),
              a.path(3).asText(),
              a.path(4).asText(),
              a.path(5).asText(),
              a.path(6).asText(),
              a.path(7).asText(),
              a.path(8).asText()));
    }
    return List.copyOf(history);
  }

  private static void writeMap(JsonGenerator out, String name, Map<String, String> map)
      throws IOException {
    if (!map.isEmpty()) {
      out.writeObjectFieldStart(name);
      for (Map.Entry<String, String> entry : map.entrySet()) {
        out.writeStringField(entry.getKey(), entry.getValue());
      }
      out.writeEndObject();
    }
  }

  private static Map<String, String> readMap(JsonNode json) {
    Map<String, String> map = new TreeMap<>();
    json.properties().forEach(entry -> map.put(entry.getKey(), entry.getValue().asText()));
    return Collections.unmodifiableMap(map);
  }

  private interface Document {
    void writeTo(JsonGenerator out) throws IOException;
  }

  private static String written(Document document) {
    StringWriter text = new StringWriter(160);
    try (JsonGenerator out = JSON.getFactory().createGenerator(text)) {
      document.writeTo(out);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return text.toString();
  }

  private static JsonNode parse(String text) {
    try {
      JsonNode json = JSON.readTree(text);
      if (!json.isContainerNode()) {
        throw new IllegalArgumentException("neither an object nor an array");
      }
      return json;
    } catch (IOException e) {
      throw new IllegalArgumentException("damaged JSON", e);
    }
  }
}
