package io.sippush.msrp.internal;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Base64;

/** Decodes base64 (RFC 2045 6.8) that comes in pieces of any size, with or without line breaks. */
public final class Base64Pieces {
  private byte[] unfinishedGroup = new byte[0];

  /** The bytes that this piece completes; throws IllegalArgumentException if it is no base64. */
  public ByteBuffer decode(ByteBuffer piece, boolean last) {
    ByteBuffer digits =
        ByteBuffer.allocate(unfinishedGroup.length + piece.remaining()).put(unfinishedGroup);
    while (piece.hasRemaining()) {
      byte next = piece.get();
      if (!Character.isWhitespace(next)) {
        digits.put(next);
      }
    }
    int whole = last ? digits.position() : digits.position() / 4 * 4;
    unfinishedGroup = Arrays.copyOfRange(digits.array(), whole, digits.position());
    return Base64.getDecoder().decode(digits.position(0).limit(whole));
  }
}
