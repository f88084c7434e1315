package io.sippush.internal.server.cli;

import static java.util.Objects.requireNonNullElse;

import io.sippush.internal.gateway.access.Initiator;
import io.sippush.internal.server.DataFolder;
import io.sippush.internal.server.client.ApiClient;
import io.sippush.internal.server.client.ServerTrust;
import io.sippush.internal.server.config.Config;
import io.sippush.internal.server.config.ConfigException;
import io.sippush.internal.server.http.HttpListener;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** A command that talks to a running server, and the options that find it. */
abstract class ClientCommand extends Subcommand implements Callable<Integer> {
  private static final String SECRET = "SIP_PUSH_SECRET";
  private static final String ADMIN_SECRET = "SIP_PUSH_ADMIN_SECRET";

  @Option(
      names = {"-c", "--config"},
      paramLabel = "FILE",
      order = 90,
      description = "The server's configuration, for its address and a secret.")
  @Nullable Path configFile;

  @Option(
      names = "--data-dir",
      paramLabel = "DIR",
      order = 91,
      description = "The server's data folder, likewise. Default: ./data")
  @Nullable Path dataDir;

  @Option(
      names = "--url",
      paramLabel = "URL",
      order = 92,
      description = "The listener of a server elsewhere.")
  @Nullable URI url;

  @Option(
      names = "--user",
      paramLabel = "NAME",
      order = 93,
      description =
          "Who to act as. The secret comes from --config, or from "
              + SECRET
              + " (to manage: "
              + ADMIN_SECRET
              + ").")
  @Nullable String user;

  @Option(
      names = "--trust",
      paramLabel = "FILE",
      order = 94,
      description = "PEM authorities for an https --url. Default: the JDK's.")
  @Nullable Path authorities;

  /** Does the work, and returns the exit code. */
  abstract int run(ApiClient server) throws IOException;

  /** Whether it uses the admin listener. */
  boolean manages() {
    return false;
  }

  @Override
  public final Integer call() throws ConfigException, IOException {
    Config config = config(configFile);
    DataFolder folder = new DataFolder(requireNonNullElse(dataDir, config.dataDir()));
    try (ApiClient server =
        new ApiClient(url(config, folder), login(config, folder), trust(config))) {
      return run(server);
    }
  }

  private Config.Http listener(Config config) {
    return manages() ? config.admin() : config.api();
  }

  private ServerTrust trust(Config config) {
    if (authorities != null) {
      return ServerTrust.authorities(authorities);
    }
    return listener(config)
        .tls()
        .map(tls -> ServerTrust.only(tls.certificate()))
        .orElseGet(ServerTrust::system);
  }

  private URI url(Config config, DataFolder folder) throws IOException {
    if (url == null) {
      return folder
          .listeners()
          .map(bound -> manages() ? bound.admin() : bound.api())
          .orElseGet(
              () -> HttpListener.urlOf(listener(config).scheme(), listener(config).listen()));
    } else if (url.getHost() == null || !String.valueOf(url.getScheme()).matches("https?")) {
      throw new Exit(Exit.USAGE, "--url looks like http://127.0.0.1:8080");
    }
    return url;
  }

  private Config.Login login(Config config, DataFolder folder) throws IOException {
    String first =
        config.initiators().stream()
            .map(Initiator::name)
            .findFirst()
            .orElse(DataFolder.LOCAL_INITIATOR);
    String name = requireNonNullElse(user, manages() ? config.operator().user() : first);
    String variable = manages() ? ADMIN_SECRET : SECRET;
    List<Config.Login> configured =
        manages() ? config.operator().login().stream().toList() : config.logins();
    Optional<String> secret =
        shell()
            .variable(variable)
            .or(
                () ->
                    configured.stream()
                        .filter(login -> login.name().equals(name))
                        .map(Config.Login::secret)
                        .findFirst());
    // This machine's secret is not for a server that only --url names.
    if (secret.isEmpty() && (url == null || dataDir != null || configFile != null)) {
      secret = folder.secret(manages() ? DataFolder.Made.ADMIN : DataFolder.Made.INITIATOR);
    }
    if (secret.isEmpty() && url == null && folder.listeners().isEmpty()) {
      throw new Exit(
          Exit.UNREACHABLE,
          "no server has used "
              + folder.path()
              + ". Start one with: sip-push serve, or give --config, --data-dir or --url.");
    }
    return new Config.Login(
        name,
        secret.orElseThrow(
            () ->
                new Exit(
                    Exit.USAGE,
                    "the secret of "
                        + name
                        + " is not known. Give --config, or --user and "
                        + variable
                        + ".")));
  }
}
