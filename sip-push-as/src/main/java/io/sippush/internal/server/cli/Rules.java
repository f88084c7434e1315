package io.sippush.internal.server.cli;

import io.sippush.internal.server.client.ApiClient;
import io.sippush.internal.server.client.Target;
import java.io.IOException;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "rule",
    description = "Manage subscribers' rules on who may push what to them.",
    subcommands = {
      Rules.ListAll.class,
      Rules.Allow.class,
      Rules.Block.class,
      Rules.Remove.class,
      Rules.Import.class
    })
final class Rules {
  private static final Target RULES = new Target("/admin/v1/rules");
  private static final String[] FIELDS = {"subscriber", "initiator", "app", "action"};

  @Command(name = "list", description = "List a subscriber's rules.")
  static final class ListAll extends AdminCommand {
    @Parameters(paramLabel = "URI", description = "The subscriber.")
    String subscriber = "";

    @Override
    void manage(ApiClient server) {
      list(server, RULES.slash(subscriber), "rules", FIELDS);
    }
  }

  /** A command about one rule. */
  abstract static class One extends AdminCommand {
    @Parameters(paramLabel = "URI", description = "The subscriber.")
    String subscriber = "";

    @Option(names = "--initiator", paramLabel = "NAME", description = "Default: any.")
    @Nullable String initiator;

    @Option(names = "--app", paramLabel = "ID", description = "Default: any.")
    @Nullable String app;

    final Target rule() {
      return RULES.slash(subscriber).with("initiator", initiator).with("app", app);
    }

    final void put(ApiClient server, String action) {
      shell().say(Status.fields(server.call("PUT", rule().with("action", action)), FIELDS));
    }
  }

  @Command(name = "allow", description = "Allow pushes. The most specific rule wins.")
  static final class Allow extends One {
    @Override
    void manage(ApiClient server) {
      put(server, "allow");
    }
  }

  @Command(name = "block", description = "Block pushes. The most specific rule wins.")
  static final class Block extends One {
    @Override
    void manage(ApiClient server) {
      put(server, "block");
    }
  }

  @Command(name = "remove", description = "Remove a rule.")
  static final class Remove extends One {
    @Override
    void manage(ApiClient server) {
      server.call("DELETE", rule());
    }
  }

  @Command(name = "import", description = "Add or change rules from a CSV file.")
  static final class Import extends AdminCommand.Import {
    @Parameters(
        paramLabel = "FILE",
        description = "Rows of subscriber,initiator,resource,action; - for standard input.")
    Path file = Path.of("-");

    @Override
    void manage(ApiClient server) throws IOException {
      shell().say("Rules imported: " + server.call("PATCH", RULES, csv(file)).path("imported"));
    }
  }
}
