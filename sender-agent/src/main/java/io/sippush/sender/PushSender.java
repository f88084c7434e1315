package io.sippush.sender;

import io.sippush.featuretags.PushResource;
import io.sippush.featuretags.internal.HeaderText;
import io.sippush.gruu.Identity;
import io.sippush.gruu.internal.SipUri;
import io.sippush.internal.http.AddressRange;
import io.sippush.internal.sip.Addresses;
import io.sippush.internal.sip.Credentials;
import io.sippush.internal.sip.LowerLayers;
import io.sippush.internal.sip.dispatch.Load;
import io.sippush.internal.sip.dispatch.Selector;
import io.sippush.internal.sip.transport.TransportAddress;
import io.sippush.msrp.MsrpEndpoint;
import io.sippush.sender.internal.Isc;
import io.sippush.sender.internal.SenderInternals;
import io.sippush.sender.internal.presence.PresenceNews;
import io.sippush.sender.internal.presence.SavedPresence;
import io.sippush.sender.internal.presence.UserPresence;
import jakarta.servlet.http.HttpServlet;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.URI;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import java.util.function.Predicate;
import javax.net.ssl.SSLContext;

/**
 * The Push Sender Agent of OMA "Push using SIP": it learns who is reachable, makes one delivery
 * attempt for each push, and reports the outcome. It stores nothing and does not retry.
 *
 * <pre>{@code
 * try (PushSender sender = PushSender.builder().identity("sip:psa@example.net").core("sip:scscf.example.net").build()) {
 *   Push push = Push.to("sip:bob@example.net").app("mms.ua").body("text/plain", bytes).build();
 *   Outcome outcome = sender.send(push).result().join().outcome();
 * }
 * }</pre>
 *
 * <p>Thread-safe. Only {@link Builder#build} and {@link #close} block.
 */
public final class PushSender implements AutoCloseable {
  private static final int MAX_TOGETHER = 16;

  final SenderRuntime runtime;

  static {
    SenderInternals.install(new ServerAccess());
  }

  PushSender(SenderRuntime runtime) {
    this.runtime = runtime;
  }

  public static Builder builder() {
    return new Builder();
  }

  /** Sends a push. Those to one target by MESSAGE arrive in the order in which they were sent. */
  public Delivery send(Push push) {
    return runtime.inFlight.send(List.of(push)).get(0);
  }

  /**
   * Sends up to 16 pushes in one session, as one file each; the receiver picks among them. They
   * must share a recipient and a resource, and cancelling one cancels all.
   */
  public List<Delivery> sendTogether(List<Push> pushes) {
    if (pushes.isEmpty() || pushes.size() > MAX_TOGETHER) {
      throw new IllegalArgumentException("a session carries 1 to " + MAX_TOGETHER + " pushes");
    }
    Push first = pushes.get(0);
    for (Push push : pushes) {
      if (!Objects.equals(push.user, first.user)
          || !Objects.equals(push.terminal, first.terminal)
          || !push.resource.equals(first.resource)) {
        throw new IllegalArgumentException(
            "pushes sent together must share a recipient and a resource");
      }
      if (push.wantsReply
          || push.content().source() instanceof Content.Source.Web
          || push.mode == Mode.PAGER
          || push.mode == Mode.INDIRECT) {
        throw new IllegalArgumentException(
            "pushes sent together need content of their own, a session mode, and no reply");
      }
    }
    return runtime.inFlight.send(pushes.stream().map(Push::inSession).toList());
  }

  /** What is known of a user now. */
  public Presence presence(Identity user) {
    return runtime.directory.presence(user);
  }

  /**
   * Subscribes to a user's registration state before there is a push to send (SIP Push B.1.3), for
   * a core that sends no third-party REGISTER. It lasts while the user is registered, or a day.
   */
  public void watch(Identity user) {
    runtime.endpoint.loop().post(() -> runtime.directory.hear(new PresenceNews.PushWaits(user)));
  }

  /**
   * Takes back what {@link Presence#save} gave before a restart, unless it has expired or there is
   * newer news. Subscriptions are renewed at 1,000 a second.
   *
   * @return a future that completes when the state is in effect
   * @throws IllegalArgumentException if the bytes are damaged, or from a later release
   */
  public CompletableFuture<Void> restore(byte[] saved) {
    UserPresence presence = SavedPresence.read(saved);
    return runtime
        .endpoint
        .loop()
        .call(
            () -> {
              runtime.directory.restore(presence);
              return presence;
            })
        .thenAcceptAsync(restored -> {}, runtime.callbacks);
  }

  /**
   * The state of the cores, and counts for monitoring. The future fails once the sender is closed.
   */
  public CompletableFuture<Statistics> statistics() {
    return runtime.statistics().whenCompleteAsync((statistics, failure) -> {}, runtime.callbacks);
  }

