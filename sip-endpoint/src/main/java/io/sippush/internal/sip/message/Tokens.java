package io.sippush.internal.sip.message;

import java.security.GeneralSecurityException;
import java.security.SecureRandom;
import java.util.HexFormat;
import javax.crypto.Cipher;
import javax.crypto.spec.IvParameterSpec;
import javax.crypto.spec.SecretKeySpec;

/** Unguessable identifiers of fixed length, so that the size of a request is known in advance. */
public final class Tokens {
  private static final ThreadLocal<Pool> POOL = ThreadLocal.withInitial(Pool::new);

  private Tokens() {}

  /** 48 bits, for a tag (RFC 3261 19.3 asks for 32). */
  public static String tag() {
    return POOL.get().hex(6);
  }

  /** 96 bits, for a Call-ID, branch or nonce. */
  public static String unique() {
    return POOL.get().hex(12);
  }

  /** 128 bits, for a name that is also its own password. */
  public static String secret() {
    return POOL.get().hex(16);
  }

  /**
   * An AES keystream under a random key: SecureRandom takes a lock and a SHA-1 for every 20 bytes.
   */
  private static final class Pool {
    private static final byte[] ZEROS = new byte[1024];

    private final Cipher keystream = keystream();
    private byte[] bytes = new byte[0];
    private int used;

    private static Cipher keystream() {
      byte[] seed = new byte[32];
      new SecureRandom().nextBytes(seed);
      try {
        Cipher cipher = Cipher.getInstance("AES/CTR/NoPadding");
        cipher.init(
            Cipher.ENCRYPT_MODE,
            new SecretKeySpec(seed, 0, 16, "AES"),
            new IvParameterSpec(seed, 16, 16));
        return cipher;
      } catch (GeneralSecurityException e) {
        throw new IllegalStateException("this JVM lacks AES in counter mode", e);
      }
    }

    String hex(int count) {
      if (used + count > bytes.length) {
        bytes = keystream.update(ZEROS);
        used = 0;
      }
      used += count;
      return HexFormat.of().formatHex(bytes, used - count, used);
    }
  }
}
