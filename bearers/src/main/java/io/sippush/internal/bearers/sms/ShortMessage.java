package io.sippush.internal.bearers.sms;

import static java.nio.charset.StandardCharsets.UTF_16BE;

import java.io.ByteArrayOutputStream;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/**
 * A message cut into the user data of its segments (TS 23.040 9.2.3.24).
 *
 * @param dataCoding SMPP's data_coding
 * @param elements what the header of every segment holds besides the concatenation
 */
record ShortMessage(int dataCoding, byte[] elements, List<byte[]> parts) {
  private static final int DEFAULT_ALPHABET = 0x00;
  private static final int BINARY = 0x04;
  private static final int UCS2 = 0x08;
  private static final int USER_DATA = 140;
  private static final int CONCATENATION = 5;
  private static final char ESCAPE = 0x1B;

  /** 16-bit port addressing: to 2948, from 9200. */
  private static final String PUSH_PORTS = "05040b8423f0";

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

  static ShortMessage wsp(byte[] pdu) {
    byte[] ports = HexFormat.of().parseHex(PUSH_PORTS);
    int room = USER_DATA - 1 - ports.length;
    List<byte[]> octets =
        IntStream.range(0, pdu.length).mapToObj(i -> new byte[] {pdu[i]}).toList();
    return new ShortMessage(BINARY, ports, cut(octets, room, room - CONCATENATION));
  }

  /** GSM-7, one septet to an octet as SMPP has it, where every character allows; else UCS-2. */
  static ShortMessage text(String text) {
    int room = USER_DATA - 1 - CONCATENATION;
    if (text.chars()
        .allMatch(c -> c != ESCAPE && (GSM_7.indexOf(c) >= 0 || EXTENSION.containsKey((char) c)))) {
      List<byte[]> characters = text.chars().mapToObj(c -> septets((char) c)).toList();
      return new ShortMessage(
          DEFAULT_ALPHABET, new byte[0], cut(characters, USER_DATA * 8 / 7, room * 8 / 7));
    }
    List<byte[]> characters =
        text.codePoints().mapToObj(c -> Character.toString(c).getBytes(UTF_16BE)).toList();
    return new ShortMessage(UCS2, new byte[0], cut(characters, USER_DATA, room));
  }

  private static byte[] septets(char c) {
    Integer extended = EXTENSION.get(c);
    return extended == null
        ? new byte[] {(byte) GSM_7.indexOf(c)}
        : new byte[] {(byte) ESCAPE, extended.byteValue()};
  }

  /** A unit, such as an escape and its code or a surrogate pair, is never split. */
  private static List<byte[]> cut(List<byte[]> units, int roomAlone, int roomInSeries) {
    int room =
        units.stream().mapToInt(unit -> unit.length).sum() <= roomAlone ? roomAlone : roomInSeries;
    List<byte[]> parts = new ArrayList<>();
    ByteArrayOutputStream part = new ByteArrayOutputStream();
    for (byte[] unit : units) {
      if (part.size() + unit.length > room) {
        parts.add(part.toByteArray());
        part.reset();
      }
      part.writeBytes(unit);
    }
    parts.add(part.toByteArray());
    return parts;
  }

  boolean hasHeader() {
    return elements.length > 0 || parts.size() > 1;
  }

  /** The short_message of one segment, counted from 0. */
  byte[] segment(int index, int reference) {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    if (hasHeader()) {
      out.write(elements.length + (parts.size() > 1 ? CONCATENATION : 0));
      out.writeBytes(elements);
    }
    if (parts.size() > 1) {
      out.writeBytes(
          new byte[] {0x00, 0x03, (byte) reference, (byte) parts.size(), (byte) (index + 1)});
    }
    out.writeBytes(parts.get(index));
    return out.toByteArray();
  }
}
