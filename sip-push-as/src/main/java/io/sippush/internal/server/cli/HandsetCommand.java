package io.sippush.internal.server.cli;

import static java.util.Objects.requireNonNullElse;

import io.sippush.gruu.internal.SipUri;
import io.sippush.internal.server.config.Config;
import io.sippush.internal.server.config.ConfigException;
import io.sippush.testcore.ReceivedSms;
import io.sippush.testcore.TestHandset;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HexFormat;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "handset",
    description = "Register as a phone that takes SMS over IP, and print each message.",
    sortOptions = false,
    abbreviateSynopsis = true)
final class HandsetCommand extends Subcommand implements Callable<Integer> {
  private static final Duration POLL = Duration.ofMillis(200);

  @Parameters(
      arity = "0..1",
      paramLabel = "URI",
      description = "The user. Default: sip:bob@example.test")
  @Nullable String identity;

  @Option(
      names = {"-c", "--config"},
      paramLabel = "FILE",
      description = "Take the core and the domain from this server configuration.")
  @Nullable Path file;

  @Option(names = "--core", paramLabel = "URI", description = "Default: sip:127.0.0.1:5060")
  @Nullable String core;

  @Option(
      names = "--auth-user",
      paramLabel = "NAME",
      description = "For Digest, with the password in SIP_PUSH_PASSWORD. Default: the URI's user.")
  @Nullable String authUser;

  @Option(names = "--count", paramLabel = "N", description = "Exit after this many messages.")
  long count = Long.MAX_VALUE;

  @Override
  public Integer call() throws ConfigException, IOException, InterruptedException {
    CompletableFuture<Void> stop = shell().stopRequested().get();
    Config.Sip sip = config(file).sip();
    String user = requireNonNullElse(identity, "sip:bob@" + sip.domain());
    String name = requireNonNullElse(authUser, SipUri.parse(user).user());
    String hop = requireNonNullElse(core, sip.cores().get(0).toString());
    Optional<String> password = shell().variable("SIP_PUSH_PASSWORD");
    try (TestHandset handset =
        password.isPresent()
            ? TestHandset.register(user, hop, name, password.get())
            : TestHandset.register(user, hop)) {
      shell().say(user + " is registered, and takes SMS over IP.");
      for (long shown = 0; shown < count && !stop.isDone(); ) {
        Optional<ReceivedSms> message = handset.next(POLL);
        message.map(HandsetCommand::describe).ifPresent(shell()::say);
        shown += message.isPresent() ? 1 : 0;
      }
    }
    return Exit.OK;
  }

  private static String describe(ReceivedSms sms) {
    return "from "
        + sms.sender()
        + (sms.parts() > 1 ? ", in " + sms.parts() + " parts" : "")
        + (sms.port() == 0
            ? ": \"" + sms.text() + '"'
            : ", to port " + sms.port() + ": " + HexFormat.of().formatHex(sms.data()));
  }
}
