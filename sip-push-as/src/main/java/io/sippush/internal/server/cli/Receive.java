package io.sippush.internal.server.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import io.sippush.featuretags.PushResource;
import io.sippush.gruu.internal.SipUri;
import io.sippush.internal.server.config.Config;
import io.sippush.internal.server.config.ConfigException;
import io.sippush.internal.sip.transport.Transport;
import io.sippush.internal.sip.transport.TransportAddress;
import io.sippush.receiver.PushHandler;
import io.sippush.receiver.PushReceiver;
import io.sippush.receiver.ReceivedPush;
import io.sippush.testcore.internal.ladder.Rung;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "receive",
    description = "Register as a terminal, and save each push that comes.",
    sortOptions = false,
    abbreviateSynopsis = true)
final class Receive extends Subcommand implements Callable<Integer> {
  private static final int SHOWN_TEXT = 200;

  @Parameters(
      arity = "0..1",
      paramLabel = "URI",
      description = "The user. Default: sip:bob@example.test")
  @Nullable String identity;

  @Option(
      names = {"-c", "--config"},
      paramLabel = "FILE",
      description = "Take the cores, sender and resources from this server configuration.")
  @Nullable Path file;

  @Option(
      names = "--core",
      paramLabel = "URI",
      description = "May repeat; the first that answers is used. Default: sip:127.0.0.1:5060")
  List<String> cores = new ArrayList<>();

  @Option(
      names = "--sender",
      paramLabel = "URI",
      description = "Whose pushes to take. Default: sip:psa@example.test")
  @Nullable String sender;

  @Option(
      names = "--app",
      paramLabel = "ID",
      split = ",",
      description = "A push resource. May repeat. Default: mms.ua,wml.ua,syncml.dm")
  List<String> apps = new ArrayList<>();

  @Option(
      names = "--dir",
      paramLabel = "DIR",
      description = "Where pushes and the terminal's instance id go. Default: ./received")
  Path folder = Path.of("received");

  @Option(names = "--count", paramLabel = "N", description = "Exit after this many pushes.")
  long count = Long.MAX_VALUE;

  @Option(
      names = "--listen",
      paramLabel = "ADDRESS",
      description = "Such as udp://127.0.0.1:5080. May repeat. Default: a free port.")
  List<String> listen = new ArrayList<>();

  @Option(
      names = "--allow",
      paramLabel = "CIDR",
      description =
          "Private addresses, besides the core's, that content may come from. May repeat.")
  List<String> allow = new ArrayList<>();

  @Option(
      names = "--auth-user",
      paramLabel = "NAME",
      description = "For Digest, with the password in SIP_PUSH_PASSWORD. Default: the URI's user.")
  @Nullable String authUser;

  @Option(
      names = "--outbound",
      description =
          "Take pushes on the flow that it registers on, as behind NAT (RFC 5626). A tls:// core implies it.")
  boolean outbound;

  // Not the default, because a shell stops a background job that reads its terminal.
  @Option(
      names = "--commands",
      description =
          "Read the lines 'drop ID' and 'add ID' from the input, and change the resources.")
  boolean commands;

  @Mixin TlsOptions tls = new TlsOptions();

  private final AtomicLong received = new AtomicLong();

  @Override
  public Integer call() throws ConfigException, IOException {
    CompletableFuture<Void> stop = shell().stopRequested().get().copy();
    Config config = config(file);
    String user = requireNonNullElse(identity, "sip:bob@" + config.sip().domain());
    String psa = requireNonNullElse(sender, config.sip().identity().toString());
    PushReceiver.Builder builder =
        PushReceiver.builder()
            .identity(user)
            .sender(psa)
            .outbound(outbound)
            .listen(listen.toArray(String[]::new))
            .allowOutbound(allow.toArray(String[]::new));
    (cores.isEmpty() ? config.sip().cores() : cores).forEach(core -> builder.core(core.toString()));
    shell()
        .variable("SIP_PUSH_PASSWORD")
        .ifPresent(
            password ->
                builder.credentials(
                    requireNonNullElse(authUser, SipUri.parse(user).user()), password));
    tls.forClient().ifPresent(builder::tls);
    Inbox inbox = new Inbox(folder);
    PushHandler handler = push -> take(push, inbox, stop);
    resources(config).forEach(app -> builder.on(app, handler));
    try (PushReceiver receiver = start(builder.instanceId(inbox.instanceId()).spool(folder))) {
      // The receiver logs why an attempt failed, and keeps trying.
      receiver
          .registered()
          .thenAccept(done -> shell().say(user + " is registered. Pushes go to " + folder + "."));
      if (commands) {
        new ResourceCommands(shell(), receiver, handler, resources(config)).readInBackground();
      }
      stop.join();
    }
    return Exit.OK;
  }

  private PushReceiver start(PushReceiver.Builder builder) throws IOException {
    if (tls.certificate == null
        && listen.stream()
            .anyMatch(address -> TransportAddress.parse(address).transport() == Transport.TLS)) {
      throw new Exit(
          Exit.USAGE,
          "a tls:// listener needs --certificate and --key; without --listen, none is needed");
    }
    try {
      return builder.build();
    } catch (IllegalStateException conflict) {
      throw new Exit(Exit.USAGE, String.valueOf(conflict.getMessage()));
    }
  }

  private List<String> resources(Config config) {
    if (!apps.isEmpty()) {
      return apps;
    }
    Set<PushResource> served = config.gateway().resources();
    return served.isEmpty()
        ? List.of("mms.ua", "wml.ua", "syncml.dm")
        : served.stream().map(Object::toString).toList();
  }

  private void take(ReceivedPush push, Inbox inbox, CompletableFuture<Void> stop)
      throws IOException {
    String line =
        String.join(
            "  ",
            inbox.save(push).toString(),
            push.resource().toString(),
            push.type(),
            Rung.size(push.size()));
    if (push.type().startsWith("text/plain") && push.size() <= SHOWN_TEXT) {
      line += "  \"" + new String(push.bytes(), UTF_8).strip() + '"';
    } else if (push.name().isPresent()) {
      line += "  sent as " + push.name().get();
    }
    shell().say(line);
    if (received.incrementAndGet() >= count) {
      stop.complete(null);
    }
  }
}
