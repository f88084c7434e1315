package io.sippush.msrp.internal;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.security.SecureRandom;

/** Unguessable identifiers. */
public final class Ids {
  public static final int LENGTH = 20;

  private static final String ALPHABET = "abcdefghijklmnopqrstuvwxyz234567";
  private static final SecureRandom RANDOM = new SecureRandom();

  private Ids() {}

  /** Returns 100 random bits; RFC 4975 asks for 80 in a session id and 64 in a transaction id. */
  public static String next() {
    byte[] id = new byte[LENGTH];
    RANDOM.nextBytes(id);
    for (int i = 0; i < id.length; i++) {
      id[i] = (byte) ALPHABET.charAt(id[i] & 31);
    }
    return new String(id, US_ASCII);
  }

  /** Returns a number for the origin line of an SDP. */
  public static long number() {
    return RANDOM.nextLong() >>> 16;
  }
}
