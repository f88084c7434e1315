package io.sippush.internal.server.cli;

import static java.util.Objects.requireNonNull;

import io.sippush.internal.server.client.ApiClient;
import io.sippush.internal.server.client.Target;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(name = "backup", description = "Copy a running server's data to a folder.")
final class Backup extends AdminCommand {
  @Parameters(paramLabel = "FOLDER", description = "New or empty, on the server's machine.")
  @Nullable Path folder;

  @Override
  void manage(ApiClient server) {
    Path target = requireNonNull(folder).toAbsolutePath().normalize();
    server.call("POST", new Target("/admin/v1/backup").with("folder", target));
    shell().say("The backup is in " + target + ". To restore it, make it a server's data-dir.");
  }
}
