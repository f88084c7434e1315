package io.sippush.internal.wap;

import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import org.apache.james.mime4j.stream.NameValuePair;
import org.apache.james.mime4j.stream.RawBody;
import org.apache.james.mime4j.stream.RawField;
import org.apache.james.mime4j.stream.RawFieldParser;
import org.jspecify.annotations.Nullable;

/** A Content-Type: its lower-case type, and its parameters by lower-case name. */
record MediaType(String type, Map<String, String> parameters) {
  static MediaType parse(@Nullable String header) {
    if (header == null) {
      return new MediaType("", Map.of());
    }
    if (header.indexOf(';') < 0
        && header.indexOf('(') < 0
        && header.indexOf(' ') < 0
        && !Text.hasControl(header)) {
      return new MediaType(Text.lower(header.strip()), Map.of());
    }
    RawBody body =
        RawFieldParser.DEFAULT.parseRawBody(new RawField("Content-Type", Text.oneLine(header)));
    Map<String, String> parameters = new HashMap<>();
    for (NameValuePair parameter : body.getParams()) {
      if (parameter.getValue() != null && !parameter.getValue().isEmpty()) {
        parameters.putIfAbsent(Text.lower(parameter.getName()), parameter.getValue());
      }
    }
    return new MediaType(Text.lower(body.getValue()), parameters);
  }

  boolean isMultipart() {
    return type.startsWith("multipart/");
  }

  Optional<String> parameter(String name) {
    return Optional.ofNullable(parameters.get(name));
  }
}
