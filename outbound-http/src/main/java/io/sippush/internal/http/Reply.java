package io.sippush.internal.http;

import java.util.Map;
import java.util.Optional;

/**
 * An answer held in memory.
 *
 * @param headers the first value of each header; names match in any letter case
 * @param truncated whether the body was cut at the limit, which only a POST does
 */
public record Reply(int status, Map<String, String> headers, byte[] body, boolean truncated) {
  public boolean isSuccess() {
    return status / 100 == 2;
  }

  public Optional<String> header(String name) {
    return Optional.ofNullable(headers.get(name));
  }

  public Optional<String> contentType() {
    return header("Content-Type");
  }
}
