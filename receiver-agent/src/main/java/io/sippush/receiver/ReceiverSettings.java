package io.sippush.receiver;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.sippush.featuretags.PushResource;
import io.sippush.featuretags.internal.HeaderText;
import io.sippush.gruu.Identity;
import io.sippush.gruu.internal.InstanceId;
import io.sippush.gruu.internal.SipUri;
import io.sippush.internal.http.AddressGuard;
import io.sippush.internal.http.AddressRange;
import io.sippush.internal.sip.Addresses;
import io.sippush.internal.sip.Dns;
import io.sippush.internal.sip.EndpointSettings;
import io.sippush.internal.sip.transport.Tls;
import io.sippush.internal.sip.transport.Transport;
import io.sippush.internal.sip.transport.TransportAddress;
import io.sippush.msrp.MsrpEndpoint;
import io.sippush.msrp.MsrpLimits;
import java.io.IOException;
import java.net.InetAddress;
import java.net.URI;
import java.net.UnknownHostException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.NoSuchAlgorithmException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.function.Consumer;
import java.util.function.Predicate;
import javax.net.ssl.SSLContext;
import org.jspecify.annotations.Nullable;

/** What {@link PushReceiver.Builder} has collected. */
final class ReceiverSettings {
  final List<SipUri> cores = new ArrayList<>();
  final List<Identity> senders = new ArrayList<>();
  final List<TransportAddress> listen = new ArrayList<>();
  final List<AddressRange> trustedPeers = new ArrayList<>();
  final List<AddressRange> allowOutbound = new ArrayList<>();
  final List<String> icsis = new ArrayList<>();
  final List<String> iaris = new ArrayList<>();
  final Map<PushResource, Application> applications = new LinkedHashMap<>();
  final EndpointSettings endpoint = new EndpointSettings("push-receiver");
  Dns dns = new Dns(List.of());
  @Nullable Identity identity;
  @Nullable Predicate<Identity> trustedSenders;
  @Nullable InstanceId instance;
  @Nullable URI profile;
  @Nullable SSLContext tls;
  boolean outbound;
  Duration expires = Duration.ofHours(1);
  Duration keepAlive = Duration.ofMinutes(2);
  String userAgent = "sip-push receiver-agent/0.1";
  Path spool = Path.of(System.getProperty("java.io.tmpdir"));
  long maxSize = 4L << 30;
  int maxWaiting = 10_000;
  int maxSessions = 4096;
  Duration fetchTimeout = Duration.ofHours(1);
  Duration handlerPatience = Duration.ofSeconds(10);
  Consumer<MsrpEndpoint.Builder> msrp = builder -> {};

  static String oneLine(String what, String text) {
    if (text.length() > 256 || HeaderText.hasControl(text)) {
      throw new IllegalArgumentException(what + " must be one line of at most 256 characters");
    }
    return text;
  }

  void requireComplete() {
    if (identity == null || cores.isEmpty()) {
      throw new IllegalStateException(
          "a receiver needs " + (identity == null ? "identity(...)" : "core(...)"));
    }
    if (senders.isEmpty() && trustedSenders == null) {
      throw new IllegalStateException(
          "a receiver needs sender(...) or trustedSenders(...), or it would refuse every push");
    }
    if (tls == null && listen.stream().anyMatch(address -> address.transport() == Transport.TLS)) {
      throw new IllegalStateException("a tls:// listener needs tls(...), with a certificate");
    }
    if (tls != null && !hasTlsCore()) {
      throw new IllegalStateException(
          "TLS is set up, but no core is reached by TLS: give one such as tls://pcscf.example.net");
    }
  }

  /** A terminal with no TLS listener can take TLS only on the connection that it has opened. */
  boolean usesOutbound() {
    return outbound
        || (hasTlsCore()
            && listen.stream().noneMatch(address -> address.transport() == Transport.TLS));
  }

  List<TransportAddress> listeners(InetAddress own) {
    boolean needsNone =
        usesOutbound()
            && cores.stream()
                .allMatch(
                    core -> Transport.namedBy(core).filter(Transport::isReliable).isPresent());
    return !listen.isEmpty() || needsNone ? listen : Addresses.anyPort(own);
  }

  MsrpEndpoint openMsrp(InetAddress own, AddressGuard guard) throws IOException {
    Files.createDirectories(spool);
    MsrpEndpoint.Builder media =
        MsrpEndpoint.builder()
            .sharedThreads()
            .advertise(TransportAddress.host(own))
            .guard(guard)
            .spool(spool)
            .limits(MsrpLimits.defaults().maxSize(maxSize));
    msrp.accept(media);
    return media.build();
  }

  Optional<Tls> tls() throws IOException {
    try {
      return tls == null && !hasTlsCore()
          ? Optional.empty()
          : Optional.of(new Tls(tls == null ? SSLContext.getDefault() : tls, Set.of()));
    } catch (NoSuchAlgorithmException e) {
      throw new IOException("the JVM's default TLS settings cannot be used", e);
    }
  }

  private boolean hasTlsCore() {
    return cores.stream()
        .anyMatch(core -> Transport.namedBy(core).equals(Optional.of(Transport.TLS)));
  }

  /** Who this terminal is, fixed at the start. */
  Terminal terminal() {
    Identity user = requireNonNull(identity);
    return new Terminal(
        user,
        instance == null
            ? new InstanceId(
                "urn:uuid:" + UUID.nameUUIDFromBytes((user + " " + hostName()).getBytes(UTF_8)))
            : instance,
        List.copyOf(icsis),
        List.copyOf(iaris),
        userAgent,
        Optional.ofNullable(profile));
  }

  private static String hostName() {
    try {
      return InetAddress.getLocalHost().getHostName();
    } catch (UnknownHostException unresolved) {
      return String.valueOf(unresolved.getMessage())
          .split(":", 2)[0]; // The message begins with the name.
    }
  }

  Predicate<Identity> trustedIdentities() {
    Predicate<Identity> named = Set.copyOf(senders)::contains;
    return trustedSenders == null ? named : named.or(trustedSenders);
  }
}
