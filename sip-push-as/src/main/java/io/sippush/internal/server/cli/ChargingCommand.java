package io.sippush.internal.server.cli;

import io.sippush.internal.server.client.ApiClient;
import io.sippush.internal.server.client.Target;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(name = "charging", description = "Export one charging record for each final outcome.")
final class ChargingCommand extends AdminCommand {
  @Option(names = "--format", paramLabel = "FORMAT", description = "csv, the default, or jsonl.")
  @Nullable String format;

  @Option(
      names = "--after",
      paramLabel = "SEQUENCE",
      description = "Go on from the last record of an earlier export.")
  @Nullable String after;

  @Option(names = "--initiator", paramLabel = "NAME", description = "Only this initiator's.")
  @Nullable String initiator;

  @Option(
      names = "--from",
      paramLabel = "WHEN",
      description = "Only from this time, such as 2030-01-01T00:00:00Z.")
  @Nullable String from;

  @Option(names = "--until", paramLabel = "WHEN", description = "Only before this time.")
  @Nullable String until;

  @Override
  void manage(ApiClient server) {
    server.download(
        new Target("/admin/v1/charging")
            .with("format", format)
            .with("after", after)
            .with("initiator", initiator)
            .with("from", from)
            .with("until", until),
        shell().out());
    if (shell().out().checkError()) {
      throw new Exit(
          Exit.FAILED, "the export is incomplete, because standard output could not be written");
    }
  }
}
