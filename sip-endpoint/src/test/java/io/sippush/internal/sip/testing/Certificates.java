package io.sippush.internal.sip.testing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.util.Base64;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;

/** Self-signed certificates, made by the JDK's keytool. */
public final class Certificates {
  private static final char[] PASSWORD = "password".toCharArray();

  private Certificates() {}

  public static KeyStore.PrivateKeyEntry create(Path folder, String host) throws Exception {
    Path file = folder.resolve(host + ".p12");
    String keytool = Path.of(System.getProperty("java.home"), "bin", "keytool").toString();
    Process process =
        new ProcessBuilder(
                keytool,
                "-genkeypair",
                "-keyalg",
                "EC",
                "-alias",
                "key",
                "-dname",
                "CN=" + host,
                "-ext",
                "san=dns:" + host,
                "-keystore",
                file.toString(),
                "-storepass",
                new String(PASSWORD))
            .redirectErrorStream(true)
            .start();
    String output = new String(process.getInputStream().readAllBytes(), UTF_8);
    assertThat(process.waitFor()).as(output).isZero();
    return (KeyStore.PrivateKeyEntry)
        KeyStore.getInstance(file.toFile(), PASSWORD)
            .getEntry("key", new KeyStore.PasswordProtection(PASSWORD));
  }

  public static void writePem(KeyStore.PrivateKeyEntry identity, Path certificate, Path key)
      throws GeneralSecurityException, IOException {
    writePem(certificate, "CERTIFICATE", identity.getCertificate().getEncoded());
    writePem(key, "PRIVATE KEY", identity.getPrivateKey().getEncoded());
  }

  private static void writePem(Path file, String label, byte[] der) throws IOException {
    String base64 = Base64.getMimeEncoder(64, new byte[] {'\n'}).encodeToString(der);
    Files.writeString(
        file, "-----BEGIN %s-----\n%s\n-----END %s-----\n".formatted(label, base64, label));
  }

  /** A context that shows {@code own}, if that is not null, and trusts these others. */
  public static SSLContext context(
      KeyStore.PrivateKeyEntry own, KeyStore.PrivateKeyEntry... trusted)
      throws GeneralSecurityException, IOException {
    KeyStore keys = KeyStore.getInstance("PKCS12");
    KeyStore anchors = KeyStore.getInstance("PKCS12");
    keys.load(null, null);
    anchors.load(null, null);
    if (own != null) {
      keys.setEntry("key", own, new KeyStore.PasswordProtection(PASSWORD));
    }
    for (int i = 0; i < trusted.length; i++) {
      anchors.setCertificateEntry("peer" + i, trusted[i].getCertificate());
    }
    KeyManagerFactory keyManagers = KeyManagerFactory.getInstance("PKIX");
    keyManagers.init(keys, PASSWORD);
    TrustManagerFactory trustManagers = TrustManagerFactory.getInstance("PKIX");
    trustManagers.init(anchors);
    SSLContext context = SSLContext.getInstance("TLS");
    context.init(keyManagers.getKeyManagers(), trustManagers.getTrustManagers(), null);
    return context;
  }
}
