package io.sippush.internal.server.cli;

import io.sippush.internal.server.text.Words;
import java.io.InputStream;
import java.io.PrintWriter;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;

/**
 * What a command has of the world outside.
 *
 * @param interactive whether a person is watching a terminal
 * @param stopRequested takes over SIGTERM and SIGINT, and completes when one comes
 */
record Shell(
    Map<String, String> environment,
    InputStream in,
    PrintWriter out,
    PrintWriter err,
    boolean interactive,
    Supplier<CompletableFuture<Void>> stopRequested) {

  boolean colour() {
    return interactive && variable("NO_COLOR").isEmpty() && !"dumb".equals(environment.get("TERM"));
  }

  Optional<String> variable(String name) {
    return Optional.ofNullable(environment.get(name)).filter(value -> !value.isEmpty());
  }

  /** Prints a line that may hold someone else's text. */
  void say(String line) {
    out.println(Words.printable(line));
  }

  void warn(String line) {
    err.println("sip-push: " + Words.printable(line));
  }
}
