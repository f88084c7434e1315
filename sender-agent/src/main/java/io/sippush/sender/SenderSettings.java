package io.sippush.sender;

import io.sippush.featuretags.PushResource;
import io.sippush.gruu.Identity;
import io.sippush.gruu.internal.SipUri;
import io.sippush.internal.http.AddressGuard;
import io.sippush.internal.http.AddressRange;
import io.sippush.internal.sip.Addresses;
import io.sippush.internal.sip.CoreAddresses;
import io.sippush.internal.sip.Dns;
import io.sippush.internal.sip.EndpointSettings;
import io.sippush.internal.sip.LowerLayers;
import io.sippush.internal.sip.SipEndpoint;
import io.sippush.internal.sip.dispatch.Load;
import io.sippush.internal.sip.dispatch.Selector;
import io.sippush.internal.sip.transport.Tls;
import io.sippush.internal.sip.transport.TransportAddress;
import io.sippush.msrp.MsrpEndpoint;
import io.sippush.sender.internal.Directory;
import io.sippush.sender.internal.Isc;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import java.util.function.Predicate;
import javax.net.ssl.SSLContext;
import org.jspecify.annotations.Nullable;

/** What {@link PushSender.Builder} has collected. */
final class SenderSettings {
  final List<SipUri> cores = new ArrayList<>();
  final List<TransportAddress> listen = new ArrayList<>();
  final List<AddressRange> trustedPeers = new ArrayList<>();
  final List<AddressRange> allowOutbound = new ArrayList<>();
  final Set<PushResource> resources = new HashSet<>();
  final EndpointSettings endpoint = new EndpointSettings("push-sender");
  @Nullable Identity identity;
  @Nullable String advertisedHost;
  Predicate<Identity> trustedUsers = user -> true;
  Consumer<MsrpEndpoint.Builder> msrp = builder -> {};
  @Nullable InetSocketAddress contentListen;
  @Nullable URI contentUrl;
  @Nullable ContentStore contentStore;
  @Nullable Consumer<Presence> onPresence;
  @Nullable Consumer<WireEvent> onWire;
  @Nullable Executor callbacks;
  int maxInFlight = 10_000;
  int maxIdentities = 10_000_000;
  int maxWaitingNews = 100_000;
  boolean awaitsFetches = true;
  Duration fetchGrace = Duration.ofSeconds(10);
  Duration requestTimeout = Duration.ofSeconds(32);

  final List<InetSocketAddress> dnsServers = new ArrayList<>();
  final Set<String> trustedCertificates = new HashSet<>();
  final List<SipUri> route = new ArrayList<>();
  @Nullable SSLContext tls;
  Optional<String> icsi = Optional.empty();
  Optional<String> iari = Optional.empty();
  Optional<String> originatingIoi = Optional.empty();
  Directory.@Nullable Factory directory;
  boolean regEvent = true;
  boolean originating;
  boolean toServingCscf;
  Selector selector = Selector.LEAST_LOADED;
  Load.Limits coreLimits = new Load.Limits(10_000, Long.MAX_VALUE, 0);

  Isc isc() {
    return new Isc(icsi, iari, originatingIoi, List.copyOf(route), originating, toServingCscf);
  }

  void requireNoSocketSettings() {
    if (!listen.isEmpty() || tls != null || !trustedCertificates.isEmpty()) {
      throw new IllegalStateException(
          "the stack that hosts a sender owns the sockets, so listen(...), tls(...) and trustedCertificates(...) do not apply");
    }
  }

  /** Completes the endpoint's settings, asking DNS only for what was left to a default. */
  SipEndpoint openEndpoint(AddressGuard guard, LowerLayers.Factory lower) throws IOException {
    endpoint.dns(new Dns(dnsServers));
    if (tls != null) {
      endpoint.tls(new Tls(tls, Set.copyOf(trustedCertificates)));
    }
    List<AddressRange> ranges = List.copyOf(trustedPeers);
    if (ranges.isEmpty() && trustedCertificates.isEmpty()) {
      CoreAddresses current = new CoreAddresses(coreAddresses());
      endpoint.coreAddresses(current).trusted(current::hasHost);
    } else {
      endpoint
          .coreAddresses(new CoreAddresses(List.of()))
          .trusted(source -> ranges.stream().anyMatch(range -> range.contains(source)));
    }
    Optional.ofNullable(onWire).map(WireEvents::sip).ifPresent(endpoint::tap);
    return SipEndpoint.open(
        endpoint
            .listen(
                listen.isEmpty()
                    ? Addresses.anyPort(Addresses.localToward(coreAddresses().get(0)))
                    : listen)
            .advertisedHost(this::hostOf)
            .unguarded(guard),
        lower);
  }

  /** The host by which peers reach a socket that is bound to this address. */
  String hostOf(InetAddress bound) {
    try {
      return advertisedHost != null
          ? advertisedHost
          : TransportAddress.host(
              bound.isAnyLocalAddress() ? Addresses.localToward(coreAddresses().get(0)) : bound);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private List<InetAddress> coreAddresses() throws IOException {
    return Addresses.of(cores, new Dns(dnsServers));
  }
}
