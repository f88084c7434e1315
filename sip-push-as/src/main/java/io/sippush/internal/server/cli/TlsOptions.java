package io.sippush.internal.server.cli;

import io.sippush.internal.server.config.Pem;
import java.nio.file.Path;
import java.util.Optional;
import javax.net.ssl.SSLContext;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The PEM files of a command that speaks SIP over TLS. */
final class TlsOptions {
  @Option(
      names = "--certificate",
      paramLabel = "FILE",
      order = 90,
      description = "Our certificate chain for TLS, as PEM.")
  @Nullable Path certificate;

  @Option(
      names = "--key",
      paramLabel = "FILE",
      order = 91,
      description = "Its PKCS #8 key, as PEM.")
  @Nullable Path key;

  @Option(
      names = "--trust",
      paramLabel = "FILE",
      order = 92,
      description = "PEM authorities for the TLS peers that we connect to. Default: the JDK's.")
  @Nullable Path trust;

  /** Empty if no file was given. */
  Optional<SSLContext> forClient() {
    if ((certificate == null) != (key == null)) {
      throw new Exit(Exit.USAGE, "give both --certificate and --key");
    }
    return certificate == null && trust == null
        ? Optional.empty()
        : Optional.of(Pem.context(certificate, key, trust));
  }

  Optional<SSLContext> forServer() {
    if (certificate == null && trust != null) {
      throw new Exit(Exit.USAGE, "TLS needs --certificate and --key here");
    }
    return forClient();
  }
}
