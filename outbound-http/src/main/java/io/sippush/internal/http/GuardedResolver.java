package io.sippush.internal.http;

import static java.util.Objects.requireNonNull;

import io.sippush.internal.http.GuardedHttpClient.Resolver;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import org.eclipse.jetty.client.Destination;
import org.eclipse.jetty.util.Promise;
import org.eclipse.jetty.util.SocketAddressResolver;

/**
 * Jetty connects to exactly the addresses that this returns, so a name cannot change its address
 * between the check and the connection.
 */
final class GuardedResolver implements SocketAddressResolver {
  private final Resolver resolver;
  private final Executor executor;

  /** Look-ups block, so each name gets one thread however many connections wait for it. */
  private final Map<String, CompletableFuture<List<InetAddress>>> lookups =
      new ConcurrentHashMap<>();

  GuardedResolver(Resolver resolver, Executor executor) {
    this.resolver = resolver;
    this.executor = executor;
  }

  @Override
  public void resolve(
      String host,
      int port,
      Map<String, Object> context,
      Promise<List<InetSocketAddress>> promise) {
    AddressGuard guard =
        (AddressGuard)
            ((Destination) requireNonNull(context.get(Destination.CONTEXT_KEY)))
                .getOrigin()
                .getTag();
    lookUp(host)
        .whenComplete(
            (addresses, failure) -> {
              if (failure != null || addresses.isEmpty()) {
                promise.failed(failure != null ? failure : new UnknownHostException(host));
                return;
              }
              List<InetSocketAddress> permitted =
                  addresses.stream()
                      .filter(guard)
                      .map(a -> new InetSocketAddress(a, port))
                      .toList();
              if (permitted.isEmpty()) {
                promise.failed(Target.refused(host, addresses.get(0), guard));
              } else {
                promise.succeeded(permitted);
              }
            });
  }

  private CompletableFuture<List<InetAddress>> lookUp(String host) {
    Optional<InetAddress> literal = AddressRange.literal(host);
    if (literal.isPresent()) {
      return CompletableFuture.completedFuture(List.of(literal.get()));
    }
    CompletableFuture<List<InetAddress>> lookup = new CompletableFuture<>();
    CompletableFuture<List<InetAddress>> running = lookups.putIfAbsent(host, lookup);
    if (running != null) {
      return running;
    }
    try {
      executor.execute(() -> run(host, lookup));
    } catch (RejectedExecutionException e) {
      lookups.remove(host);
      lookup.completeExceptionally(e);
    }
    return lookup;
  }

  private void run(String host, CompletableFuture<List<InetAddress>> lookup) {
    try {
      List<InetAddress> addresses = new ArrayList<>();
      for (InetAddress address : resolver.resolve(host)) {
        // TLS verifies the certificate against the name that the address carries.
        addresses.add(InetAddress.getByAddress(host, address.getAddress()));
      }
      lookups.remove(host);
      lookup.complete(addresses);
    } catch (UnknownHostException | RuntimeException e) {
      lookups.remove(host);
      lookup.completeExceptionally(e);
    }
  }
}
