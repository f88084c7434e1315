package io.sippush.internal.server.client;

import io.sippush.internal.server.config.Pem;
import java.nio.file.Path;
import java.security.cert.Certificate;
import java.util.List;
import org.eclipse.jetty.util.ssl.SslContextFactory;

/** Which servers a command believes over HTTPS. */
public final class ServerTrust {
  final SslContextFactory.Client factory;

  private ServerTrust(SslContextFactory.Client factory) {
    this.factory = factory;
  }

  /** Those whom the JDK's authorities vouch for, under the URL's host name. */
  public static ServerTrust system() {
    return new ServerTrust(new SslContextFactory.Client());
  }

  /** Those whom the authorities in a PEM file vouch for, under the URL's host name. */
  public static ServerTrust authorities(Path file) {
    ServerTrust trust = system();
    trust.factory.setTrustStore(Pem.storeOf(Pem.certificates(file)));
    return trust;
  }

  /** The holder of this certificate, under any name: a local server is reached by its address. */
  public static ServerTrust only(Certificate certificate) {
    SslContextFactory.Client factory =
        new SslContextFactory.Client() {
          @Override
          protected void checkEndPointIdentificationAlgorithm() {
            // Jetty would warn that no name is checked.
          }
        };
    factory.setTrustStore(Pem.storeOf(List.of(certificate)));
    factory.setEndpointIdentificationAlgorithm(null);
    return new ServerTrust(factory);
  }
}
