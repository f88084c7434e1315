package io.sippush.msrp;

import io.sippush.msrp.internal.MediaTypes;
import io.sippush.msrp.internal.MsrpUri;
import io.sippush.msrp.internal.Sdp;
import io.sippush.msrp.internal.Text;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyStore;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import java.util.function.Predicate;
import javax.net.ssl.SSLContext;
import org.jspecify.annotations.Nullable;

/**
 * An MSRP endpoint: one optional listening port, a fixed number of threads, and any number of
 * sessions. It writes and reads SDP; the caller carries it, usually in SIP. Thread-safe.
 *
 * <p>Only {@link Builder#build} and {@link #close} block. Futures complete and callbacks run on the
 * endpoint's few workers, which also serve the disk, so move long work elsewhere.
 */
public final class MsrpEndpoint implements AutoCloseable {
  /** Turns a host name or address literal into addresses. It may block. */
  @FunctionalInterface
  public interface Resolver {
    List<InetAddress> resolve(String host) throws UnknownHostException;
  }

  private final Engine engine;

  private MsrpEndpoint(Engine engine) {
    this.engine = engine;
  }

  public static Builder builder() {
    return new Builder();
  }

  /** Returns the address that the listener is bound to, if there is one. */
  public Optional<InetSocketAddress> localAddress() {
    return engine.network.localAddress();
  }

  /**
   * Offers to push files, one m= line each. The future fails if a file cannot be read, the relay
   * turns us away, or the endpoint is full or closed.
   */
  public CompletableFuture<FileOffer> offer(List<OutgoingFile> files) {
    if (files.isEmpty() || files.size() > Sdp.MAX_MEDIA) {
      throw new IllegalArgumentException("An offer holds 1 to " + Sdp.MAX_MEDIA + " files");
    }
    return FileSending.offer(engine, List.copyOf(files));
  }

  /** Offers a session for messages in both directions. */
  public CompletableFuture<MessageOffer> offerMessages(
      List<String> acceptTypes, FileHandler handler) {
    return Messaging.offer(engine, MediaTypes.checkedPatterns(acceptTypes), handler);
  }

  /**
   * Reads a peer's offer. Nothing is reserved until it is answered.
   *
   * @param acceptTypes what we can take, such as {@code image/png}, {@code text/*} or {@code *}
   */
  public IncomingOffer readOffer(byte[] sdp, List<String> acceptTypes) throws SdpException {
    return new IncomingOffer(engine, Exchange.parse(sdp), MediaTypes.checkedPatterns(acceptTypes));
  }

  /** Returns the number of m= lines that are open. */
  public int sessionCount() {
    return engine.sessionCount();
  }

  public int connectionCount() {
    return engine.network.connectionCount();
  }

  /** Ends every session, deletes the spooled files and waits for the threads to stop. */
  @Override
  public void close() {
    engine.close();
  }

  /** Settings for an endpoint. All are optional. */
  public static final class Builder {
    private static final int USUAL_EVENT_LOOPS =
        Math.min(4, Runtime.getRuntime().availableProcessors());
    private static final int USUAL_WORKERS = 4;

    private @Nullable InetSocketAddress listen;
    private @Nullable String advertisedHost;
    private int advertisedPort;
    private Resolver resolver = host -> List.of(InetAddress.getAllByName(host));
    private Predicate<InetAddress> guard =
        address ->
            !address.isAnyLocalAddress()
                && !address.isLinkLocalAddress()
                && !address.isMulticastAddress();
    private @Nullable SSLContext authorities;
    private KeyStore.@Nullable PrivateKeyEntry identity;
    private Relay.@Nullable Account relay;
    private boolean matchSessionIdOnly;
    private boolean offerActpass;
    private Path spool = Path.of(System.getProperty("java.io.tmpdir"));
    private MsrpLimits limits = MsrpLimits.defaults();
    private @Nullable Consumer<FrameTrace> tap;
    private int eventLoops = USUAL_EVENT_LOOPS;
    private int workers = USUAL_WORKERS;
    private boolean sharesThreads;
    private LongSupplier nanoTime = System::nanoTime;

    private Builder() {}

    /** Listens for all sessions on this address. Without it the endpoint only connects out. */
    public Builder listen(InetSocketAddress address) {
      listen = address;
      return this;
    }

    /** Sets the host to write in SDP. Default: the listening address, or else 127.0.0.1. */
    public Builder advertise(String host) {
      return advertise(host, 0);
    }

    /** Sets the host and port to write in SDP, for NAT. Port 0 stands for the listening port. */
    public Builder advertise(String host, int port) {
      String bare = host.replaceAll("^\\[|(%[\\w.-]+)?]?$", "");
      if (!bare.matches("[\\w.-]+|[\\p{XDigit}.]*:[\\p{XDigit}.]*:[\\p{XDigit}:.]*")
          || port < 0
          || port > 65535) {
        throw new IllegalArgumentException("Not a host and port: " + Text.safe(host) + " " + port);
      }
      advertisedHost = bare;
      advertisedPort = port;
      return this;
    }

