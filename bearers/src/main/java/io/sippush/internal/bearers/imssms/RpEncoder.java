package io.sippush.internal.bearers.imssms;

import io.sippush.internal.bearers.sms.Gsm7;
import io.sippush.internal.bearers.sms.ShortMessage;
import java.io.ByteArrayOutputStream;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.HexFormat;
import java.util.Locale;

/** Writes what the network says in the relay layer (TS 24.011 7.3), and the SMS-DELIVER in it. */
final class RpEncoder {
  static final String CONTENT_TYPE = "application/vnd.3gpp.sms";

  private static final int RP_DATA = 0x01;
  private static final int RP_ACK = 0x03;
  private static final int RP_ERROR = 0x05;
  private static final int NO_MORE_MESSAGES = 0x04;
  private static final int HAS_HEADER = 0x40;
  private static final int INTERNATIONAL = 0x91;
  private static final int UNKNOWN_TYPE = 0x81;
  private static final int ALPHANUMERIC = 0xD0;
  private static final DateTimeFormatter TIME_STAMP =
      DateTimeFormatter.ofPattern("yyMMddHHmmss'00'", Locale.ROOT).withZone(ZoneOffset.UTC);

  private final ImsSmsSettings settings;

  RpEncoder(ImsSmsSettings settings) {
    this.settings = settings;
  }

  /** RP-DATA with one part of a message, counted from 0. */
  byte[] data(int reference, ShortMessage message, int index, int concatenation, Instant now) {
    byte[] centre = semiOctets(settings.serviceCentre());
    byte[] tpdu = deliver(message, index, concatenation, now);
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    out.writeBytes(octets(RP_DATA, reference, 1 + centre.length, INTERNATIONAL));
    out.writeBytes(centre);
    out.writeBytes(octets(0, tpdu.length));
    out.writeBytes(tpdu);
    return out.toByteArray();
  }

  static byte[] ack(int reference) {
    return octets(RP_ACK, reference);
  }

  static byte[] error(int reference, int cause) {
    return octets(RP_ERROR, reference, 1, cause);
  }

  /** TS 23.040 9.2.2.1. */
  private byte[] deliver(ShortMessage message, int index, int concatenation, Instant now) {
    byte[] header = message.header(index, concatenation);
    byte[] part = message.parts().get(index);
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    out.write(
        (index == message.parts().size() - 1 ? NO_MORE_MESSAGES : 0)
            | (header.length > 0 ? HAS_HEADER : 0));
    originator(out);
    out.writeBytes(octets(0, message.coding().code));
    out.writeBytes(semiOctets(TIME_STAMP.format(now)));
    out.write(
        part.length
            + (message.coding() == ShortMessage.Coding.DEFAULT_ALPHABET
                ? Gsm7.septetsOf(header.length)
                : header.length));
    out.writeBytes(message.userData(header, part, true));
    return out.toByteArray();
  }

  /** TS 23.040 9.1.2.5: the length counts the semi-octets in use. */
  private void originator(ByteArrayOutputStream out) {
    String sender = settings.sender();
    if (sender.matches("\\+?\\d+")) {
      out.writeBytes(
          octets(
              sender.replace("+", "").length(),
              sender.startsWith("+") ? INTERNATIONAL : UNKNOWN_TYPE));
      out.writeBytes(semiOctets(sender));
    } else {
      out.writeBytes(octets((sender.length() * 7 + 3) / 4, ALPHANUMERIC));
      out.writeBytes(Gsm7.pack(new byte[0], Gsm7.septets(sender)));
    }
  }

  private static byte[] semiOctets(String number) {
    String digits = number.replace("+", "");
    return HexFormat.of()
        .parseHex((digits + "f".repeat(digits.length() % 2)).replaceAll("(.)(.)", "$2$1"));
  }

  private static byte[] octets(int... values) {
    byte[] bytes = new byte[values.length];
    for (int i = 0; i < values.length; i++) {
      bytes[i] = (byte) values[i];
    }
    return bytes;
  }
}
