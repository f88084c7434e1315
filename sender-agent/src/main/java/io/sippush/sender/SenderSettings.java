package io.sippush.sender;

import io.sippush.featuretags.PushResource;
import io.sippush.gruu.Identity;
import io.sippush.gruu.internal.SipUri;
import io.sippush.internal.http.AddressRange;
import io.sippush.internal.sip.Addresses;
import io.sippush.internal.sip.EndpointSettings;
import io.sippush.internal.sip.transport.TransportAddress;
import io.sippush.msrp.MsrpEndpoint;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import java.util.function.Predicate;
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
  Duration requestTimeout = Duration.ofSeconds(32);

  List<TransportAddress> listeners() throws IOException {
    return listen.isEmpty() ? Addresses.anyPort(Addresses.localToward(cores.get(0))) : listen;
  }

  /** The host by which peers reach a socket that is bound to this address. */
  String hostOf(InetAddress bound) {
    return advertisedHost == null ? Addresses.hostOf(bound, cores.get(0)) : advertisedHost;
  }

  Predicate<InetAddress> trusted() throws IOException {
    if (trustedPeers.isEmpty()) {
      return Set.copyOf(Addresses.of(cores))::contains;
    }
    List<AddressRange> ranges = List.copyOf(trustedPeers);
    return source -> ranges.stream().anyMatch(range -> range.contains(source));
  }
}
