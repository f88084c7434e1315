package io.sippush.receiver;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.Set;
import java.util.zip.GZIPInputStream;
import java.util.zip.Inflater;
import java.util.zip.InflaterInputStream;

/**
 * Undoes the Content-Encoding of a MESSAGE body, up to a limit: a few bytes can inflate to very
 * many.
 */
final class Inflation {
  static final String ENCODINGS = "deflate, gzip";
  static final int MAX_SIZE = 256 * 1024;

  private Inflation() {}

  static boolean isKnown(String encoding) {
    return Set.of("identity", "deflate", "gzip").contains(encoding);
  }

  /** The content, cut one byte past the limit if it is larger. */
  static byte[] undo(String encoding, byte[] body) throws IOException {
    if (encoding.equals("identity")) {
      return body;
    }
    // "deflate" means a zlib stream, but many send the bare one inside it.
    boolean zlib =
        body.length > 1
            && (body[0] & 0x0F) == 8
            && ((body[0] & 0xFF) << 8 | (body[1] & 0xFF)) % 31 == 0;
    Inflater inflater = new Inflater(!zlib);
    InputStream raw = new ByteArrayInputStream(body);
    try (InputStream in =
        encoding.equals("gzip")
            ? new GZIPInputStream(raw)
            : new InflaterInputStream(raw, inflater)) {
      return in.readNBytes(MAX_SIZE + 1);
    } finally {
      inflater.end();
    }
  }
}
