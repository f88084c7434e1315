package io.sippush.testcore.internal.ladder;

import java.time.Instant;

/**
 * One message between two lanes.
 *
 * @param head the start line and any header fields, one to a line
 */
public record Message(
    Instant at, String from, String to, Protocol protocol, String head, long bodySize) {

  /** The protocols that a ladder can caption. */
  public enum Protocol {
    SIP,
    MSRP,
    HTTP
  }

  String startLine() {
    return head.lines().findFirst().orElse("");
  }

  /** The first field of that name, or "". */
  String header(String name) {
    return head.lines()
        .filter(line -> line.regionMatches(true, 0, name + ":", 0, name.length() + 1))
        .map(line -> line.substring(name.length() + 1).strip())
        .findFirst()
        .orElse("");
  }
}
