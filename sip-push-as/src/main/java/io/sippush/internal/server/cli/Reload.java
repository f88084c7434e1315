package io.sippush.internal.server.cli;

import io.sippush.internal.server.client.ApiClient;
import io.sippush.internal.server.client.Target;
import picocli.CommandLine.Command;

@Command(
    name = "reload",
    description = "Make a running server read its initiators and certificates again.")
final class Reload extends AdminCommand {
  @Override
  void manage(ApiClient server) {
    server.call("POST", new Target("/admin/v1/reload"));
    shell().say("Reloaded the initiators, the operator and the certificates.");
  }
}
