package io.sippush.receiver;

import io.sippush.featuretags.PushResource;
import io.sippush.gruu.Identity;
import io.sippush.gruu.internal.InstanceId;
import io.sippush.gruu.internal.SipUri;
import io.sippush.internal.http.AddressRange;
import io.sippush.internal.sip.Addresses;
import io.sippush.internal.sip.Credentials;
import io.sippush.internal.sip.transport.TransportAddress;
import io.sippush.msrp.MsrpEndpoint;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Predicate;
import javax.net.ssl.SSLContext;

/**
 * The Push Receiver Agent of OMA "Push using SIP": it registers, negotiates with its senders, and
 * hands each push to the application for its resource, once.
 *
 * <pre>{@code
 * PushReceiver receiver = PushReceiver.builder().identity("sip:bob@example.net").core("sip:pcscf.example.net")
 *     .sender("sip:psa@example.net").on("mms.ua", push -> show(push.bytes())).build();
 * receiver.registered().join();
 * }</pre>
 *
 * <p>Thread-safe. Only {@link Builder#build} and {@link #close} block.
 */
public final class PushReceiver implements AutoCloseable {
  private final ReceiverRuntime runtime;

  private PushReceiver(ReceiverRuntime runtime) {
    this.runtime = runtime;
  }

  public static Builder builder() {
    return new Builder();
  }

  /**
   * Completes when the receiver is registered and has asked its senders, or fails with an
   * IOException that says why the attempt under way did not work. The receiver keeps trying.
   */
  public CompletableFuture<Registration> registered() {
    return runtime.change(runtime.registrant::current);
  }

  /** Adds a resource or replaces its handler, then registers and negotiates again. */
  public CompletableFuture<Registration> on(String resourceId, PushHandler handler) {
    PushResource resource = PushResource.of(resourceId);
    Application application = new Application(handler);
    return runtime.change(
        () -> {
          runtime.inbox.add(resource, application);
          return runtime.registrant.register();
        });
  }

  /** Drops one resource and stays registered (SIP Push 6.1). */
  public CompletableFuture<Registration> drop(String resourceId) {
    PushResource resource = PushResource.of(resourceId);
    return runtime.change(
        () -> {
          runtime.inbox.remove(resource);
          return runtime.registrant.register();
        });
  }

  /** Registers again now, for example after the network has changed. */
  public CompletableFuture<Registration> refresh() {
    return runtime.change(runtime.registrant::register);
  }

  /**
   * The SIP addresses as bound, such as {@code udp://127.0.0.1:40000}. There are none if the
   * receiver is reached only over its own connection.
   */
  public List<String> sipAddresses() {
    return runtime.endpoint.listeners().stream()
        .map(listener -> listener.bound().toString())
        .toList();
  }

  /**
   * De-registers, gives handlers ten seconds for what was accepted, and closes its sockets. A
   * handler that is still running then is interrupted, so do not call this from one. The receivers
   * of a JVM share their threads, which end when the last is closed.
   */
  @Override
  public void close() {
    runtime.close();
  }

  /**
   * Settings. An identity, a core and whom to trust are required; a bad value is refused where it
   * is set.
   */
  public static final class Builder {
    final ReceiverSettings settings = new ReceiverSettings();

    private Builder() {}

    /** The sip: identity to register. */
    public Builder identity(String uri) {
      SipUri.parse(uri);
      settings.identity = Identity.of(uri);
      return this;
    }

    /**
     * Adds an outbound proxy, such as {@code sip:192.0.2.1;transport=tcp}. The first that can be
     * reached is used.
     */
    public Builder core(String uri) {
      settings.cores.add(Addresses.nextHop(uri));
      return this;
    }

    /** Adds a Push Sender Agent to negotiate with, and to take pushes from. */
    public Builder sender(String uri) {
      settings.senders.add(Identity.of(uri));
      return this;
    }

    /** Takes pushes from these asserted identities too, without negotiating. It must not block. */
    public Builder trustedSenders(Predicate<Identity> senders) {
      settings.trustedSenders = senders;
      return this;
    }

    /** Sets the application for a resource, such as {@code mms.ua}. */
    public Builder on(String resourceId, PushHandler handler) {
      settings.applications.put(PushResource.of(resourceId), new Application(handler));
      return this;
    }

