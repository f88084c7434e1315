package io.sippush.internal.bearers.sms;

import java.io.ByteArrayOutputStream;
import java.util.Arrays;
import java.util.Map;

/** The default alphabet of SMS (TS 23.038). */
public final class Gsm7 {
  private static final char ESCAPE = 0x1B;

  /** TS 23.038 6.2.1, in the order of the codes. */
  private static final String GSM_7 =
      "@£$¥èéùìòÇ\nØø\rÅåΔ_ΦΓΛΩΠΨΣΘΞ"
          + ESCAPE
          + "ÆæßÉ !\"#¤%&'()*+,-./0123456789:;<=>?"
          + "¡ABCDEFGHIJKLMNOPQRSTUVWXYZÄÖÑÜ§¿abcdefghijklmnopqrstuvwxyzäöñüà";

  /** TS 23.038 6.2.1.1: what follows an escape. */
  private static final Map<Character, Integer> EXTENSION =
      Map.of(
          '\f', 0x0A, '^', 0x14, '{', 0x28, '}', 0x29, '\\', 0x2F, '[', 0x3C, '~', 0x3D, ']', 0x3E,
          '|', 0x40, '€', 0x65);

  private Gsm7() {}

  public static boolean canEncode(String text) {
    return text.chars()
        .allMatch(c -> c != ESCAPE && (GSM_7.indexOf(c) >= 0 || EXTENSION.containsKey((char) c)));
  }

  /** One septet to an octet. */
  public static byte[] septets(String text) {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    text.chars()
        .forEach(
            c -> {
              Integer extended = EXTENSION.get((char) c);
              out.writeBytes(
                  extended == null
                      ? new byte[] {(byte) GSM_7.indexOf(c)}
                      : new byte[] {(byte) ESCAPE, extended.byteValue()});
            });
    return out.toByteArray();
  }

  /** How many septets a header of so many octets takes, with its fill bits. */
  public static int septetsOf(int octets) {
    return (octets * Byte.SIZE + 6) / 7;
  }

  /** The header, and the septets from the next septet boundary on, each from its lowest bit. */
  public static byte[] pack(byte[] header, byte[] septets) {
    int first = septetsOf(header.length);
    byte[] packed = Arrays.copyOf(header, ((first + septets.length) * 7 + 7) / Byte.SIZE);
    for (int bit = 0; bit < septets.length * 7; bit++) {
      int at = first * 7 + bit;
      packed[at / Byte.SIZE] |= (byte) (((septets[bit / 7] >> (bit % 7)) & 1) << (at % Byte.SIZE));
    }
    return packed;
  }
}
