package io.sippush.internal.server.cli;

import io.sippush.internal.gateway.Relocation;
import io.sippush.internal.gateway.store.StoreException;
import io.sippush.internal.gateway.store.postgres.DatabaseUrl;
import io.sippush.internal.server.config.Config;
import io.sippush.internal.server.config.ConfigException;
import java.nio.file.Path;
import java.time.Clock;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "migrate",
    description = {
      "Move a stopped server's data folder into PostgreSQL, and verify the copy.",
      "The database must be unused, and no node running."
    })
final class Migrate extends Subcommand implements Callable<Integer> {
  @Option(
      names = {"-c", "--config"},
      paramLabel = "FILE",
      required = true,
      description = "Names the folder (data-dir) and the database (database).")
  @Nullable Path file;

  @Override
  public Integer call() throws ConfigException {
    Config config = config(file);
    DatabaseUrl database =
        config
            .cluster()
            .orElseThrow(
                () ->
                    new Exit(
                        Exit.USAGE, file + " has no database key to say where the data is to go"))
            .database();
    try {
      Relocation.move(config.dataDir(), database, Clock.systemUTC())
          .forEach((table, rows) -> shell().say("%-13s %,9d".formatted(table, rows)));
    } catch (StoreException e) {
      throw new Exit(Exit.FAILED, String.valueOf(e.getMessage()));
    }
    shell()
        .say(
            "Every row and byte was read back from " + database + " and matches. Start the nodes.");
    return Exit.OK;
  }
}
