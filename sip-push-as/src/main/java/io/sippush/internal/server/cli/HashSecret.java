package io.sippush.internal.server.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import io.sippush.internal.gateway.access.Secret;
import io.sippush.internal.server.text.TextInput;
import java.io.BufferedReader;
import java.io.Console;
import java.io.IOException;
import java.util.Optional;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;

@Command(
    name = "hash-secret",
    description = "Read a secret from standard input, and print the value for secret-hash.")
final class HashSecret extends Subcommand implements Callable<Integer> {
  @Override
  public Integer call() throws IOException {
    Optional<Console> console = Main.terminal().filter(found -> shell().interactive());
    String secret =
        console.isPresent()
            ? new String(requireNonNullElse(console.get().readPassword("Secret: "), new char[0]))
            : requireNonNullElse(
                new BufferedReader(new TextInput(shell().in(), UTF_8)).readLine(), "");
    if (secret.isBlank()) {
      throw new Exit(Exit.USAGE, "give the secret on standard input");
    }
    shell().say(Secret.hash(secret.strip()));
    return Exit.OK;
  }
}
