package io.sippush.internal.sip;

import io.sippush.gruu.internal.SipUri;
import io.sippush.internal.sip.transport.Transport;
import io.sippush.internal.sip.transport.TransportAddress;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.Stream;
import org.xbill.DNS.AAAARecord;
import org.xbill.DNS.ARecord;
import org.xbill.DNS.Cache;
import org.xbill.DNS.ExtendedResolver;
import org.xbill.DNS.Lookup;
import org.xbill.DNS.NAPTRRecord;
import org.xbill.DNS.Name;
import org.xbill.DNS.Resolver;
import org.xbill.DNS.SRVRecord;
import org.xbill.DNS.SimpleResolver;
import org.xbill.DNS.TextParseException;
import org.xbill.DNS.Type;

/** Locates SIP servers as RFC 3263 section 4 says. Blocks, unless the host is an address. */
public final class Dns {
  private static final Duration TIMEOUT = Duration.ofSeconds(4);
  private static final int MAX_TARGETS = 32;
  private static final Map<String, Transport> SERVICES =
      Map.of("SIP+D2U", Transport.UDP, "SIP+D2T", Transport.TCP, "SIPS+D2T", Transport.TLS);

  private final List<InetSocketAddress> servers;
  private final Cache cache = new Cache();

  /**
   * An address to try.
   *
   * @param priority that of its SRV record: a higher one is for when the lower ones fail
   */
  public record Located(TransportAddress address, int priority) {}

  /** Asks these name servers; with none, the system's, and its hosts file. */
  public Dns(List<InetSocketAddress> servers) {
    this.servers = List.copyOf(servers);
  }

  /** The one address of a URI that needs no look-up. */
  static Optional<Located> literal(SipUri uri, List<Transport> ours) {
    Transport transport = Transport.namedBy(uri).orElse(ours.get(0));
    return TransportAddress.literal(target(uri))
        .map(
            address ->
                new Located(
                    at(
                        uri,
                        transport,
                        address,
                        uri.port() < 0 ? transport.defaultPort() : uri.port()),
                    0));
  }

  /**
   * The addresses of a URI, in the order in which to try them.
   *
   * @param ours the transports that we can use, the usual one first
   */
  public List<Located> locate(SipUri uri, List<Transport> ours) throws UnknownHostException {
    Optional<Located> literal = literal(uri, ours);
    if (literal.isPresent()) {
      return List.of(literal.get());
    }
    Optional<Transport> named = Transport.namedBy(uri);
    Optional<List<Located>> served =
        uri.port() < 0
            ? byService(uri, named.map(List::of).orElse(ours), named.isEmpty() || uri.secure())
            : Optional.empty();
    List<Located> found = served.orElse(List.of());
    // 4.2: the address serves only where there is no SRV record, not where none leads anywhere.
    if (served.isEmpty()) {
      Transport transport = named.orElse(ours.get(0));
      found =
          addresses(target(uri)).stream()
              .map(
                  address ->
                      new Located(
                          at(
                              uri,
                              transport,
                              address,
                              uri.port() < 0 ? transport.defaultPort() : uri.port()),
                          0))
              .toList();
    }
    if (found.isEmpty()) {
      throw new UnknownHostException("DNS does not know " + target(uri));
    }
    return found.stream().limit(MAX_TARGETS).toList();
  }

  private static String target(SipUri uri) {
    return uri.parameters().get("maddr").orElse(uri.host());
  }

  /** RFC 5922 4: a certificate must name the URI's host, not the host that DNS led to. */
  private static TransportAddress at(
      SipUri uri, Transport transport, InetAddress address, int port) {
    return TransportAddress.named(transport, uri.host(), address, port);
  }