  /** The SIP addresses as bound, such as {@code udp://127.0.0.1:5070}. */
  public List<String> sipAddresses() {
    return runtime.endpoint.listeners().stream()
        .map(listener -> listener.bound().toString())
        .toList();
  }

  /** The MSRP address as bound. */
  public InetSocketAddress msrpAddress() {
    return runtime.msrp.localAddress().orElseThrow();
  }

  /** The URL under which terminals fetch indirect content. */
  public URI contentUrl() {
    return runtime.contentUrl;
  }

  /** The servlet for indirect content. Mount it at {@code /*} under {@link Builder#contentUrl}. */
  public HttpServlet contentServlet() {
    return runtime.contentServlet;
  }

  /**
   * Cancels what is under way, waits up to three seconds for peers, and ends every thread. Content
   * that terminals have been told to fetch is served for the {@linkplain Builder#fetchGrace grace}
   * first.
   */
  @Override
  public void close() {
    runtime.close();
  }

  /**
   * Settings. Only the identity and a core are required; a bad value is refused where it is set.
   */
  public static final class Builder {
    final SenderSettings settings = new SenderSettings();

    private Builder() {}

    /** Our own URI, for From and P-Asserted-Identity. */
    public Builder identity(String uri) {
      settings.identity = Identity.of(uri);
      return this;
    }

    /**
     * Adds a next hop for the requests that we start, such as {@code sip:192.0.2.1;transport=tcp}.
     */
    public Builder core(String uri) {
      settings.cores.add(Addresses.nextHop(uri));
      return this;
    }

    /** How to choose among several cores. Default: {@link CorePolicy#LEAST_LOADED}. */
    public Builder corePolicy(CorePolicy policy) {
      settings.selector = Selector.valueOf(policy.name());
      return this;
    }

    /**
     * Caps what each core gets; past the caps, requests wait their turn. A session counts until it
     * ends. Default: 10,000 in flight, and a rate of 0, which is no cap.
     */
    public Builder coreLimits(int inFlight, int perSecond) {
      settings.coreLimits = new Load.Limits(inFlight, Long.MAX_VALUE, perSecond);
      return this;
    }

    /** The name and password for a core that challenges our requests with Digest. */
    public Builder credentials(String user, String password) {
      if (user.isEmpty() || user.length() > 256 || HeaderText.hasControl(user)) {
        throw new IllegalArgumentException("the user name must be one line of 1 to 256 characters");
      }
      settings.endpoint.credentials(new Credentials(user, password));
      return this;
    }

    /** Adds name servers, as {@code address:port}, to ask instead of the system's. */
    public Builder dnsServers(String... addresses) {
      Arrays.stream(addresses).map(Addresses::socket).forEach(settings.dnsServers::add);
      return this;
    }

    /**
     * Our certificate and the authorities to trust, for {@code tls://} listeners and cores. Clients
     * must show a certificate too.
     */
    public Builder tls(SSLContext context) {
      settings.tls = context;
      return this;
    }

    /** Adds host names: a TLS peer whose certificate has one is trusted, whatever its address. */
    public Builder trustedCertificates(String... names) {
      Arrays.stream(names)
          .map(name -> name.strip().toLowerCase(Locale.ROOT))
          .forEach(settings.trustedCertificates::add);
      return this;
    }

    /** The IMS service's URN, for Accept-Contact and P-Asserted-Service (SIP Push Appendix D). */
    public Builder icsi(String urn) {
      settings.icsi = Optional.of(Isc.checkedUrn(urn));
      return this;
    }

    /** The IMS application's URN, for Accept-Contact. */
    public Builder iari(String urn) {
      settings.iari = Optional.of(Isc.checkedUrn(urn));
      return this;
    }

    /** Our network's name, for the orig-ioi of P-Charging-Vector (RFC 7315). */
    public Builder originatingIoi(String network) {
      settings.originatingIoi = Optional.of(Isc.checkedIoi(network));
      return this;
    }

    /** Adds URIs to preload as the Route of requests that we start. */
    public Builder route(String... uris) {
      Arrays.stream(uris).map(SipUri::parse).forEach(settings.route::add);
      return this;
    }

    /**
     * Puts {@code orig} on the last Route, or on one for the core, so that originating services
     * run.
     */
    public Builder originating(boolean enabled) {
      settings.originating = enabled;
      return this;
    }

    /** Sends to the S-CSCF that registered the user, where that is known, before any core. */
    public Builder preferServingCscf(boolean enabled) {
      settings.toServingCscf = enabled;
      return this;
    }

