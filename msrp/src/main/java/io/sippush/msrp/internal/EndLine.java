package io.sippush.msrp.internal;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.nio.ByteBuffer;

/** Finds one transaction's end-line in a stream of content. */
public final class EndLine {
  static final String DASHES = "-------";

  private static final short TWO_DASHES = ('-' << 8) | '-';
  private static final int STRIDE = DASHES.length() - 1;

  private final byte[] marker;

  public EndLine(String transactionId) {
    marker = (DASHES + transactionId).getBytes(US_ASCII);
  }

  /** Returns the length of the dashes and the transaction id. */
  public int length() {
    return marker.length;
  }

  /**
   * Returns the first index from {@code from} at which the dashes and the transaction id stand, or
   * begin to where the buffer cuts them off; the buffer's limit if there is none.
   */
  public int find(ByteBuffer bytes, int from) {
    int limit = bytes.limit();
    // Seven dashes cannot pass between probes of two bytes that are six apart.
    for (int probe = from; probe < limit - 1; probe += STRIDE) {
      if (bytes.getShort(probe) == TWO_DASHES) {
        for (int at = Math.max(from, probe - STRIDE + 1); at <= probe; at++) {
          if (matches(bytes, at)) {
            return at;
          }
        }
      }
    }
    for (int at = Math.max(from, limit - STRIDE); at < limit; at++) {
      if (matches(bytes, at)) {
        return at;
      }
    }
    return limit;
  }

  private boolean matches(ByteBuffer bytes, int at) {
    int length = Math.min(marker.length, bytes.limit() - at);
    for (int i = 0; i < length; i++) {
      if (bytes.get(at + i) != marker[i]) {
        return false;
      }
    }
    return true;
  }
}
