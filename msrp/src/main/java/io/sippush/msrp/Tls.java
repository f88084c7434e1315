package io.sippush.msrp;

import static java.util.Objects.requireNonNull;

import io.netty.channel.Channel;
import io.netty.handler.ssl.SslHandler;
import io.sippush.msrp.internal.Hashes;
import io.sippush.msrp.internal.Ids;
import io.sippush.msrp.internal.Media;
import io.sippush.msrp.internal.Text;
import java.io.IOException;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.Certificate;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.SSLPeerUnverifiedException;
import javax.net.ssl.TrustManager;
import javax.net.ssl.X509TrustManager;
import org.jspecify.annotations.Nullable;

/** TLS by certificate authority and host name, or by SDP fingerprint (RFC 4975 section 14.4). */
final class Tls {
  private static final Set<String> PROTOCOLS = Set.of("TLSv1.2", "TLSv1.3");
  private static final Set<String> HASHES =
      Set.of("sha-1", "sha-224", "sha-256", "sha-384", "sha-512");

  private final SSLContext authorities;
  private final @Nullable SSLContext pinned;
  private final String fingerprint;

  Tls(@Nullable SSLContext authorities, KeyStore.@Nullable PrivateKeyEntry identity)
      throws IOException {
    try {
      this.authorities = authorities != null ? authorities : SSLContext.getDefault();
      pinned = identity == null ? null : pinnedContext(identity);
      fingerprint = identity == null ? "" : "SHA-256 " + hash("SHA-256", identity.getCertificate());
    } catch (GeneralSecurityException e) {
      throw new IOException("Cannot set up TLS for MSRP: " + e.getMessage(), e);
    }
  }

  /** Returns the value of our fingerprint attribute, or an empty string. */
  String fingerprint() {
    return fingerprint;
  }

  /** Returns the fingerprint that this peer is held to, or an empty string. */
  String pinFor(Media peer) {
    // Behind a relay, the certificate that we see is the relay's.
    return pinned == null || peer.isRelayed() ? "" : peer.get("fingerprint");
  }

  SSLEngine server() {
    SSLEngine engine = (pinned != null ? pinned : authorities).createSSLEngine();
    engine.setUseClientMode(false);
    engine.setWantClientAuth(pinned != null);
    return modern(engine);
  }

  /** With a pin, the caller must check {@link #shows} before it sends anything. */
  SSLEngine client(String host, int port, String pin) {
    SSLEngine engine =
        (pin.isEmpty() ? authorities : requireNonNull(pinned)).createSSLEngine(host, port);
    engine.setUseClientMode(true);
    if (pin.isEmpty()) {
      SSLParameters parameters = engine.getSSLParameters();
      parameters.setEndpointIdentificationAlgorithm("HTTPS");
      engine.setSSLParameters(parameters);
    }
    return modern(engine);
  }

  /** Tells whether the peer on this channel has shown the certificate with this fingerprint. */
  static boolean shows(Channel channel, String pin) {
    SslHandler handler = channel.pipeline().get(SslHandler.class);
    List<String> fields = Text.words(pin);
    if (handler == null || fields.size() != 2 || !HASHES.contains(Text.lower(fields.get(0)))) {
      return false;
    }
    try {
      Certificate shown = handler.engine().getSession().getPeerCertificates()[0];
      return hash(fields.get(0), shown).equalsIgnoreCase(fields.get(1));
    } catch (SSLPeerUnverifiedException | CertificateException e) {
      return false;
    }
  }

  private static SSLEngine modern(SSLEngine engine) {
    engine.setEnabledProtocols(
        Stream.of(engine.getEnabledProtocols()).filter(PROTOCOLS::contains).toArray(String[]::new));
    return engine;
  }

  private static String hash(String algorithm, Certificate certificate)
      throws CertificateException {
    return Hashes.SDP_HEX.formatHex(Hashes.named(algorithm).digest(certificate.getEncoded()));
  }

  private static SSLContext pinnedContext(KeyStore.PrivateKeyEntry identity)
      throws GeneralSecurityException, IOException {
    char[] password = Ids.next().toCharArray();
    KeyStore store = KeyStore.getInstance("PKCS12");
    store.load(null, null);
    store.setKeyEntry("msrp", identity.getPrivateKey(), password, identity.getCertificateChain());
    KeyManagerFactory keys = KeyManagerFactory.getInstance(KeyManagerFactory.getDefaultAlgorithm());
    keys.init(store, password);
    SSLContext context = SSLContext.getInstance("TLS");
    context.init(keys.getKeyManagers(), new TrustManager[] {new CheckedLater()}, null);
    return context;
  }

  /**
   * A listener learns which fingerprint applies only from the first request, after the handshake.
   */
  private static final class CheckedLater implements X509TrustManager {
    @Override
    public void checkClientTrusted(X509Certificate[] chain, String authType) {}

    @Override
    public void checkServerTrusted(X509Certificate[] chain, String authType) {}

    @Override
    public X509Certificate[] getAcceptedIssuers() {
      return new X509Certificate[0];
    }
  }
}