    /**
     * Whether to subscribe to users' registration state. Turn it off for a core that refuses
     * SUBSCRIBE, or passes it on to terminals. Default: on.
     */
    public Builder regEvent(boolean enabled) {
      settings.regEvent = enabled;
      return this;
    }

    /**
     * Adds SIP listeners such as {@code udp://192.0.2.2:5070}. Default: a free port, UDP and TCP.
     */
    public Builder listen(String... addresses) {
      Arrays.stream(addresses).map(TransportAddress::parse).forEach(settings.listen::add);
      return this;
    }

    /** The host by which peers reach us, where NAT makes it differ from the bound address. */
    public Builder advertise(String host) {
      settings.advertisedHost =
          SipUri.parse(
                  "sip:"
                      + (host.indexOf(':') >= 0 && !host.startsWith("[") ? "[" + host + "]" : host))
              .host();
      return this;
    }

    /**
     * Adds the addresses or CIDR blocks whose requests count. Default: those that the cores have at
     * the time.
     */
    public Builder trustedPeers(String... ranges) {
      Arrays.stream(ranges).map(AddressRange::parse).forEach(settings.trustedPeers::add);
      return this;
    }

    /** Which asserted identities may negotiate by OPTIONS; it must not block. Default: all. */
    public Builder trustedUsers(Predicate<Identity> users) {
      settings.trustedUsers = users;
      return this;
    }

    /** Adds the resources that we offer in negotiation. Default: whichever a terminal asks for. */
    public Builder resources(String... ids) {
      Arrays.stream(ids).map(PushResource::of).forEach(settings.resources::add);
      return this;
    }

    /**
     * Adds private or loopback addresses that a terminal may point us to, for UAProf, MSRP or a
     * Record-Route.
     */
    public Builder allowOutbound(String... ranges) {
      Arrays.stream(ranges).map(AddressRange::parse).forEach(settings.allowOutbound::add);
      return this;
    }

    /** Sets up MSRP: address, TLS, relay, limits. Default: a free port on the SIP address. */
    public Builder msrp(Consumer<MsrpEndpoint.Builder> setUp) {
      settings.msrp = setUp;
      return this;
    }

    /** The {@code host:port} of our HTTP server for indirect content. Default: a free port. */
    public Builder contentListen(String address) {
      settings.contentListen = Addresses.socket(address);
      return this;
    }

    /**
     * The URL under which terminals reach the content servlet. Without {@link #contentListen} no
     * server is started, and you mount {@link PushSender#contentServlet} there.
     */
    public Builder contentUrl(String url) {
      settings.contentUrl = URI.create(url.strip().replaceFirst("/+$", ""));
      Content.at("text/plain", settings.contentUrl);
      return this;
    }

    public Builder contentStore(ContentStore store) {
      settings.contentStore = store;
      return this;
    }

    /**
     * How long {@link PushSender#close} waits for indirect content to be fetched. Default: 10 s.
     */
    public Builder fetchGrace(Duration longest) {
      if (longest.isNegative() || longest.toDays() > 0) {
        throw new IllegalArgumentException("fetchGrace must be zero or more, and under a day");
      }
      settings.fetchGrace = longest;
      return this;
    }

    /** Hears every piece of news about a user, in order. A push that waits is worth a try then. */
    public Builder onPresence(Consumer<Presence> listener) {
      settings.onPresence = listener;
      return this;
    }

    /** Sees every SIP message and MSRP frame. It runs on a network thread and must not block. */
    public Builder onWire(Consumer<WireEvent> listener) {
      settings.onWire = listener;
      return this;
    }

    /** Where results complete and presence is announced. Default: threads of the sender's own. */
    public Builder callbackExecutor(Executor executor) {
      settings.callbacks = executor;
      return this;
    }

    /**
     * Past this many, a push is {@linkplain Outcome.Deferred deferred} at once. Default: 10,000.
     */
    public Builder maxInFlight(int pushes) {
      if (pushes < 1) {
        throw new IllegalArgumentException("maxInFlight must be at least 1");
      }
      settings.maxInFlight = pushes;
      return this;
    }

    /** How long a request may wait for its final response. Default and most for MESSAGE: 32 s. */
    public Builder requestTimeout(Duration timeout) {
      if (timeout.isNegative() || timeout.isZero()) {
        throw new IllegalArgumentException("requestTimeout must be above zero");
      }
      settings.requestTimeout = timeout;
      return this;
    }

    /**
     * Starts the sender.
     *
     * @throws IOException if an address cannot be bound or a core's name be resolved
     * @throws IllegalStateException if a setting is missing
     */
    public PushSender build() throws IOException {
      return new PushSender(SenderRuntime.start(settings, identity -> LowerLayers::own));
    }
  }
}
