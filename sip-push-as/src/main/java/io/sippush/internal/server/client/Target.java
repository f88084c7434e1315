package io.sippush.internal.server.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.net.URLEncoder;
import java.util.Collection;
import org.jspecify.annotations.Nullable;

/** A path and its query, with every value escaped. */
public record Target(String text) {

  /** Adds a segment to the path. */
  public Target slash(String segment) {
    return new Target(text + "/" + escape(segment));
  }

  /** Adds a parameter, unless its value is null. */
  public Target with(String name, @Nullable Object value) {
    return value == null
        ? this
        : new Target(
            text + (text.contains("?") ? "&" : "?") + name + "=" + escape(value.toString()));
  }

  public Target withAll(String name, Collection<String> values) {
    Target target = this;
    for (String value : values) {
      target = target.with(name, value);
    }
    return target;
  }

  private static String escape(String text) {
    return URLEncoder.encode(text, UTF_8).replace("+", "%20");
  }
}
