package io.sippush.internal.server.cli;

import com.fasterxml.jackson.databind.JsonNode;
import io.sippush.internal.server.client.ApiClient;
import io.sippush.internal.server.client.Target;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "group",
    description = "Manage groups: many users under one name.",
    subcommands = {
      Groups.ListAll.class,
      Groups.Import.class,
      Groups.Change.class,
      Groups.Remove.class
    })
final class Groups {
  private static final Target GROUPS = new Target("/admin/v1/groups");

  @Command(name = "list", description = "List the groups and their sizes, or the members of one.")
  static final class ListAll extends AdminCommand {
    @Parameters(arity = "0..1", paramLabel = "NAME", description = "A group.")
    @Nullable String name;

    @Override
    void manage(ApiClient server) {
      if (name == null) {
        list(server, GROUPS, "groups", "name", "size");
      } else {
        list(server, GROUPS.slash(name).slash("members"), "members");
      }
    }
  }

  @Command(
      name = "import",
      description =
          "Create a group, or replace its members, from a CSV file. Initiators address it as user:NAME.")
  static final class Import extends AdminCommand.Import {
    @Parameters(index = "0", paramLabel = "NAME", description = "The group.")
    String name = "";

    @Parameters(
        index = "1",
        paramLabel = "FILE",
        description = "One URI to a row; - for standard input.")
    Path file = Path.of("-");

    @Override
    void manage(ApiClient server) throws IOException {
      shell().say(size(server.call("PUT", GROUPS.slash(name), csv(file))));
    }
  }

  @Command(name = "change", description = "Add and remove some members.")
  static final class Change extends AdminCommand {
    @Parameters(paramLabel = "NAME", description = "The group.")
    String name = "";

    @Option(names = "--add", paramLabel = "URI", description = "A member to add. May repeat.")
    List<String> add = new ArrayList<>();

    @Option(names = "--remove", paramLabel = "URI", description = "A member to remove. May repeat.")
    List<String> remove = new ArrayList<>();

    @Override
    void manage(ApiClient server) {
      shell()
          .say(
              size(
                  server.call(
                      "PATCH", GROUPS.slash(name).withAll("add", add).withAll("remove", remove))));
    }
  }

  @Command(name = "remove", description = "Remove a group.")
  static final class Remove extends AdminCommand {
    @Parameters(paramLabel = "NAME", description = "The group.")
    String name = "";

    @Override
    void manage(ApiClient server) {
      server.call("DELETE", GROUPS.slash(name));
    }
  }

  private static String size(JsonNode group) {
    return "Members of " + group.path("name").asText() + ": " + group.path("size");
  }
}
