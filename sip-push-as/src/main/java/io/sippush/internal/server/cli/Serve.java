package io.sippush.internal.server.cli;

import io.sippush.internal.server.DataFolder;
import io.sippush.internal.server.PushServer;
import io.sippush.internal.server.StartupException;
import io.sippush.internal.server.config.Config;
import io.sippush.internal.server.config.ConfigException;
import io.sippush.internal.sip.transport.TransportAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "serve",
    description = {
      "Run the server until SIGTERM or Ctrl-C, then drain.",
      "With no configuration it listens on loopback only and keeps its data in ./data."
    })
final class Serve extends Subcommand implements Callable<Integer> {
  @Option(
      names = {"-c", "--config"},
      paramLabel = "FILE",
      description = "A YAML file; see docs/configuration.md.")
  @Nullable Path file;

  @Override
  public Integer call() throws ConfigException, StartupException {
    CompletableFuture<Void> stop = shell().stopRequested().get();
    Config config = config(file);
    Logs.level(config.logLevel());
    Logs.format(config.watch().logFormat());
    try (PushServer server = PushServer.start(config)) {
      server.upkeep().reloadFrom(() -> config(file));
      Signals.handle(server.upkeep()::reload, "HUP");
      InetSocketAddress msrp = server.sender().msrpAddress();
      row(
          "SIP",
          config.sip().identity() + " on " + String.join(", ", server.sender().sipAddresses()));
      row(
          "core",
          config.sip().cores().stream().map(Object::toString).collect(Collectors.joining(", ")));
      row("MSRP", TransportAddress.host(msrp.getAddress()) + ":" + msrp.getPort());
      row("content", server.sender().contentUrl());
      row("API", server.apiUrl());
      row("admin", server.adminUrl());
      row("data", config.dataDir());
      config
          .cluster()
          .ifPresent(
              cluster -> row("cluster", "node " + cluster.node() + " on " + cluster.database()));
      if (config.initiators().isEmpty()) {
        row(
            "initiator",
            DataFolder.LOCAL_INITIATOR
                + ", with the secret in "
                + new DataFolder(config.dataDir()).fileOf(DataFolder.Made.INITIATOR));
      }
      shell().say("sip-push is ready.");
      stop.join();
      shell().say("Draining.");
    }
    shell().say("Stopped.");
    return Exit.OK;
  }

  private void row(String name, Object value) {
    shell().say("%-10s %s".formatted(name, value));
  }
}
