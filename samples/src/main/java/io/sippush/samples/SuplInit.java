package io.sippush.samples;

import java.math.BigInteger;
import java.net.Inet4Address;
import java.nio.ByteBuffer;
import java.util.Arrays;

/** The message with which a location server wakes a terminal: a SUPL 2.0 INIT, in unaligned PER. */
final class SuplInit {
  private static final int SIZE = 16;

  private BigInteger bits = BigInteger.ONE;

  private SuplInit() {}

  /** Asks for an assisted GPS fix, in a session of the server at this address. */
  static byte[] encode(int sessionId, Inet4Address server) {
    SuplInit pdu =
        new SuplInit()
            .add(16, SIZE)
            .add(24, 0x020000) // Version 2.0.0
            .add(2, 0b01) // The session has only the server's id so far.
            .add(32, sessionId)
            .add(3, 0) // The server is named by an IPv4 address.
            .add(32, ByteBuffer.wrap(server.getAddress()).getInt())
            .add(4, 0) // The message is SUPL INIT.
            .add(6, 0) // It has no optional part.
            .add(5, 0) // Positioning method: agpsSETassisted
            .add(1, 0); // Proxy mode
    byte[] marked = pdu.bits.shiftLeft(8 * SIZE + 1 - pdu.bits.bitLength()).toByteArray();
    return Arrays.copyOfRange(marked, 1, marked.length);
  }

  /** The bits begin with a 1 that is not sent, so that leading zeros are kept. */
  private SuplInit add(int width, int value) {
    bits = bits.shiftLeft(width).or(BigInteger.valueOf(Integer.toUnsignedLong(value)));
    return this;
  }
}