    public Builder resolver(Resolver resolver) {
      this.resolver = resolver;
      return this;
    }

    /**
     * Decides which of the addresses that a peer's SDP resolves to may be connected to. Default:
     * all but wildcard, link-local and multicast addresses. Our own relay is not subject to it.
     */
    public Builder guard(Predicate<InetAddress> allowed) {
      guard = allowed;
      return this;
    }

    /**
     * Uses TLS for every session. A server must show a certificate that this context trusts, for
     * the host in its URI. A listener shows this context's certificate.
     */
    public Builder tls(SSLContext context) {
      authorities = context;
      return this;
    }

    /**
     * Uses TLS for every session, with this certificate and its fingerprint in our SDP. A peer
     * whose SDP has a fingerprint must show that certificate; other servers are checked as for
     * {@link #tls}.
     */
    public Builder tlsFingerprint(KeyStore.PrivateKeyEntry identity) {
      this.identity = identity;
      return this;
    }

    /** Sends and receives through a relay, such as {@code msrps://relay.example.net:2855;tcp}. */
    public Builder relay(String uri, String user, String password) {
      if (user.chars().anyMatch(Character::isISOControl)) {
        throw new IllegalArgumentException("The relay user holds a control character");
      }
      relay = new Relay.Account(MsrpUri.parse(uri), user, password);
      return this;
    }

    /**
     * Compares only the session ids of URIs, for networks whose middleboxes rewrite addresses, and
     * offers them {@code a=msrp-cema} (RFC 6714).
     */
    public Builder matchSessionIdOnly(boolean enabled) {
      matchSessionIdOnly = enabled;
      return this;
    }

    /** Offers files with {@code setup:actpass} (RFC 6135), not {@code passive} (SIP Push). */
    public Builder offerActpass(boolean enabled) {
      offerActpass = enabled;
      return this;
    }

    /** Sets the folder for incoming content. Default: the system's temporary folder. */
    public Builder spool(Path folder) {
      spool = folder;
      return this;
    }

    public Builder limits(MsrpLimits limits) {
      this.limits = limits;
      return this;
    }

    /** Reports each frame as it ends. The tap runs on an event loop and must not block. */
    public Builder wireTap(Consumer<FrameTrace> tap) {
      this.tap = tap;
      return this;
    }

    /**
     * Sets the thread counts. Default: an event loop for each core up to four, and four workers.
     */
    public Builder threads(int eventLoops, int workers) {
      if (eventLoops < 1 || workers < 1) {
        throw new IllegalArgumentException("An endpoint needs an event loop and a worker");
      }
      this.eventLoops = eventLoops;
      this.workers = workers;
      sharesThreads = false;
      return this;
    }

    /**
     * Runs on threads that all endpoints built this way share, and that end with the last of them.
     * This and {@link #threads} each undo the other.
     */
    public Builder sharedThreads() {
      eventLoops = USUAL_EVENT_LOOPS;
      workers = USUAL_WORKERS;
      sharesThreads = true;
      return this;
    }

    Builder nanoTime(LongSupplier nanoTime) {
      this.nanoTime = nanoTime;
      return this;
    }

    /** Starts the endpoint, or throws if the port cannot be bound or the spool folder be made. */
    public MsrpEndpoint build() throws IOException {
      Tls tls = authorities == null && identity == null ? null : new Tls(authorities, identity);
      if (relay != null && relay.uri().secure() != (tls != null)) {
        throw new IllegalStateException(
            "An msrps relay needs tls(), and tls() needs an msrps relay");
      }
      if (listen != null && listen.isUnresolved()) {
        throw new UnknownHostException("Cannot listen for MSRP on " + listen);
      }
      if (!Files.isDirectory(spool)) {
        Files.createDirectories(spool);
      }
      Settings settings =
          new Settings(
              listen,
              host(),
              advertisedPort,
              resolver,
              guard,
              tls,
              relay,
              matchSessionIdOnly,
              offerActpass,
              spool,
              limits,
              tap,
              eventLoops,
              workers,
              sharesThreads,
              nanoTime);
      return new MsrpEndpoint(Engine.start(settings));
    }

    private String host() {
      if (advertisedHost != null) {
        return advertisedHost;
      }
      if (listen == null) {
        return "127.0.0.1";
      }
      if (listen.getAddress().isAnyLocalAddress()) {
        throw new IllegalStateException(
            "MSRP listens on every address, so it needs one to advertise to peers");
      }
      return listen.getAddress().getHostAddress().replaceAll("%.*", "");
    }
  }
}
