package io.sippush.internal.server.cli;

import io.sippush.internal.server.StartupException;
import io.sippush.internal.server.config.ConfigException;
import io.sippush.internal.server.demo.Demo;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "demo",
    description = "Deliver real pushes through a real SIP core on loopback, and draw the traffic.")
final class DemoCommand extends Subcommand implements Callable<Integer> {
  @Parameters(
      arity = "0..1",
      paramLabel = "FILE",
      description = "What to send by MSRP. Default: 8 MiB of random bytes.")
  @Nullable Path file;

  @Option(names = "--keep", description = "Then keep it running, with traffic, for the console.")
  boolean keep;

  @Override
  public Integer call() throws IOException, ConfigException, StartupException {
    if (file != null && !(Files.isRegularFile(file) && Files.isReadable(file))) {
      throw new Exit(Exit.USAGE, file + " is not a file that can be read");
    }
    return Demo.run(
            Optional.ofNullable(file),
            keep ? Optional.of(shell().stopRequested()) : Optional.empty(),
            shell().out(),
            shell().colour())
        ? Exit.OK
        : Exit.FAILED;
  }
}
