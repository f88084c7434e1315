package io.sippush.internal.server.cli;

import io.sippush.internal.server.client.ApiClient;
import io.sippush.internal.server.client.Target;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
    name = "recipient",
    description = "Show a user's presence, terminals and capabilities, as JSON.",
    sortOptions = false,
    abbreviateSynopsis = true)
final class RecipientCommand extends ClientCommand {
  @Parameters(paramLabel = "URI", description = "A sip: or tel: URI, or user:NAME.")
  String uri = "";

  @Override
  int run(ApiClient server) {
    server
        .call("GET", new Target("/v1/recipients").slash(uri))
        .toPrettyString()
        .lines()
        .forEach(shell()::say);
    return Exit.OK;
  }
}
