package io.sippush.internal.server.config;

import static java.util.Objects.requireNonNull;

import ch.qos.logback.classic.Level;
import io.sippush.featuretags.PushResource;
import io.sippush.featuretags.internal.HeaderText;
import io.sippush.gruu.Identity;
import io.sippush.gruu.internal.SipUri;
import io.sippush.internal.gateway.model.GatewaySettings;
import io.sippush.internal.gateway.model.TelephoneNumbers;
import io.sippush.internal.http.AddressRange;
import io.sippush.internal.server.text.Quantities;
import io.sippush.internal.server.text.TextInput;
import io.sippush.internal.server.text.Words;
import io.sippush.internal.sip.Addresses;
import io.sippush.internal.sip.transport.Transport;
import io.sippush.internal.sip.transport.TransportAddress;
import io.sippush.msrp.MsrpEndpoint;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;

/** Reads a configuration file into a {@link Config}. The defaults are here. */
public final class ConfigReader {
  private static final int MAX_BYTES = 2 * 1024 * 1024;

  private enum LogLevel {
    ERROR,
    WARN,
    INFO,
    DEBUG
  }

  private final Path folder;
  private final Section root;

  private ConfigReader(Path folder, Section root) {
    this.folder = folder;
    this.root = root;
  }

  /** Reads a file. Paths in it start from its folder. */
  public static Config read(Path file, Map<String, String> environment) throws ConfigException {
    try {
      return parse(file, TextInput.read(file, MAX_BYTES), environment);
    } catch (IOException e) {
      throw new ConfigException(List.of(file + ": cannot be read: " + Words.cause(e)));
    }
  }

  /** Reads text as if it stood in the file. Empty text gives the defaults. */
  public static Config parse(Path file, String text, Map<String, String> environment)
      throws ConfigException {
    return parse(new Document(file.toString(), environment), file, text);
  }

  static Config parse(Document document, Path file, String text) throws ConfigException {
    Path folder = requireNonNull(file.toAbsolutePath().getParent());
    Config config = new ConfigReader(folder, document.parse(text)).config();
    document.finish();
    return config;
  }

  private Config config() {

    Section sip = root.section("sip");
    Section msrp = root.section("msrp");
    Section api = root.section("api");
    Section content = root.section("content");
    Section admin = root.section("admin");
    Section log = root.section("log");
    Section pap = root.section("pap");
    AccessReader access = new AccessReader(root, admin);
    Path dataDir = root.get("data-dir", this::path).orElse(Path.of("data").toAbsolutePath());
    Config.Sip signalling = sip(sip);
    GatewaySettings gateway = gateway(pap);
    Config config =
        new Config(
            dataDir,
            ClusterReader.read(root, signalling.listen().get(0).socket().getPort()),
            signalling,
            msrp(msrp),
            http("api", api, 8080),
            http("content", content, 8081),
            content.get("public-url", ConfigReader::baseUrl),
            http("admin", admin, 8082),
            access.operator,
            pap(pap),
            BearerReader.read(root, gateway.numbers(), this::path),
            root.section("outbound-http").list("allow", AddressRange::parse).orElse(List.of()),
            List.copyOf(access.initiators),
            List.copyOf(access.logins),
            gateway,
            watch(admin, log),
            Level.toLevel(
                log.get("level", text -> Words.choice(LogLevel.class, text))
                    .orElse(LogLevel.INFO)
                    .name()));
    boolean peers = sip.has("trusted-peers") || sip.has("trusted-certificates");
    guardTls(sip, config.sip());
    config.sip().listen().stream()
        .map(TransportAddress::socket)
        .distinct()
        .forEach(address -> guard(sip, address, peers, "sip.trusted-peers"));
    guard(msrp, config.msrp().listen(), peers, "sip.trusted-peers");
    guard(content, config.content().listen(), peers, "sip.trusted-peers");
    guard(api, config.api().listen(), access.namesInitiators, "initiators");
    guard(
        admin,
        config.admin().listen(),
        admin.has("secret") || admin.has("secret-hash"),
        "admin.secret");
    return config;
  }

