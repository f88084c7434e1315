package io.sippush.internal.sip;

import io.sippush.gruu.internal.SipUri;
import io.sippush.internal.sip.transport.Transport;
import io.sippush.internal.sip.transport.TransportAddress;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.function.Function;

/** Finds the addresses of a next hop, away from the SIP thread where that needs DNS. */
public final class Locator {
  private static final int MAX_WAITING = 10_000;

  private final Lookup lookup;
  private final ThreadPoolExecutor threads;
  private final SipLoop loop;

  /** A blocking host name look-up. */
  @FunctionalInterface
  public interface Lookup {
    List<InetAddress> addresses(String host) throws UnknownHostException;
  }

  Locator(String name, Lookup lookup, SipLoop loop) {
    this.lookup = lookup;
    this.loop = loop;
    this.threads = Threads.pool(name + "-dns", 2, MAX_WAITING);
  }

  /** The addresses to try, in order. Completes on the SIP thread. */
  CompletableFuture<List<TransportAddress>> locate(SipUri uri, Transport usual) {
    try {
      Transport transport = Transport.namedBy(uri).orElse(usual);
      int port = uri.port() < 0 ? transport.defaultPort() : uri.port();
      String host = uri.parameters().get("maddr").orElse(uri.host());
      Function<InetAddress, TransportAddress> at =
          address -> new TransportAddress(transport, new InetSocketAddress(address, port));
      Optional<InetAddress> literal = TransportAddress.literal(host);
      if (literal.isPresent()) {
        return CompletableFuture.completedFuture(List.of(at.apply(literal.get())));
      }
      return CompletableFuture.supplyAsync(() -> addresses(host).stream().map(at).toList(), threads)
          .whenCompleteAsync((found, failure) -> {}, loop::post);
    } catch (IllegalArgumentException | RejectedExecutionException e) {
      return CompletableFuture.failedFuture(e);
    }
  }

  private List<InetAddress> addresses(String host) {
    try {
      return lookup.addresses(host);
    } catch (UnknownHostException e) {
      throw new CompletionException(new UnknownHostException("DNS does not know " + host));
    }
  }

  void close() {
    threads.shutdownNow();
  }
}
