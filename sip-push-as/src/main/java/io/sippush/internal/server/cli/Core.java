package io.sippush.internal.server.cli;

import static java.util.Objects.requireNonNullElse;

import io.sippush.gruu.internal.SipUri;
import io.sippush.internal.server.config.Config;
import io.sippush.internal.server.config.ConfigException;
import io.sippush.internal.sip.Addresses;
import io.sippush.internal.sip.transport.Transport;
import io.sippush.internal.sip.transport.TransportAddress;
import io.sippush.testcore.TestCore;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import javax.net.ssl.SSLContext;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "core",
    sortOptions = false,
    abbreviateSynopsis = true,
    description = {
      "Run a small SIP core for trying things out.",
      "It lets anyone claim any identity, so keep it on loopback."
    })
final class Core extends Subcommand implements Callable<Integer> {
  @Option(
      names = {"-c", "--config"},
      paramLabel = "FILE",
      description = "Be the first core of this server configuration.")
  @Nullable Path file;

  @Option(
      names = "--listen",
      paramLabel = "HOST:PORT",
      description = "For UDP and TCP. Default: 127.0.0.1:5060")
  @Nullable String listen;

  @Option(
      names = "--tls-port",
      paramLabel = "PORT",
      description = "For TLS, with --certificate and --key. Default: 5061")
  @Nullable Integer tlsPort;

  @Mixin TlsOptions tls = new TlsOptions();

  @Option(names = "--domain", paramLabel = "NAME", description = "Default: example.test")
  @Nullable String domain;

  @Option(
      names = "--attach",
      paramLabel = "URI=ADDRESS",
      description = "An application server. Default: sip:psa@example.test=udp://127.0.0.1:5070")
  Map<String, String> servers = new LinkedHashMap<>();

  @Option(
      names = "--password",
      paramLabel = "URI=PASSWORD",
      description = "Make a user prove a password by Digest. May repeat.")
  Map<String, String> passwords = new LinkedHashMap<>();

  @Option(
      names = "--same-user",
      paramLabel = "URI=URI",
      description = "Register the second identity, such as a tel: URI, with the first. May repeat.")
  Map<String, String> implicit = new LinkedHashMap<>();

  @Option(names = "--trace", description = "Print the first line of every message.")
  boolean trace;

  @Override
  public Integer call() throws ConfigException, IOException {
    CompletableFuture<Void> stop = shell().stopRequested().get();
    Config.Sip sip = config(file).sip();
    SipUri first = sip.cores().get(0);
    Transport wanted = Transport.namedBy(first).orElse(Transport.UDP);
    int port = first.port() < 0 ? wanted.defaultPort() : first.port();
    boolean wantsTls = wanted == Transport.TLS;
    InetSocketAddress socket =
        Addresses.socket(requireNonNullElse(listen, first.host() + ":" + (wantsTls ? 5060 : port)));
    String address = TransportAddress.host(socket.getAddress()) + ":" + socket.getPort();
    TestCore.Builder builder =
        TestCore.builder()
            .domain(requireNonNullElse(domain, sip.domain()))
            .listen("udp://" + address, "tcp://" + address);
    Optional<SSLContext> certificate = tls.forServer();
    if (certificate.isPresent()) {
      builder
          .tls(certificate.get())
          .listen(
              "tls://"
                  + TransportAddress.host(socket.getAddress())
                  + ":"
                  + requireNonNullElse(tlsPort, wantsTls ? port : 5061));
    } else if (tlsPort != null || (wantsTls && listen == null)) {
      throw new Exit(Exit.USAGE, "a core that takes TLS needs --certificate and --key");
    }
    passwords.forEach(builder::password);
    implicit.forEach(builder::implicitSet);
    if (trace) {
      builder.onPacket(packet -> shell().say(packet.toString()));
    }
    if (servers.isEmpty()) {
      servers.put(sip.identity().toString(), sip.listen().get(0).toString());
    }
    try (TestCore core = builder.start()) {
      servers.forEach(core::attach);
      servers.forEach((identity, at) -> shell().say(identity + " is attached at " + at));
      if (!socket.getAddress().isLoopbackAddress()) {
        shell().warn("this core believes whoever can reach it. Use it on a test network only.");
      }
      if (certificate.isPresent()) {
        shell().say("It takes TLS at " + core.uri("tls"));
      }
      shell().say("The core for " + core.domain() + " is ready at " + core.uri());
      stop.join();
    }
    return Exit.OK;
  }
}
