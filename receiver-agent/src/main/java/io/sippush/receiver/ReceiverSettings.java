package io.sippush.receiver;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.sippush.featuretags.PushResource;
import io.sippush.featuretags.internal.HeaderText;
import io.sippush.gruu.Identity;
import io.sippush.gruu.internal.InstanceId;
import io.sippush.gruu.internal.SipUri;
import io.sippush.internal.http.AddressRange;
import io.sippush.internal.sip.Dns;
import io.sippush.internal.sip.EndpointSettings;
import io.sippush.internal.sip.SipEndpoint;
import io.sippush.internal.sip.transport.TransportAddress;
import io.sippush.msrp.MsrpEndpoint;
import java.net.InetAddress;
import java.net.URI;
import java.net.UnknownHostException;
import java.nio.file.Path;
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
  }

  /** Who this terminal is, fixed at the start. */
  Terminal terminal(SipEndpoint opened) {
    Identity user = requireNonNull(identity);
    return new Terminal(
        user,
        instance == null
            ? new InstanceId(
                "urn:uuid:" + UUID.nameUUIDFromBytes((user + " " + hostName()).getBytes(UTF_8)))
            : instance,
        opened.listenerFor(cores.get(0)).uri(SipUri.parse(user.toString()).user()),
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
