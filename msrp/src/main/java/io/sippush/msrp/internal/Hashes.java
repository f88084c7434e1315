package io.sippush.msrp.internal;

import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;

/** Digests, and the colon-separated form that SDP writes them in. */
public final class Hashes {
  public static final HexFormat SDP_HEX = HexFormat.ofDelimiter(":").withUpperCase();

  private Hashes() {}

  public static MessageDigest sha1() {
    return named("SHA-1");
  }

  public static MessageDigest named(String algorithm) {
    try {
      return MessageDigest.getInstance(algorithm);
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalArgumentException("Unknown hash function " + Text.safe(algorithm), e);
    }
  }
}
