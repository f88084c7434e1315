package io.sippush.internal.sip;

import io.sippush.internal.sip.transport.Tls;
import io.sippush.internal.sip.transport.TransportAddress;
import io.sippush.internal.sip.transport.WireTap;
import java.net.InetAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** What a {@link SipEndpoint} is opened with. Mutable, and read once. */
public final class EndpointSettings {
  final String name;
  final List<TransportAddress> listen = new ArrayList<>();
  Function<InetAddress, String> advertisedHost = TransportAddress::host;
  Predicate<InetAddress> trusted = InetAddress::isLoopbackAddress;
  Predicate<InetAddress> unguarded = address -> false;
  CoreAddresses coreAddresses = new CoreAddresses(List.of());
  Optional<Credentials> credentials = Optional.empty();
  Duration t1 = Duration.ofMillis(500);
  Dns dns = new Dns(List.of());
  Optional<Tls> tls = Optional.empty();
  WireTap tap = WireTap.NONE;
  @Nullable Timers timers;
  @Nullable SipThreads threads;
  boolean reachedOverOwnConnections;
  int maxServerTransactions = 200_000;
  int maxTrustedConnections = 1024;

  /** Begins with the name that the endpoint's threads get. */
  public EndpointSettings(String name) {
    this.name = name;
  }

  public EndpointSettings listen(List<TransportAddress> addresses) {
    // A builder can be used twice, and then gives its addresses twice.
    addresses.stream().filter(address -> !listen.contains(address)).forEach(listen::add);
    return this;
  }

  /** The host in Via and Contact, for each bound address. */
  public EndpointSettings advertisedHost(Function<InetAddress, String> host) {
    advertisedHost = host;
    return this;
  }

  /** The source addresses whose requests count; all others get 403. */
  public EndpointSettings trusted(Predicate<InetAddress> sources) {
    trusted = sources;
    return this;
  }

  /**
   * The addresses, apart from those of cores and trusted peers, that a Record-Route may lead us to.
   */
  public EndpointSettings unguarded(Predicate<InetAddress> addresses) {
    unguarded = addresses;
    return this;
  }

  /** What {@link Cores} is to keep up to date. */
  public EndpointSettings coreAddresses(CoreAddresses addresses) {
    coreAddresses = addresses;
    return this;
  }

  public EndpointSettings credentials(Credentials ours) {
    credentials = Optional.of(ours);
    return this;
  }

  /** The round-trip estimate of RFC 3261 17.1.1.1, from which the transaction timers follow. */
  public EndpointSettings t1(Duration estimate) {
    t1 = estimate;
    return this;
  }

  public EndpointSettings tls(Tls security) {
    tls = Optional.of(security);
    return this;
  }

  public EndpointSettings dns(Dns names) {
    dns = names;
    return this;
  }

  /** Runs the endpoint on these threads, which it then does not end. */
  public EndpointSettings threads(SipThreads shared) {
    threads = shared;
    return this;
  }

  /** For a terminal that takes requests on the connections that it opens (RFC 5626). */
  public EndpointSettings reachedOverOwnConnections(boolean enabled) {
    reachedOverOwnConnections = enabled;
    return this;
  }

  public EndpointSettings tap(WireTap observer) {
    tap = observer;
    return this;
  }

  /** The clock for expiries and refreshes. Transactions always run on real time. */
  public EndpointSettings timers(Timers source) {
    timers = source;
    return this;
  }

  /**
   * Past this many connections from trusted peers, the one that has been silent longest is closed.
   */
  public EndpointSettings maxTrustedConnections(int limit) {
    maxTrustedConnections = limit;
    return this;
  }

  /** Past this many server transactions, new requests get 503. */
  public EndpointSettings maxServerTransactions(int limit) {
    maxServerTransactions = limit;
    return this;
  }
}
