package io.sippush.internal.server.cli;

import com.fasterxml.jackson.databind.JsonNode;
import io.sippush.internal.server.client.ApiClient;
import io.sippush.internal.server.client.Target;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "status",
    description = "Show where a push stands, and why.",
    sortOptions = false,
    abbreviateSynopsis = true)
final class Status extends ClientCommand {
  @Parameters(
      paramLabel = "ID",
      description = "The id that send printed, an idempotency key, or a PAP push-id.")
  String id = "";

  @Option(names = "--json", description = "Print the server's answer as it is.")
  boolean json;

  @Override
  int run(ApiClient server) {
    JsonNode push = server.call("GET", new Target("/v1/pushes").slash(id));
    if (json) {
      push.toPrettyString().lines().forEach(shell()::say);
    } else {
      shell()
          .say(
              fields(push, "id", "state", "app", "content-type")
                  + "  expires "
                  + push.path("expires").asText());
      print(shell(), push, true);
    }
    return Exit.OK;
  }

  static void print(Shell shell, JsonNode push, boolean withAttempts) {
    for (JsonNode recipient : push.path("recipients")) {
      shell.say(fields(recipient, "to", "state", "detail"));
      if (withAttempts) {
        recipient
            .path("attempts")
            .forEach(
                attempt ->
                    shell.say(
                        "  "
                            + fields(
                                attempt, "number", "at", "bearer", "mode", "outcome", "target",
                                "detail")));
      }
    }
  }

  /** Those of the named members that are there, side by side. */
  static String fields(JsonNode json, String... names) {
    return Stream.of(names)
        .filter(json::has)
        .map(name -> json.path(name).asText())
        .collect(Collectors.joining("  "));
  }
}
