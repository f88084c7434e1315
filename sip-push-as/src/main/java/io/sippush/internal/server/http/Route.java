package io.sippush.internal.server.http;

import java.io.IOException;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * One method on one path.
 *
 * @param path may have one segment in braces, which {@link Call#subject} gives
 * @param parameters the names that the query may have; null if it may have any
 */
public record Route(
    String method, String path, Kind kind, @Nullable Set<String> parameters, Endpoint endpoint) {

  /** Who may call an endpoint, and on which thread it runs. */
  public enum Kind {
    /** Needs no credentials, and never blocks. */
    PUBLIC,
    /** Blocks only to read its body. When that is small, it runs on the network thread. */
    SUBMISSION,
    /** May block, so it runs on a worker. */
    BLOCKING
  }

  /** Answers a call, now or later. It may throw {@link RefusedException} instead. */
  @FunctionalInterface
  public interface Endpoint {
    void serve(Call call) throws IOException;
  }

  public static Route open(String path, Endpoint endpoint) {
    return new Route("GET", path, Kind.PUBLIC, null, endpoint);
  }

  public static Route of(String method, String path, Endpoint endpoint, String... parameters) {
    return new Route(method, path, Kind.BLOCKING, Set.of(parameters), endpoint);
  }

  /** If the path is this route's: its variable segment, still encoded, or "" if it has none. */
  @Nullable String match(String requested) {
    int open = path.indexOf('{');
    if (open < 0) {
      return path.equals(requested) ? "" : null;
    }
    String suffix = path.substring(path.indexOf('}') + 1);
    int end = requested.length() - suffix.length();
    if (end <= open || !requested.regionMatches(0, path, 0, open) || !requested.endsWith(suffix)) {
      return null;
    }
    String segment = requested.substring(open, end);
    return segment.contains("/") ? null : segment;
  }
}
