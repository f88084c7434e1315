package io.sippush.internal.server.cli;

import io.sippush.internal.gateway.access.Initiator;
import io.sippush.internal.server.DataFolder;
import io.sippush.internal.server.config.Config;
import io.sippush.internal.server.config.ConfigException;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "check-config",
    description = "Check a configuration without starting anything, and list every problem.")
final class CheckConfig extends Subcommand implements Callable<Integer> {
  @Parameters(arity = "0..1", paramLabel = "FILE", description = "The configuration.")
  @Nullable Path file;

  @Option(
      names = {"-c", "--config"},
      paramLabel = "FILE",
      description = "The same, as serve takes it.")
  @Nullable Path option;

  @Override
  public Integer call() {
    if ((file == null) == (option == null)) {
      throw new Exit(Exit.USAGE, "give one file to check: sip-push check-config FILE");
    }
    try {
      Config config = config(file == null ? option : file);
      List<String> names = config.initiators().stream().map(Initiator::name).toList();
      shell().say("The configuration is valid.");
      shell().say("SIP        " + config.sip().identity() + " on " + config.sip().listen());
      shell().say("cores      " + config.sip().cores());
      shell().say("initiators " + (names.isEmpty() ? List.of(DataFolder.LOCAL_INITIATOR) : names));
      return Exit.OK;
    } catch (ConfigException e) {
      e.problems().forEach(shell()::warn);
      return Exit.USAGE;
    }
  }
}