    /** The user name and password for Digest (MD5, SHA-256 or SHA-512-256). */
    public Builder credentials(String user, String password) {
      settings.endpoint.credentials(
          new Credentials(ReceiverSettings.oneLine("the user name", user), password));
      return this;
    }

    /**
     * The URN that names this terminal for good, such as {@code urn:uuid:...}. The default is made
     * from the identity and this host's name, so two terminals of one user on one host must set it.
     */
    public Builder instanceId(String urn) {
      settings.instance = new InstanceId(urn.strip());
      return this;
    }

    /**
     * Adds SIP listeners such as {@code udp://192.0.2.4:5060}. Default: a free port, UDP and TCP.
     */
    public Builder listen(String... addresses) {
      Arrays.stream(addresses).map(TransportAddress::parse).forEach(settings.listen::add);
      return this;
    }

    /**
     * The authorities to trust for a core such as {@code tls://pcscf.example.net}, and our
     * certificate if it asks for one. Default: the JVM's. With no {@code tls://} listener, TLS
     * implies {@link #outbound}.
     */
    public Builder tls(SSLContext context) {
      settings.tls = context;
      return this;
    }

    /**
     * Takes pushes on the connection or UDP port that it registers from, keeps that open, and
     * registers again when it fails (RFC 5626). This is what a terminal behind NAT needs. Default:
     * off.
     */
    public Builder outbound(boolean enabled) {
      settings.outbound = enabled;
      return this;
    }

    /** Adds the addresses or CIDR blocks whose requests count. Default: those of the cores. */
    public Builder trustedPeers(String... ranges) {
      Arrays.stream(ranges).map(AddressRange::parse).forEach(settings.trustedPeers::add);
      return this;
    }

    /**
     * Adds private addresses that we may fetch from or open MSRP to. Those of the cores always
     * count.
     */
    public Builder allowOutbound(String... ranges) {
      Arrays.stream(ranges).map(AddressRange::parse).forEach(settings.allowOutbound::add);
      return this;
    }

    /** The lifetime to ask for. Default: one hour. */
    public Builder expires(Duration lifetime) {
      if (lifetime.toSeconds() < 1) {
        throw new IllegalArgumentException("a registration lasts at least one second");
      }
      settings.expires = lifetime;
      return this;
    }

    /**
     * How often to check, by an OPTIONS to ourselves, that the core still knows us. Default: two
     * minutes; zero for never.
     */
    public Builder keepAlive(Duration interval) {
      settings.keepAlive = interval;
      return this;
    }

    /** The User-Agent header: vendor, model and version. */
    public Builder userAgent(String text) {
      settings.userAgent = ReceiverSettings.oneLine("the user agent", text);
      return this;
    }

    /** The http URL of this terminal's UAProf. */
    public Builder profile(URI url) {
      settings.profile = url;
      return this;
    }

    /** Adds an IMS communication service identifier to register, as a plain URN. */
    public Builder icsi(String urn) {
      settings.icsis.add(ReceiverSettings.oneLine("the ICSI", urn));
      return this;
    }

    /** Adds an IMS application reference identifier to register, as a plain URN. */
    public Builder iari(String urn) {
      settings.iaris.add(ReceiverSettings.oneLine("the IARI", urn));
      return this;
    }

    /** The folder for content on its way in. Default: the system's temporary folder. */
    public Builder spool(Path folder) {
      settings.spool = folder;
      return this;
    }

    /** The largest content to take, in bytes. Default: 4 GiB. */
    public Builder maxSize(long bytes) {
      if (bytes < 1) {
        throw new IllegalArgumentException("maxSize must be at least 1");
      }
      settings.maxSize = bytes;
      return this;
    }

    /** Sets up MSRP: TLS, relay, limits. */
    public Builder msrp(Consumer<MsrpEndpoint.Builder> setUp) {
      settings.msrp = setUp;
      return this;
    }

    /**
     * Starts the receiver, which begins to register.
     *
     * @throws IOException if an address cannot be bound or a core's name be resolved
     * @throws IllegalStateException if a setting is missing
     */
    public PushReceiver build() throws IOException {
      return new PushReceiver(ReceiverRuntime.start(settings));
    }
  }
}
