package io.sippush.internal.gateway.access;

import static java.util.Objects.requireNonNull;

import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import java.security.SecureRandom;
import java.util.Arrays;
import java.util.Base64;
import java.util.Optional;
import javax.crypto.SecretKeyFactory;
import javax.crypto.spec.PBEKeySpec;
import org.jspecify.annotations.Nullable;

/**
 * An initiator's password, plain or hashed. A slow hash is worked out only until the right password
 * has been seen once; from then on every guess costs one SHA-256 and a constant-time comparison.
 */
public final class Secret {
  private static final String SCHEME = "pbkdf2-sha256";
  private static final int ITERATIONS = 600_000;
  private static final int MAX_ITERATIONS = 10_000_000;
  private static final int KEY_BYTES = 32;

  private record Hash(int iterations, byte[] salt, byte[] key) {}

  private final @Nullable String plain;
  private final @Nullable Hash hash;
  private volatile byte @Nullable [] known;

  private Secret(@Nullable String plain, @Nullable Hash hash) {
    this.plain = plain;
    this.hash = hash;
    known = plain == null ? null : Crypto.sha256(plain);
  }

  public static Secret plain(String password) {
    if (password.isEmpty()) {
      throw new IllegalArgumentException("a secret cannot be empty");
    }
    return new Secret(password, null);
  }

  /** Reads what {@link #hash} wrote: {@code pbkdf2-sha256:ITERATIONS:SALT:KEY}, in base64. */
  public static Secret hashed(String text) {
    String[] parts = text.strip().split(":", -1);
    String base64 = "[A-Za-z0-9+/]{4,}={0,2}";
    if (parts.length == 4
        && parts[0].equals(SCHEME)
        && parts[1].matches("[1-9][0-9]{0,7}")
        && parts[2].matches(base64)
        && parts[3].matches(base64)) {
      Base64.Decoder decoder = Base64.getDecoder();
      Hash hash =
          new Hash(Integer.parseInt(parts[1]), decoder.decode(parts[2]), decoder.decode(parts[3]));
      if (hash.iterations() <= MAX_ITERATIONS && hash.key().length == KEY_BYTES) {
        return new Secret(null, hash);
      }
    }
    throw new IllegalArgumentException(
        "a hashed secret looks like " + SCHEME + ":ITERATIONS:SALT:KEY");
  }

  /** Hashes a password for a configuration file. */
  public static String hash(String password) {
    byte[] salt = new byte[16];
    new SecureRandom().nextBytes(salt);
    Base64.Encoder encoder = Base64.getEncoder().withoutPadding();
    return String.join(
        ":",
        SCHEME,
        Integer.toString(ITERATIONS),
        encoder.encodeToString(salt),
        encoder.encodeToString(derive(password, salt, ITERATIONS)));
  }

  /**
   * Takes over what an earlier copy of the same hash has learned, so that a reload costs no slow
   * hash.
   */
  void succeed(Secret earlier) {
    if (hash != null
        && earlier.hash != null
        && Arrays.equals(hash.key(), earlier.hash.key())
        && Arrays.equals(hash.salt(), earlier.hash.salt())
        && hash.iterations() == earlier.hash.iterations()
        && earlier.known != null) {
      known = earlier.known;
    }
  }

  boolean matches(String password) {
    byte[] right = known;
    return right == null
        ? matchesSlowly(password)
        : MessageDigest.isEqual(right, Crypto.sha256(password));
  }

  /** One at a time, so that guesses cannot take more than a core. */
  private synchronized boolean matchesSlowly(String password) {
    Hash slow = requireNonNull(hash);
    if (known == null
        && MessageDigest.isEqual(slow.key(), derive(password, slow.salt(), slow.iterations()))) {
      known = Crypto.sha256(password);
    }
    return MessageDigest.isEqual(known, Crypto.sha256(password));
  }

  Optional<String> plainText() {
    return Optional.ofNullable(plain);
  }

  private static byte[] derive(String password, byte[] salt, int iterations) {
    try {
      return SecretKeyFactory.getInstance("PBKDF2WithHmacSHA256")
          .generateSecret(new PBEKeySpec(password.toCharArray(), salt, iterations, KEY_BYTES * 8))
          .getEncoded();
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException(e);
    }
  }

  @Override
  public String toString() {
    return "(secret)";
  }
}
