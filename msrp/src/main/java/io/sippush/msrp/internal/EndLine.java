package io.sippush.msrp.internal;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.nio.ByteBuffer;

/** Finds one transaction's end-line in a stream of content. */
public final class EndLine {
  static final String DASHES = "-------";

  private static final int SLOT_BITS = 12;

  private final byte[] marker;

  /** Marks each pair of neighbouring bytes in the marker, by hash. */
  private final boolean[] pairs = new boolean[1 << SLOT_BITS];

  public EndLine(String transactionId) {
    marker = (DASHES + transactionId).getBytes(US_ASCII);
    ByteBuffer bytes = ByteBuffer.wrap(marker);
    for (int at = 0; at < marker.length - 1; at++) {
      pairs[slot(bytes.getShort(at))] = true;
    }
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
    // Probes this far apart cannot miss the marker: one of them reads two bytes from inside it.
    int stride = marker.length - 1;
    for (int hit = probe(bytes, from, stride);
        hit < limit - 1;
        hit = probe(bytes, hit + stride, stride)) {
      int at = firstMatch(bytes, Math.max(from, hit - stride + 1), hit + 1);
      if (at <= hit) {
        return at;
      }
    }
    return firstMatch(bytes, Math.max(from, limit - stride), limit);
  }

  /** The hot loop, apart so that the compiler can lift the buffer's checks out of it. */
  private int probe(ByteBuffer bytes, int from, int stride) {
    int last = bytes.limit() - 1;
    int at = from;
    while (at < last && !pairs[slot(bytes.getShort(at))]) {
      at += stride;
    }
    return at;
  }

  private static int slot(short pair) {
    return (pair * 0x9E3779B1) >>> (Integer.SIZE - SLOT_BITS);
  }

  private int firstMatch(ByteBuffer bytes, int from, int to) {
    for (int at = from; at < to; at++) {
      if (matches(bytes, at)) {
        return at;
      }
    }
    return to;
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
