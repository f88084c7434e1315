package io.sippush.internal.wap;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;

/** The primitive types of WSP, the first of which WBXML shares. */
final class WspOutput {
  private static final int LENGTH_QUOTE = 0x1F;
  private static final int QUOTE = 0x7F;

  private final ByteArrayOutputStream out = new ByteArrayOutputStream();

  WspOutput octet(int value) {
    out.write(value);
    return this;
  }

  WspOutput octets(byte[] bytes) {
    out.writeBytes(bytes);
    return this;
  }

  /** The length as a uintvar, then the bytes. */
  WspOutput counted(byte[] bytes) {
    for (int shift = 28; shift > 0; shift -= 7) {
      if (bytes.length >> shift != 0) {
        octet(0x80 | (bytes.length >> shift));
      }
    }
    return octet(bytes.length & 0x7F).octets(bytes);
  }

  /** A Value-length, then the bytes. */
  WspOutput value(byte[] bytes) {
    return bytes.length < LENGTH_QUOTE
        ? octet(bytes.length).octets(bytes)
        : octet(LENGTH_QUOTE).counted(bytes);
  }

  WspOutput integer(long value) {
    return value < 0x80 ? octet(0x80 | (int) value) : longInteger(value);
  }

  WspOutput longInteger(long value) {
    int length = Math.max(1, (Long.SIZE - Long.numberOfLeadingZeros(value) + 7) / 8);
    octet(length);
    for (int i = length - 1; i >= 0; i--) {
      octet((int) (value >> (8 * i)));
    }
    return this;
  }

  WspOutput text(String text) {
    if (!text.isEmpty() && text.charAt(0) >= QUOTE) {
      octet(QUOTE);
    }
    return terminated(text);
  }

  WspOutput terminated(String text) {
    return octets(text.getBytes(UTF_8)).octet(0);
  }

  byte[] bytes() {
    return out.toByteArray();
  }
}
