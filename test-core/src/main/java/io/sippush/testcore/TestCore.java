package io.sippush.testcore;

import io.sippush.gruu.Identity;
import io.sippush.gruu.internal.SipUri;
import io.sippush.internal.sip.Addresses;
import io.sippush.internal.sip.EndpointSettings;
import io.sippush.internal.sip.SipEndpoint;
import io.sippush.internal.sip.transport.Listener;
import io.sippush.internal.sip.transport.Tls;
import io.sippush.internal.sip.transport.Transport;
import io.sippush.internal.sip.transport.TransportAddress;
import io.sippush.testcore.internal.Core;
import io.sippush.testcore.internal.CoreSettings;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.Stream;
import javax.net.ssl.SSLContext;

/**
 * A SIP core that treats an application server as an S-CSCF does: registrar with GRUUs, forking
 * proxy with caller preferences, asserted identities, third-party REGISTER and reg-event.
 *
 * <p>It is for tests: whoever is not a registered terminal may assert any identity. Thread-safe.
 */
public final class TestCore implements AutoCloseable {
  private static final Duration PATIENCE = Duration.ofSeconds(20);

  /** Each terminal may have one. */
  private static final int MAX_CONNECTIONS = 65_536;

  private final SipEndpoint endpoint;
  private final Core core;
  private final Faults faults;
  private final Traffic traffic;
  private final String domain;

  private TestCore(Builder builder) throws IOException {
    domain = builder.domain;
    traffic = new Traffic(builder.listener);
    endpoint =
        SipEndpoint.open(
            builder
                .endpoint
                .listen(builder.listeners())
                .trusted(source -> true)
                .maxTrustedConnections(MAX_CONNECTIONS)
                .tap(traffic));
    core =
        new Core(
            endpoint,
            new CoreSettings(
                domain,
                Map.copyOf(builder.passwords),
                builder.algorithm,
                List.copyOf(builder.implicitSets),
                builder.minExpires,
                builder.maxExpires,
                builder.gruus));
    faults = new Faults(endpoint.loop(), core);
    endpoint.start(faults);
  }

  public static Builder builder() {
    return new Builder();
  }

  public String domain() {
    return domain;
  }

  /** The URI to give an agent as its core; UDP unless the core listens on TCP first. */
  public String uri() {
    return endpoint.listeners().get(0).bound().toUri().toString();
  }

  /** The URI for {@code udp}, {@code tcp} or {@code tls}. */
  public String uri(String transport) {
    return endpoint.listeners().stream()
        .map(Listener::bound)
        .filter(bound -> bound.transport() == Transport.parse(transport))
        .findFirst()
        .orElseThrow(() -> new IllegalArgumentException("the core does not listen on " + transport))
        .toUri()
        .toString();
  }

  /**
   * Attaches an application server, as initial filter criteria would: it gets third-party REGISTER,
   * and the requests for its identity.
   *
   * @param address such as {@code udp://127.0.0.1:5070} or {@code sip:127.0.0.1:5070}
   */
  public void attach(String identity, String address) {
    Identity server = Identity.of(identity);
    SipUri hop = Addresses.nextHop(address);
    run(() -> core.attach(server, hop));
  }

  /** Removes a user's registration as the network would, telling all but the terminals. */
  public void deregister(String identity) {
    Identity user = Identity.of(identity);
    run(() -> core.deregister(user));
  }

  /** Forgets all registrations and subscriptions and tells nobody, as a crash would. */
  public void restart() {
    run(core::forgetEverything);
  }

  /** Scripts a fault. Where several fit a message, the oldest applies. */
  public void inject(Fault fault) {
    faults.add(fault);
  }

  public void clearFaults() {
    faults.clear();
  }

  /** The last 10,000 messages, oldest first, dropped ones included. */
  public List<Packet> traffic() {
    return traffic.all();
  }

  public void clearTraffic() {
    traffic.clear();
  }

  /** The first recorded message that fits. Throws an AssertionError if none comes in 20 seconds. */
  public Packet await(Predicate<Packet> wanted) throws InterruptedException {
    return traffic
        .await(wanted, PATIENCE)
        .orElseThrow(() -> new AssertionError("no such message came; there were: " + traffic()));
  }

  private void run(Runnable change) {
    endpoint
        .loop()
        .call(
            () -> {
              change.run();
              return true;
            })
        .join();
  }

  @Override
  public void close() {
    endpoint.close();
  }

  /** Settings. All are optional. */
  public static final class Builder {
    final EndpointSettings endpoint = new EndpointSettings("test-core");
    private final List<TransportAddress> listen = new ArrayList<>();
    private final Map<Identity, String> passwords = new HashMap<>();
    private final List<List<Identity>> implicitSets = new ArrayList<>();
    private String domain = "example.test";
    private String algorithm = "SHA-256";
    private Duration minExpires = Duration.ofSeconds(1);
    private Duration maxExpires = Duration.ofDays(7);
    private boolean gruus = true;
    private boolean tls;
    private Consumer<Packet> listener = packet -> {};

    private Builder() {}

    /** Default: {@code example.test}. */
    public Builder domain(String name) {
      domain = SipUri.parse("sip:" + name).host().toLowerCase(Locale.ROOT);
      return this;
    }

    /**
     * Adds listeners such as {@code udp://127.0.0.1:5060}. Default: a free loopback port, UDP and
     * TCP.
     */
    public Builder listen(String... addresses) {
      Arrays.stream(addresses).map(TransportAddress::parse).forEach(listen::add);
      return this;
    }

    /**
     * The certificate for {@code tls://} listeners, which ask their clients for none. The default
     * listeners then include one, whose {@linkplain TestCore#uri(String) URI} names {@code
     * localhost}.
     */
    public Builder tls(SSLContext context) {
      endpoint.tls(new Tls(context, Set.of(), false));
      tls = true;
      return this;
    }

    private List<TransportAddress> listeners() {
      InetAddress loopback = InetAddress.getLoopbackAddress();
      List<TransportAddress> usual = new ArrayList<>(Addresses.anyPort(loopback));
      if (tls) {
        usual.add(new TransportAddress(Transport.TLS, new InetSocketAddress(loopback, 0)));
      }
      return listen.isEmpty() ? usual : listen;
    }

    /** Makes this user prove a password by Digest in order to register. */
    public Builder password(String identity, String password) {
      passwords.put(Identity.of(identity), password);
      return this;
    }

    /** {@code SHA-256}, the default, or {@code MD5}. */
    public Builder digestAlgorithm(String name) {
      algorithm = name.toUpperCase(Locale.ROOT);
      if (!Set.of("SHA-256", "MD5").contains(algorithm)) {
        throw new IllegalArgumentException("the Digest algorithm is SHA-256 or MD5, not " + name);
      }
      return this;
    }

    /** Makes identities one user: registering any registers all. The first is the default one. */
    public Builder implicitSet(String first, String... others) {
      implicitSets.add(
          Stream.concat(Stream.of(first), Arrays.stream(others)).map(Identity::of).toList());
      return this;
    }

    /** A registration shorter than {@code least} gets 423; one longer than {@code most} is cut. */
    public Builder expires(Duration least, Duration most) {
      minExpires = least;
      maxExpires = most;
      return this;
    }

    /** Plays a core that does not know RFC 5627. */
    public Builder withoutGruus() {
      gruus = false;
      return this;
    }

    /** Sees each message as it passes. It runs on the core's thread and must not block. */
    public Builder onPacket(Consumer<Packet> observer) {
      listener = observer;
      return this;
    }

    public TestCore start() throws IOException {
      return new TestCore(this);
    }
  }
}
