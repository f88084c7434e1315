package io.sippush.internal.sip.message;

import java.security.SecureRandom;
import java.util.HexFormat;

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

  /** Draws random bytes in bulk: every call to SecureRandom takes a lock. */
  private static final class Pool {
    private final SecureRandom random = new SecureRandom();
    private final byte[] bytes = new byte[1024];
    private int used = bytes.length;

    String hex(int count) {
      if (used + count > bytes.length) {
        random.nextBytes(bytes);
        used = 0;
      }
      used += count;
      return HexFormat.of().formatHex(bytes, used - count, used);
    }
  }
}