  /** Empty if the domain has no SRV record for any of the transports. */
  private Optional<List<Located>> byService(SipUri uri, List<Transport> usable, boolean askNaptr) {
    List<Map.Entry<Transport, String>> services = new ArrayList<>();
    if (askNaptr) {
      records(target(uri), Type.NAPTR, NAPTRRecord.class)
          .filter(naptr -> naptr.getFlags().equalsIgnoreCase("s"))
          .sorted(
              Comparator.comparingInt(NAPTRRecord::getOrder)
                  .thenComparingInt(NAPTRRecord::getPreference))
          .forEach(
              naptr ->
                  Optional.ofNullable(SERVICES.get(naptr.getService().toUpperCase(Locale.ROOT)))
                      .filter(usable::contains)
                      .ifPresent(
                          transport ->
                              services.add(
                                  Map.entry(transport, naptr.getReplacement().toString()))));
    }
    usable.forEach(
        transport ->
            services.add(
                Map.entry(
                    transport,
                    (transport == Transport.TLS
                            ? "_sips._tcp."
                            : "_sip._" + transport.parameter() + ".")
                        + target(uri))));
    boolean anyRecord = false;
    for (Map.Entry<Transport, String> service : services) {
      List<SRVRecord> targets = records(service.getValue(), Type.SRV, SRVRecord.class).toList();
      List<Located> found = bySrv(uri, service.getKey(), targets);
      if (!found.isEmpty()) {
        return Optional.of(found);
      }
      anyRecord |= !targets.isEmpty();
    }
    return anyRecord ? Optional.of(List.of()) : Optional.empty();
  }

  private List<Located> bySrv(SipUri uri, Transport transport, List<SRVRecord> targets) {
    // RFC 2782: by priority, then at random by weight. Sorting on -ln(u)/weight draws that order.
    record Drawn(SRVRecord srv, double lot) {}
    return targets.stream()
        .filter(srv -> !srv.getTarget().equals(Name.root))
        .map(
            srv ->
                new Drawn(
                    srv,
                    -Math.log(1 - ThreadLocalRandom.current().nextDouble())
                        / Math.max(srv.getWeight(), 0.01)))
        .sorted(
            Comparator.comparingInt((Drawn drawn) -> drawn.srv().getPriority())
                .thenComparingDouble(Drawn::lot))
        .limit(MAX_TARGETS)
        .map(Drawn::srv)
        .flatMap(
            srv ->
                addresses(srv.getTarget().toString(true)).stream()
                    .map(
                        address ->
                            new Located(
                                at(uri, transport, address, srv.getPort()), srv.getPriority())))
        .toList();
  }

  private List<InetAddress> addresses(String host) {
    if (isLocalhost(host)) {
      return List.of(InetAddress.getLoopbackAddress());
    }
    if (!servers.isEmpty()) {
      return Stream.concat(
              records(host, Type.A, ARecord.class).map(ARecord::getAddress),
              records(host, Type.AAAA, AAAARecord.class).map(AAAARecord::getAddress))
          .toList();
    }
    try {
      return List.of(InetAddress.getAllByName(host));
    } catch (UnknownHostException unknown) {
      return List.of();
    }
  }

  /** RFC 6761 6.3: the loopback address, and never a question for a name server. */
  private static boolean isLocalhost(String name) {
    return name.toLowerCase(Locale.ROOT).matches("(.*\\.)?localhost\\.?");
  }

  private <R> Stream<R> records(String name, int type, Class<R> kind) {
    if (isLocalhost(name)) {
      return Stream.empty();
    }
    try {
      Lookup lookup = new Lookup(Name.fromString(name, Name.root), type);
      Resolver resolver =
          servers.isEmpty()
              ? new ExtendedResolver()
              : new ExtendedResolver(
                  servers.stream().map(SimpleResolver::new).toArray(Resolver[]::new));
      resolver.setTimeout(TIMEOUT);
      lookup.setResolver(resolver);
      lookup.setCache(cache);
      return Stream.ofNullable(lookup.run())
          .flatMap(Arrays::stream)
          .filter(kind::isInstance)
          .map(kind::cast);
    } catch (TextParseException notAName) {
      return Stream.empty();
    }
  }
}
