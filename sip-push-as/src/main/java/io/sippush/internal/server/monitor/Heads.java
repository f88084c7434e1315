package io.sippush.internal.server.monitor;

/** Reads the heads in wire events without parsing them, since every message passes here. */
final class Heads {
  private Heads() {}

  static String callId(String head) {
    String id = field(head, "Call-ID");
    return id.isEmpty() ? field(head, "i") : id;
  }

  /** The first field of that name, or "". */
  static String field(String head, String name) {
    for (int line = head.indexOf('\n') + 1; line > 0; line = head.indexOf('\n', line) + 1) {
      if (head.regionMatches(true, line, name, 0, name.length())) {
        int colon = line + name.length();
        while (head.startsWith(" ", colon)) {
          colon++;
        }
        if (head.startsWith(":", colon)) {
          int end = head.indexOf('\n', colon);
          return head.substring(colon + 1, end < 0 ? head.length() : end).strip();
        }
      }
    }
    return "";
  }
}
