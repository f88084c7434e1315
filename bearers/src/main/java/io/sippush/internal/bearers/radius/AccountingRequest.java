package io.sippush.internal.bearers.radius;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.ByteArrayOutputStream;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;

/** An Accounting-Request whose authenticator has been checked (RFC 2866 3). */
final class AccountingRequest {
  static final int MAX_LENGTH = 4096;

  static final int NAS_IP_ADDRESS = 4;
  static final int FRAMED_IP_ADDRESS = 8;
  static final int CALLING_STATION_ID = 31;
  static final int NAS_IDENTIFIER = 32;
  static final int ACCT_STATUS_TYPE = 40;
  static final int ACCT_DELAY_TIME = 41;
  static final int ACCT_SESSION_ID = 44;
  static final int NAS_IPV6_ADDRESS = 95;
  static final int FRAMED_IPV6_ADDRESS = 168;

  private static final int PROXY_STATE = 33;
  private static final int REQUEST = 4;
  private static final int RESPONSE = 5;
  private static final int AUTHENTICATOR = 4;
  private static final int HEADER = 20;

  private final byte[] packet;
  private final Map<Integer, byte[]> attributes = new HashMap<>();
  private final ByteArrayOutputStream proxyStates = new ByteArrayOutputStream();

  /**
   * Reads a datagram.
   *
   * @throws IllegalArgumentException with the reason to discard it
   */
  AccountingRequest(byte[] datagram, byte[] secret) {
    int length = datagram.length < HEADER ? 0 : ByteBuffer.wrap(datagram).getChar(2);
    if (length < HEADER || length > datagram.length || datagram[0] != REQUEST) {
      throw new IllegalArgumentException("it is not a whole Accounting-Request");
    }
    packet = Arrays.copyOf(datagram, length);
    byte[] blank = packet.clone();
    Arrays.fill(blank, AUTHENTICATOR, HEADER, (byte) 0);
    if (!MessageDigest.isEqual(
        md5(blank, secret), Arrays.copyOfRange(packet, AUTHENTICATOR, HEADER))) {
      throw new IllegalArgumentException("it was not made with radius.secret");
    }
    for (int at = HEADER, size; at < length; at += size) {
      size = at + 1 < length ? packet[at + 1] & 0xFF : 0;
      if (size < 2 || at + size > length) {
        throw new IllegalArgumentException("the attribute at octet " + at + " has a wrong length");
      }
      attributes.putIfAbsent(packet[at] & 0xFF, Arrays.copyOfRange(packet, at + 2, at + size));
      if (packet[at] == PROXY_STATE) {
        proxyStates.write(packet, at, size);
      }
    }
  }

  Optional<String> text(int type) {
    return Optional.ofNullable(attributes.get(type)).map(value -> new String(value, ISO_8859_1));
  }

  /** 0 if it is absent. */
  long integer(int type) {
    byte[] value = attributes.get(type);
    return value == null || value.length != Integer.BYTES
        ? 0
        : Integer.toUnsignedLong(ByteBuffer.wrap(value).getInt());
  }

  Optional<InetAddress> address(int type) {
    byte[] value = attributes.get(type);
    try {
      return value == null ? Optional.empty() : Optional.of(InetAddress.getByAddress(value));
    } catch (UnknownHostException wrongLength) {
      return Optional.empty();
    }
  }

  /** The Accounting-Response, which gives a proxy its state back (RFC 2866 2.1). */
  byte[] response(byte[] secret) {
    ByteBuffer response = ByteBuffer.allocate(HEADER + proxyStates.size());
    response
        .put(packet, 0, HEADER)
        .put(proxyStates.toByteArray())
        .put(0, (byte) RESPONSE)
        .putChar(2, (char) response.capacity());
    return response.put(AUTHENTICATOR, md5(response.array(), secret)).array();
  }

  private static byte[] md5(byte[] packet, byte[] secret) {
    try {
      MessageDigest md5 = MessageDigest.getInstance("MD5");
      md5.update(packet);
      return md5.digest(secret);
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException(e);
    }
  }
}
