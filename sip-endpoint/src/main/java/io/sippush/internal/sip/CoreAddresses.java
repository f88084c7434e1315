package io.sippush.internal.sip;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.time.Instant;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * The addresses that the configured cores have now, which follow DNS. Written on the SIP thread,
 * and read from any.
 */
public final class CoreAddresses {
  /** A core that has moved may still have requests under way from its old address. */
  static final Duration GRACE = Duration.ofMinutes(1);

  private final Map<InetSocketAddress, Instant> lastListed = new HashMap<>();
  private volatile Set<InetAddress> hosts;

  /** Begins with the addresses that were found before the endpoint opened. */
  public CoreAddresses(Collection<InetAddress> atStart) {
    hosts = Set.copyOf(atStart);
  }

  public boolean hasHost(InetAddress address) {
    return hosts.contains(address);
  }

  boolean hasSocket(InetSocketAddress socket) {
    return lastListed.containsKey(socket);
  }

  void listed(List<InetSocketAddress> sockets, Instant now) {
    sockets.forEach(socket -> lastListed.put(socket, now));
    lastListed.values().removeIf(listed -> now.isAfter(listed.plus(GRACE)));
    hosts =
        lastListed.keySet().stream()
            .map(InetSocketAddress::getAddress)
            .collect(Collectors.toUnmodifiableSet());
  }
}
