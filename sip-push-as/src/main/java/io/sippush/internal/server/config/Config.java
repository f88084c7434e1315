package io.sippush.internal.server.config;

import ch.qos.logback.classic.Level;
import io.sippush.gruu.Identity;
import io.sippush.gruu.internal.SipUri;
import io.sippush.internal.bearers.BearerSettings;
import io.sippush.internal.gateway.access.Initiator;
import io.sippush.internal.gateway.access.Secret;
import io.sippush.internal.gateway.model.GatewaySettings;
import io.sippush.internal.gateway.store.postgres.ClusterSettings;
import io.sippush.internal.http.AddressRange;
import io.sippush.internal.sip.transport.TransportAddress;
import io.sippush.sender.CorePolicy;
import java.net.InetSocketAddress;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;

/**
 * A checked configuration, with every default filled in.
 *
 * @param cluster empty if the server stands alone, on SQLite
 * @param initiators empty if the server is to make one of its own
 * @param logins the initiators whose secret is known in the clear, for the command line
 */
public record Config(
    Path dataDir,
    Optional<ClusterSettings> cluster,
    Sip sip,
    Msrp msrp,
    Http api,
    Http content,
    Optional<URI> contentUrl,
    Http admin,
    Operator operator,
    Pap pap,
    BearerSettings bearers,
    List<AddressRange> outboundAllow,
    List<Initiator> initiators,
    List<Login> logins,
    GatewaySettings gateway,
    Watch watch,
    Level logLevel) {

  /** The TLS of each part that has it, by the part's key in the file. */
  public Map<String, RenewableTls> certificates() {
    Map<String, RenewableTls> all = new TreeMap<>();
    sip.tls().ifPresent(tls -> all.put("sip", tls));
    msrp.tls().ifPresent(tls -> all.put("msrp", tls));
    for (Http http : List.of(api, content, admin)) {
      http.tls().ifPresent(tls -> all.put(http.key(), tls));
    }
    return all;
  }

  /** With no trusted peers, the cores are trusted. */
  public record Sip(
      Identity identity,
      String domain,
      List<TransportAddress> listen,
      Optional<String> advertise,
      List<SipUri> cores,
      List<AddressRange> trustedPeers,
      Duration requestTimeout,
      Optional<RenewableTls> tls,
      List<String> trustedCertificates,
      Ims ims) {}

  /** Whether to subscribe to each user's registration state. */
  public enum RegEvent {
    AUTO,
    OFF
  }

  /** How to behave on ISC, and how to use several cores. A rate of 0 is no cap. */
  public record Ims(
      Optional<String> icsi,
      Optional<String> iari,
      Optional<String> origIoi,
      List<String> route,
      boolean originating,
      boolean preferServingCscf,
      RegEvent regEvent,
      CorePolicy corePolicy,
      int coreMaxInFlight,
      int coreMaxRate,
      List<String> dnsServers,
      Optional<Login> credentials) {}

  /**
   * How the server is watched.
   *
   * @param hosts the names by which a browser may reach the admin listener
   */
  public record Watch(boolean metrics, Set<String> hosts, LogFormat logFormat, Optional<Hep> hep) {}

  /** The form of a log line. */
  public enum LogFormat {
    PLAIN,
    JSON
  }

  /** Where copies of SIP messages go. */
  public record Hep(InetSocketAddress collector, int nodeId) {}

  /** Settings of the MSRP endpoint. */
  public record Msrp(
      InetSocketAddress listen,
      Optional<Advertised> advertise,
      boolean actpass,
      boolean matchSessionIdOnly,
      Optional<RenewableTls> tls,
      boolean fingerprint,
      Optional<Relay> relay) {}

  /** Port 0 stands for the one that is bound. */
  public record Advertised(String host, int port) {}

  /** An RFC 4976 relay. */
  public record Relay(String uri, Login login) {}

  /** One HTTP listener, by its key in the file. */
  public record Http(String key, InetSocketAddress listen, Optional<RenewableTls> tls) {
    public String scheme() {
      return tls.isPresent() ? "https" : "http";
    }
  }

  /** Who may manage the server. With no secret, the server makes one. */
  public record Operator(String user, Optional<Secret> secret, Optional<Login> login) {}

  /**
   * How PAP's addresses and routes map to SIP.
   *
   * @param networks in lower case, those that an initiator may require; likewise {@code bearers}
   */
  public record Pap(Plmn plmn, Set<String> networks, Set<String> bearers) {}

  /** The kind of URI that a telephone number becomes. */
  public enum Plmn {
    TEL,
    SIP
  }

  /** A name and its password. */
  public record Login(String name, String secret) {
    @Override
    public String toString() {
      return name;
    }
  }
}
