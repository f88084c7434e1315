package io.sippush.internal.server.cli;

import io.sippush.internal.server.client.ApiClient;
import io.sippush.internal.server.client.Target;
import java.io.IOException;
import java.nio.file.Path;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
    name = "alias",
    description =
        "Manage aliases: names by which initiators reach users without knowing their URIs.",
    subcommands = {
      Aliases.ListAll.class,
      Aliases.Put.class,
      Aliases.Remove.class,
      Aliases.Import.class
    })
final class Aliases {
  private static final Target ALIASES = new Target("/admin/v1/aliases");

  @Command(name = "list", description = "List the aliases.")
  static final class ListAll extends AdminCommand {
    @Override
    void manage(ApiClient server) {
      list(server, ALIASES, "aliases", "name", "uri");
    }
  }

  @Command(
      name = "set",
      description = "Add or change an alias. Initiators address it as user:NAME.")
  static final class Put extends AdminCommand {
    @Parameters(index = "0", paramLabel = "NAME", description = "The alias.")
    String name = "";

    @Parameters(index = "1", paramLabel = "URI", description = "The user behind it.")
    String uri = "";

    @Override
    void manage(ApiClient server) {
      shell()
          .say(
              Status.fields(
                  server.call("PUT", ALIASES.slash(name).with("uri", uri)), "name", "uri"));
    }
  }

  @Command(name = "remove", description = "Remove an alias.")
  static final class Remove extends AdminCommand {
    @Parameters(paramLabel = "NAME", description = "The alias.")
    String name = "";

    @Override
    void manage(ApiClient server) {
      server.call("DELETE", ALIASES.slash(name));
    }
  }

  @Command(name = "import", description = "Add or change aliases from a CSV file.")
  static final class Import extends AdminCommand.Import {
    @Parameters(paramLabel = "FILE", description = "Rows of name,uri; - for standard input.")
    Path file = Path.of("-");

    @Override
    void manage(ApiClient server) throws IOException {
      shell().say("Aliases imported: " + server.call("PATCH", ALIASES, csv(file)).path("imported"));
    }
  }
}
