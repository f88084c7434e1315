package io.sippush.internal.server.config;

import io.sippush.internal.server.text.TextInput;
import io.sippush.internal.server.text.Words;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.KeyStore;
import java.security.PrivateKey;
import java.security.Signature;
import java.security.cert.Certificate;
import java.security.cert.CertificateFactory;
import java.security.spec.PKCS8EncodedKeySpec;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.function.Function;
import java.util.regex.Pattern;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;
import org.jspecify.annotations.Nullable;

/** Reads a {@code tls} section: a certificate chain, its key, and whom to trust, as PEM files. */
public final class Pem {
  private static final int MAX_BYTES = 1024 * 1024;
  private static final Pattern BLOCK =
      Pattern.compile("-----BEGIN ([A-Z0-9 ]+)-----([^-]*)-----END");
  private static final Map<String, String> SIGNATURES =
      Map.of("RSA", "SHA256withRSA", "EC", "SHA256withECDSA", "EdDSA", "EdDSA");

  private Pem() {}

  static Optional<RenewableTls> read(Section tls, Function<String, Path> paths) {
    return read(tls, paths, tls.get("trust", paths.andThen(Pem::certificates)).orElse(List.of()));
  }

  /** For a listener that asks for no certificate, and so has no {@code trust}. */
  static Optional<RenewableTls> readServer(Section tls, Function<String, Path> paths) {
    return read(tls, paths, List.of());
  }

  private static Optional<RenewableTls> read(
      Section tls, Function<String, Path> paths, List<Certificate> trusted) {
    Optional<List<Certificate>> chain =
        tls.require("certificate", paths.andThen(Pem::certificates));
    Optional<byte[]> key = tls.require("key", paths.andThen(Pem::key));
    if (chain.isEmpty() || key.isEmpty()) {
      return Optional.empty();
    }
    try {
      KeyStore.PrivateKeyEntry identity = identity(chain.get(), key.get());
      return Optional.of(new RenewableTls(context(Optional.of(identity), trusted), identity));
    } catch (GeneralSecurityException | IOException e) {
      tls.refuse("key", "does not go with the certificate: " + e.getMessage());
      return Optional.empty();
    }
  }

  public static List<Certificate> certificates(Path file) {
    List<Certificate> certificates = new ArrayList<>();
    try {
      for (byte[] block : blocks(file, "CERTIFICATE", "")) {
        certificates.add(
            CertificateFactory.getInstance("X.509")
                .generateCertificate(new ByteArrayInputStream(block)));
      }
    } catch (GeneralSecurityException e) {
      throw new IllegalArgumentException(
          file + " holds a damaged certificate: " + e.getMessage(), e);
    }
    return certificates;
  }

  private static byte[] key(Path file) {
    return blocks(file, "PRIVATE KEY", "; convert it with: openssl pkcs8 -topk8 -nocrypt").get(0);
  }

  private static List<byte[]> blocks(Path file, String label, String advice) {
    List<byte[]> blocks;
    try {
      blocks =
          BLOCK
              .matcher(TextInput.read(file, MAX_BYTES))
              .results()
              .filter(block -> block.group(1).equals(label))
              .map(block -> Base64.getMimeDecoder().decode(block.group(2)))
              .toList();
    } catch (IOException e) {
      throw new IllegalArgumentException(file + " cannot be read: " + Words.cause(e), e);
    }
    if (blocks.isEmpty()) {
      throw new IllegalArgumentException(file + " has no BEGIN " + label + " line" + advice);
    }
    return blocks;
  }

  /** Signs with the key, so that a wrong one shows now and not in some handshake. */
  private static KeyStore.PrivateKeyEntry identity(List<Certificate> chain, byte[] pkcs8)
      throws GeneralSecurityException {
    String algorithm = chain.get(0).getPublicKey().getAlgorithm();
    PrivateKey key =
        KeyFactory.getInstance(algorithm).generatePrivate(new PKCS8EncodedKeySpec(pkcs8));
    Signature signature = Signature.getInstance(SIGNATURES.getOrDefault(algorithm, algorithm));
    byte[] sample = {1};
    signature.initSign(key);
    signature.update(sample);
    byte[] signed = signature.sign();
    signature.initVerify(chain.get(0).getPublicKey());
    signature.update(sample);
    if (!signature.verify(signed)) {
      throw new GeneralSecurityException("it is the key of another");
    }
    return new KeyStore.PrivateKeyEntry(key, chain.toArray(Certificate[]::new));
  }

  /**
   * A context from the files that a command was given.
   *
   * @param certificate with {@code key}, null for a client that shows none
   * @param trust null for the JDK's authorities
   */
  public static SSLContext context(
      @Nullable Path certificate, @Nullable Path key, @Nullable Path trust) {
    try {
      return context(
          certificate == null || key == null
              ? Optional.empty()
              : Optional.of(identity(certificates(certificate), key(key))),
          trust == null ? List.of() : certificates(trust));
    } catch (GeneralSecurityException | IOException e) {
      throw new IllegalArgumentException(
          key + " does not go with the certificate: " + e.getMessage(), e);
    }
  }

  /** With nobody listed as trusted, the JDK's authorities are. */
  private static SSLContext context(
      Optional<KeyStore.PrivateKeyEntry> identity, List<Certificate> trusted)
      throws GeneralSecurityException, IOException {
    char[] password = UUID.randomUUID().toString().toCharArray();
    KeyStore own = emptyStore();
    if (identity.isPresent()) {
      own.setEntry("own", identity.get(), new KeyStore.PasswordProtection(password));
    }
    KeyManagerFactory keys = KeyManagerFactory.getInstance(KeyManagerFactory.getDefaultAlgorithm());
    keys.init(own, password);
    TrustManagerFactory trust =
        TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
    trust.init(trusted.isEmpty() ? null : storeOf(trusted));
    SSLContext context = SSLContext.getInstance("TLS");
    context.init(keys.getKeyManagers(), trust.getTrustManagers(), null);
    return context;
  }

  /** For a client that shows no certificate of its own. */
  static SSLContext trusting(Path file) {
    return context(null, null, file);
  }

  public static KeyStore storeOf(List<Certificate> trusted) {
    try {
      KeyStore authorities = emptyStore();
      for (Certificate certificate : trusted) {
        authorities.setCertificateEntry("authority-" + authorities.size(), certificate);
      }
      return authorities;
    } catch (GeneralSecurityException | IOException e) {
      throw new IllegalStateException("this JDK cannot hold certificates in memory", e);
    }
  }

  private static KeyStore emptyStore() throws GeneralSecurityException, IOException {
    KeyStore store = KeyStore.getInstance("PKCS12");
    store.load(null, null);
    return store;
  }
}
