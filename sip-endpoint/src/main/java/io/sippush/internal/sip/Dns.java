package io.sippush.internal.sip;

import io.sippush.gruu.internal.SipUri;
import io.sippush.internal.sip.transport.Transport;
import io.sippush.internal.sip.transport.TransportAddress;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ThreadLocalRandom;
import org.xbill.DNS.AAAARecord;
import org.xbill.DNS.ARecord;
import org.xbill.DNS.NAPTRRecord;
import org.xbill.DNS.Name;
import org.xbill.DNS.SRVRecord;
import org.xbill.DNS.Type;
import org.xbill.DNS.hosts.HostsFileParser;

/** Locates SIP servers as RFC 3263 section 4 says. Blocks, unless the host is an address. */
public final class Dns {
  private static final int MAX_TARGETS = 32;
  private static final Map<String, Transport> SERVICES =
      Map.of("SIP+D2U", Transport.UDP, "SIP+D2T", Transport.TCP, "SIPS+D2T", Transport.TLS);

  private final NameServers servers;

  /**
   * An address to try.
   *
   * @param priority that of its SRV record: a higher one is for when the lower ones fail
   */
  public record Located(TransportAddress address, int priority) {}

  /** Asks these name servers; with none, the system's, and its hosts file. */
  public Dns(List<InetSocketAddress> servers) {
    this.servers = new NameServers(servers);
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
    Optional<List<Located>> served = Optional.empty();
    if (uri.port() < 0 && !isLocalhost(target(uri))) {
      try {
        served = byService(uri, named.map(List::of).orElse(ours), named.isEmpty() || uri.secure());
      } catch (UnknownHostException failure) {
        // A failure is not "no record": the domain's own address may be no SIP server at all.
        if (!isKnownWithoutDns(target(uri))) {
          throw failure;
        }
      }
    }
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
  private Optional<List<Located>> byService(SipUri uri, List<Transport> usable, boolean askNaptr)
      throws UnknownHostException {
    List<Map.Entry<Transport, String>> services = new ArrayList<>();
    if (askNaptr) {
      servers.records(target(uri), Type.NAPTR, NAPTRRecord.class).stream()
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
      List<SRVRecord> targets = servers.records(service.getValue(), Type.SRV, SRVRecord.class);
      List<Located> found = bySrv(uri, service.getKey(), targets);
      if (!found.isEmpty()) {
        return Optional.of(found);
      }
      anyRecord |= !targets.isEmpty();
    }
    return anyRecord ? Optional.of(List.of()) : Optional.empty();
  }

  private List<Located> bySrv(SipUri uri, Transport transport, List<SRVRecord> targets)
      throws UnknownHostException {
    // RFC 2782: by priority, then at random by weight. Sorting on -ln(u)/weight draws that order.
    record Drawn(SRVRecord srv, double lot) {}
    List<SRVRecord> inOrder =
        targets.stream()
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
            .toList();
    List<Located> found = new ArrayList<>();
    UnknownHostException failure = null;
    for (SRVRecord srv : inOrder) {
      try {
        for (InetAddress address : addresses(srv.getTarget().toString(true))) {
          found.add(new Located(at(uri, transport, address, srv.getPort()), srv.getPriority()));
        }
      } catch (UnknownHostException e) {
        failure = e;
      }
    }
    if (failure != null && found.isEmpty()) {
      throw failure;
    }
    return found;
  }

  private List<InetAddress> addresses(String host) throws UnknownHostException {
    if (isLocalhost(host)) {
      return List.of(InetAddress.getLoopbackAddress());
    } else if (servers.areTheSystems()) {
      try {
        return List.of(InetAddress.getAllByName(host));
      } catch (UnknownHostException unknown) {
        return List.of();
      }
    }
    List<InetAddress> found = new ArrayList<>();
    servers.records(host, Type.A, ARecord.class).forEach(each -> found.add(each.getAddress()));
    try {
      servers
          .records(host, Type.AAAA, AAAARecord.class)
          .forEach(each -> found.add(each.getAddress()));
    } catch (UnknownHostException failure) {
      // RFC 4074: some servers fail on AAAA alone.
      if (found.isEmpty()) {
        throw failure;
      }
    }
    return found;
  }

  /** A bare name, as containers have, or one in the hosts file, works where DNS does not. */
  private boolean isKnownWithoutDns(String host) {
    try {
      return servers.areTheSystems()
          && (host.indexOf('.') < 0
              || new HostsFileParser()
                  .getAddressForHost(Name.fromString(host, Name.root), Type.A)
                  .isPresent());
    } catch (IOException unreadable) {
      return false;
    }
  }

  /** RFC 6761 6.3: the loopback address, and never a question for a name server. */
  private static boolean isLocalhost(String name) {
    return name.toLowerCase(Locale.ROOT).matches("(.*\\.)?localhost\\.?");
  }
}
