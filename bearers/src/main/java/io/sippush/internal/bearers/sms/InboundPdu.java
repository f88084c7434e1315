package io.sippush.internal.bearers.sms;

import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;

/**
 * What matters of a deliver_sm or a data_sm (SMPP 3.4, 4.6.1 and 4.7.1). It is read as far as it
 * goes, since jSMPP leaves one with a flaw unanswered, and the SMSC then repeats it for ever.
 */
record InboundPdu(int esmClass, byte[] shortMessage, Map<Integer, byte[]> tlvs) {
  private static final int TLV_HEAD = 4;

  /** Reads what follows the header. */
  static InboundPdu read(ByteBuffer body, boolean isDataSm) {
    int esmClass = 0;
    byte[] shortMessage = new byte[0];
    Map<Integer, byte[]> tlvs = new HashMap<>();
    try {
      skipString(body); // service_type
      skipAddress(body);
      skipAddress(body);
      esmClass = body.get();
      take(body, 2); // protocol_id and priority_flag, or registered_delivery and data_coding
      if (!isDataSm) {
        skipString(body); // schedule_delivery_time
        skipString(body); // validity_period
        take(body, 4); // registered_delivery to sm_default_msg_id
        shortMessage = take(body, body.get() & 0xFF);
      }
      while (body.remaining() >= TLV_HEAD) {
        int tag = body.getChar();
        int length = body.getChar();
        byte[] value = take(body, length);
        // A cut id could be another message's.
        if (value.length == length) {
          tlvs.putIfAbsent(tag, value);
        }
      }
    } catch (BufferUnderflowException cutShort) {
      return new InboundPdu(0, shortMessage, Map.of());
    }
    return new InboundPdu(esmClass, shortMessage, tlvs);
  }

  Optional<byte[]> tlv(int tag) {
    return Optional.ofNullable(tlvs.get(tag));
  }

  private static void skipAddress(ByteBuffer body) {
    take(body, 2);
    skipString(body);
  }

  private static void skipString(ByteBuffer body) {
    byte octet;
    do {
      octet = body.get();
    } while (octet != 0);
  }

  private static byte[] take(ByteBuffer body, int most) {
    byte[] bytes = new byte[Math.min(most, body.remaining())];
    body.get(bytes);
    return bytes;
  }
}