  private static void guard(
      Section section, InetSocketAddress address, boolean guarded, String key) {
    if (!guarded && !address.getAddress().isLoopbackAddress()) {
      section.refuse(
          "listen", "reaches beyond loopback; set " + key + " first, or listen on 127.0.0.1");
    }
  }

  private static void guardTls(Section section, Config.Sip sip) {
    if (section.has("tls")) {
      return;
    }
    String remedy = "needs TLS; set sip.tls.certificate and sip.tls.key";
    if (sip.listen().stream().anyMatch(address -> address.transport() == Transport.TLS)) {
      section.refuse("listen", remedy);
    }
    if (sip.cores().stream()
        .anyMatch(core -> core.toString().matches("(?i)sips:.*|.*;transport=tls\\b.*"))) {
      section.refuse("cores", remedy);
    }
    if (!sip.trustedCertificates().isEmpty()) {
      section.refuse("trusted-certificates", remedy);
    }
  }

  private Config.Http http(String key, Section section, int port) {
    Section tls = section.section("tls");
    return new Config.Http(
        key,
        listen(section, port),
        section.has("tls") ? Pem.readServer(tls, this::path) : Optional.empty());
  }

  private Config.Watch watch(Section admin, Section log) {
    Section hep = root.section("hep");
    int node = hep.get("node-id", Quantities::count).orElse(1);
    return new Config.Watch(
        admin.get("metrics", Quantities::flag).orElse(true),
        Set.copyOf(admin.list("hosts", ConfigReader::host).orElse(List.of())),
        log.get("format", text -> Words.choice(Config.LogFormat.class, text))
            .orElse(Config.LogFormat.PLAIN),
        hep.get("collector", text -> new Config.Hep(Addresses.socket(text), node)));
  }

  private Config.Sip sip(Section sip) {
    Section tls = sip.section("tls");
    String domain = sip.get("domain", ConfigReader::host).orElse("example.test");
    return new Config.Sip(
        sip.get("identity", Identity::of).orElse(Identity.of("sip:psa@" + domain)),
        domain,
        sip.nonEmptyList("listen", TransportAddress::parse)
            .orElse(
                List.of(
                    TransportAddress.parse("udp://127.0.0.1:5070"),
                    TransportAddress.parse("tcp://127.0.0.1:5070"))),
        sip.get("advertise", ConfigReader::host),
        sip.nonEmptyList("cores", Addresses::nextHop)
            .orElse(List.of(Addresses.nextHop("sip:127.0.0.1:5060;transport=udp"))),
        sip.nonEmptyList("trusted-peers", AddressRange::parse).orElse(List.of()),
        sip.get("request-timeout", ConfigReader::positive).orElse(Duration.ofSeconds(32)),
        sip.has("tls") ? Pem.read(tls, this::path) : Optional.empty(),
        sip.nonEmptyList("trusted-certificates", ConfigReader::host).orElse(List.of()),
        ImsReader.read(sip));
  }

  private Config.Msrp msrp(Section msrp) {
    Section tls = msrp.section("tls");
    Section relay = msrp.section("relay");
    boolean secure = msrp.has("tls");
    return new Config.Msrp(
        listen(msrp, 2855),
        msrp.get("advertise", ConfigReader::advertised),
        msrp.get("actpass", Quantities::flag).orElse(false),
        msrp.get("match-session-id-only", Quantities::flag).orElse(false),
        secure ? Pem.read(tls, this::path) : Optional.empty(),
        tls.get("fingerprint", Quantities::flag).orElse(false),
        msrp.has("relay") ? relay(relay, secure) : Optional.empty());
  }

  private static Optional<Config.Relay> relay(Section relay, boolean secure) {
    String user = relay.require("user", text -> text).orElse("");
    String password = relay.require("password", text -> text).orElse("");
    return relay.require(
        "uri",
        uri -> {
          MsrpEndpoint.builder().relay(uri, user, password);
          if (uri.regionMatches(true, 0, "msrps:", 0, 6) != secure) {
            throw new IllegalArgumentException("an msrps: relay and msrp.tls go together");
          }
          return new Config.Relay(uri, new Config.Login(user, password));
        });
  }

