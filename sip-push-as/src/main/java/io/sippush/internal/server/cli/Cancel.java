package io.sippush.internal.server.cli;

import io.sippush.internal.server.client.ApiClient;
import io.sippush.internal.server.client.Target;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "cancel",
    description = "Cancel a push. Exit 0 only if it is sure never to arrive.",
    sortOptions = false,
    abbreviateSynopsis = true)
final class Cancel extends ClientCommand {
  @Parameters(
      paramLabel = "ID",
      description = "The id that send printed, an idempotency key, or a PAP push-id.")
  String id = "";

  @Option(names = "--to", paramLabel = "URI", description = "Only for this address. May repeat.")
  List<String> to = new ArrayList<>();

  @Override
  int run(ApiClient server) {
    server
        .call("DELETE", new Target("/v1/pushes").slash(id).withAll("to", to))
        .path("recipients")
        .forEach(each -> shell().say(Status.fields(each, "to", "result")));
    return Exit.OK;
  }
}
