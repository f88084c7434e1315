package io.sippush.testcore.internal;

import static java.nio.charset.StandardCharsets.UTF_16BE;

import io.sippush.testcore.ReceivedSms;
import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collection;
import java.util.HexFormat;

/**
 * One RP-DATA as a handset reads it (TS 24.011 7.3.1, TS 23.040 9.2.2.1). It shares no code with
 * the server's encoder, so that each checks the other.
 *
 * @param units characters of the default alphabet, one to an octet; or the octets of UCS-2 or data
 */
public record SmsPart(
    int rpReference,
    String sender,
    int coding,
    int port,
    int series,
    int total,
    int number,
    byte[] units) {
  private static final int ESCAPE = 0x1B;
  private static final String ALPHABET =
      "@£$¥èéùìòÇ\nØø\rÅå"
          + "Δ_ΦΓΛΩΠΨΣΘΞ ÆæßÉ"
          + " !\"#¤%&'()*+,-./"
          + "0123456789:;<=>?"
          + "¡ABCDEFGHIJKLMNO"
          + "PQRSTUVWXYZÄÖÑÜ§"
          + "¿abcdefghijklmno"
          + "pqrstuvwxyzäöñüà";

  /** Pairs of what a code means alone, and after an escape. */
  private static final String ESCAPED = "\n\fΛ^({)}/\\<[=~>]¡|e€";

  /** Throws a RuntimeException for what is no RP-DATA with an SMS-DELIVER. */
  public static SmsPart read(byte[] body) {
    ByteBuffer in = ByteBuffer.wrap(body);
    if (in.get() != 0x01) {
      throw new IllegalArgumentException("it is no RP-DATA for a handset");
    }
    int reference = in.get() & 0xFF;
    take(in, in.get()); // The service centre
    take(in, in.get());
    in = ByteBuffer.wrap(take(in, in.get() & 0xFF));
    boolean hasHeader = (in.get() & 0x40) != 0;
    String sender = address(in);
    in.get();
    int coding = in.get() & 0x0C;
    take(in, 7); // The time stamp
    int length = in.get() & 0xFF;
    byte[] data = take(in, in.remaining());
    int headerOctets = hasHeader ? 1 + data[0] : 0;
    byte[] units =
        coding == 0
            ? septets(data, (headerOctets * 8 + 6) / 7, length)
            : Arrays.copyOfRange(data, headerOctets, length);
    int port = 0;
    byte[] series = {0, 1, 1};
    for (int at = 1; at < headerOctets; at += 2 + data[at + 1]) {
      port = data[at] == 0x05 ? ByteBuffer.wrap(data).getChar(at + 2) : port;
      series = data[at] == 0x00 ? Arrays.copyOfRange(data, at + 2, at + 5) : series;
    }
    return new SmsPart(
        reference, sender, coding, port, series[0], series[1] & 0xFF, series[2] & 0xFF, units);
  }

  /** The message that these parts make, in this order. */
  public static ReceivedSms join(Collection<SmsPart> parts) {
    ByteArrayOutputStream whole = new ByteArrayOutputStream();
    parts.forEach(part -> whole.writeBytes(part.units));
    SmsPart first = parts.iterator().next();
    String text =
        first.coding == 0
            ? characters(whole.toByteArray())
            : first.coding == 8 ? whole.toString(UTF_16BE) : "";
    return new ReceivedSms(
        first.sender,
        parts.size(),
        first.port,
        text,
        first.coding == 4 ? whole.toByteArray() : new byte[0]);
  }

  private static String address(ByteBuffer in) {
    int semiOctets = in.get();
    int type = in.get() & 0x70;
    byte[] value = take(in, (semiOctets + 1) / 2);
    return type == 0x50
        ? characters(septets(value, 0, semiOctets * 4 / 7))
        : (type == 0x10 ? "+" : "")
            + HexFormat.of().formatHex(value).replaceAll("(.)(.)", "$2$1").substring(0, semiOctets);
  }

  private static byte[] septets(byte[] packed, int from, int to) {
    BitSet bits = BitSet.valueOf(packed);
    byte[] septets = new byte[to - from];
    for (int i = from; i < to; i++) {
      septets[i - from] = Arrays.copyOf(bits.get(7 * i, 7 * i + 7).toByteArray(), 1)[0];
    }
    return septets;
  }

  private static String characters(byte[] septets) {
    StringBuilder text = new StringBuilder();
    for (int i = 0; i < septets.length; i++) {
      char plain = ALPHABET.charAt(septets[i]);
      if (septets[i] != ESCAPE) {
        text.append(
            i > 0 && septets[i - 1] == ESCAPE ? ESCAPED.charAt(ESCAPED.indexOf(plain) + 1) : plain);
      }
    }
    return text.toString();
  }

  private static byte[] take(ByteBuffer in, int count) {
    byte[] bytes = new byte[count];
    in.get(bytes);
    return bytes;
  }
}