  private static Config.Pap pap(Section pap) {
    Function<String, String> lower = text -> text.toLowerCase(Locale.ROOT);
    return new Config.Pap(
        pap.get("plmn", text -> Words.choice(Config.Plmn.class, text)).orElse(Config.Plmn.TEL),
        Set.copyOf(pap.list("networks", lower).orElse(List.of("ims"))),
        Set.copyOf(pap.list("bearers", lower).orElse(List.of("sip", "ip"))));
  }

  private GatewaySettings gateway(Section pap) {
    GatewaySettings.Builder settings = GatewaySettings.builder();
    pap.set("country-code", TelephoneNumbers::in, settings::numbers);
    root.set("country", TelephoneNumbers::in, settings::numbers);
    root.nonEmptyList("resources", PushResource::of).ifPresent(settings::resources);

    Section delivery = root.section("delivery");
    delivery.set("default-lifetime", Quantities::duration, settings::defaultLifetime);
    delivery.set("max-lifetime", Quantities::duration, settings::maxLifetime);
    delivery.set("max-attempts", Quantities::count, settings::maxAttempts);
    delivery.set("first-retry", Quantities::duration, settings::firstRetry);
    delivery.set("max-retry", Quantities::duration, settings::maxRetry);
    delivery.set("absent-retry", Quantities::duration, settings::absentRetry);
    delivery.set("notification-lifetime", Quantities::duration, settings::notificationLifetime);
    delivery.set("drain-timeout", Quantities::duration, settings::drainTimeout);

    Section limits = root.section("limits");
    limits.set("max-content-size", Quantities::size, settings::maxContentBytes);
    limits.set("max-addresses", Quantities::count, settings::maxAddresses);
    limits.set("max-waiting-per-recipient", Quantities::count, settings::maxWaitingPerRecipient);
    limits.set("max-in-flight", Quantities::count, settings::maxInFlight);
    limits.set("max-in-flight-size", Quantities::size, settings::maxInFlightBytes);
    limits.set("max-ready", Quantities::count, settings::maxReady);

    Section policy = root.section("policy");
    policy.set("opt-in", Quantities::flag, settings::optIn);
    policy
        .list("blocked-content-types", AccessReader::typePattern)
        .ifPresent(settings::blockedContentTypes);
    policy
        .list("content-headers", text -> matching(text, "[\\w-]+", "a header name"))
        .ifPresent(settings::contentHeaders);

    Section retention = root.section("retention");
    retention.set("pushes", Quantities::duration, settings::retention);
    retention.set("charging", Quantities::duration, settings::chargingRetention);
    return settings.build();
  }

  private Path path(String text) {
    return folder
        .resolve(matching(text, "(?!~).+", "a path; for the home folder write ${HOME}"))
        .normalize();
  }

  static InetSocketAddress listen(Section section, int port) {
    return section.get("listen", Addresses::socket).orElse(Addresses.socket("127.0.0.1:" + port));
  }

  private static String host(String text) {
    return matching(
            text,
            "[A-Za-z0-9]([A-Za-z0-9.-]{0,251}[A-Za-z0-9])?|\\[[\\p{XDigit}:.]+]",
            "a host name, an IPv4 address, or an IPv6 address in brackets")
        .toLowerCase(Locale.ROOT);
  }

  private static Config.Advertised advertised(String text) {
    SipUri uri = SipUri.parse("sip:" + matching(text, "[^@;/]+", "a host with an optional port"));
    return new Config.Advertised(uri.host(), Math.max(0, uri.port()));
  }

  private static URI baseUrl(String text) {
    return URI.create(
        matching(text, "(?i)https?://[^/?#@]+[^?#]*", "a URL such as http://push.example.net:8081")
            .replaceFirst("/+$", ""));
  }

  static Duration positive(String text) {
    Duration time = Quantities.duration(text);
    if (time.isZero() || time.toHours() > 0) {
      throw new IllegalArgumentException("the time must be above zero and under an hour");
    }
    return time;
  }

  static String matching(String text, String form, String what) {
    if (!text.matches(form)) {
      throw new IllegalArgumentException(HeaderText.excerpt(text) + " is not " + what);
    }
    return text;
  }
}
