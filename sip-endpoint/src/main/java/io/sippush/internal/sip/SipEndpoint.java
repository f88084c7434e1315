package io.sippush.internal.sip;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElseGet;

import io.sippush.gruu.internal.SipUri;
import io.sippush.internal.sip.message.SipRequest;
import io.sippush.internal.sip.message.SipResponse;
import io.sippush.internal.sip.transaction.TransactionLayer;
import io.sippush.internal.sip.transport.Listener;
import io.sippush.internal.sip.transport.TransportAddress;
import io.sippush.internal.sip.transport.TransportSettings;
import io.sippush.internal.sip.transport.Transports;
import java.io.IOException;
import java.net.InetAddress;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * SIP transports and transactions behind futures.
 *
 * <p>{@link #open}, {@link #start} and {@link #close} are for any other thread. Requests are sent
 * on the {@linkplain #loop() SIP thread}, and futures complete on it.
 */
public final class SipEndpoint implements AutoCloseable {
  /** The largest request for UDP (RFC 3261 18.1.1), and for MESSAGE at all (RFC 3428 section 8). */
  public static final int MAX_DATAGRAM_REQUEST = 1300;

  private final SipLoop loop;
  private final boolean ownsThreads;
  private final Timers timers;
  private final Duration t1;
  private final Locator locator;
  private final Transports transports;
  private final TransactionLayer transactions;
  private final Departures departures;
  private final NamedHops namedHops;
  private final CoreAddresses coreAddresses;
  private final Predicate<InetAddress> coreOrTrusted;
  private final Optional<Credentials> credentials;
  private final Set<OutgoingRequest> pending = new HashSet<>();

  /** The requests that wait for DNS, or for room at a core. */
  private final Set<FailoverExchange> queued = new HashSet<>();

  private volatile @Nullable RequestHandler handler;
  private boolean closed;

  private SipEndpoint(EndpointSettings settings, SipLoop loop, LowerLayers.Factory lower)
      throws IOException {
    this.loop = loop;
    this.ownsThreads = settings.threads == null;
    this.timers = settings.timers == null ? loop : loop.running(settings.timers);
    this.t1 = settings.t1;
    this.coreAddresses = settings.coreAddresses;
    this.coreOrTrusted = settings.trusted.or(coreAddresses::hasHost);
    this.credentials = settings.credentials;
    TransportSettings sockets =
        new TransportSettings(
            List.copyOf(settings.listen),
            settings.advertisedHost,
            settings.trusted,
            coreOrTrusted,
            t1,
            settings.tls,
            settings.tap,
            settings.reachedOverOwnConnections,
            settings.maxTrustedConnections);
    LowerLayers layers = lower.open(loop, sockets, new Arrivals(this, settings));
    this.transports = layers.transports();
    this.transactions = layers.transactions();
    this.locator = new Locator(settings.dns, transports.usable(), loop, timers);
    this.departures = new Departures(transports);
    this.namedHops = new NamedHops(this, settings);
  }

  /** Binds the listeners. Nothing is read until {@link #start}. */
  public static SipEndpoint open(EndpointSettings settings) throws IOException {
    return open(settings, LowerLayers::own);
  }

  public static SipEndpoint open(EndpointSettings settings, LowerLayers.Factory lower)
      throws IOException {
    SipThreads threads =
        requireNonNullElseGet(settings.threads, () -> new SipThreads(settings.name, 1));
    try {
      return new SipEndpoint(settings, new SipLoop(threads), lower);
    } catch (IOException | RuntimeException e) {
      if (settings.threads == null) {
        threads.close();
      }
      throw e;
    }
  }

  public void start(RequestHandler core) {
    handler = core;
    transports.start();
  }

  public SipLoop loop() {
    return loop;
  }

  /** The clock for expiries and refreshes. Its tasks run on the SIP thread. */
  public Timers timers() {
    return timers;
  }

  public List<Listener> listeners() {
    return transports.listeners();
  }

  /** The listener that belongs in the Contact of a request to this next hop. */
  public Listener listenerFor(SipUri hop) {
    return departures.listenerFor(hop);
  }

  /** The bytes that our Via adds to a request to this next hop. */
  public int viaSize(SipUri hop) {
    return departures.viaSize(hop);
  }

  Duration t1() {
    return t1;
  }

  /** 64*T1: how long RFC 3261 gives a transaction. */
  public Duration transactionTimeout() {
    return t1.multipliedBy(64);
  }

  /** About how many bytes a request gains if it is challenged. */
  public int credentialsSize(SipRequest request) {
    return credentials.map(ours -> ours.sizeIn(request)).orElse(0);
  }

  /** The route through one next hop, at the first of its addresses that is alive. */
  public Route via(NextHop hop) {
    return namedHops.route(hop);
  }

  /** Sends a request, and gives it the usual time to be answered. */
  public CompletableFuture<SipResponse> send(SipRequest request, NextHop hop) {
    return via(hop).send(request, transactionTimeout()).response();
  }

  /**
   * Sends the ACK for a 2xx, which has no transaction. The future completes when it has left, or
   * cannot.
   */
  public CompletableFuture<?> sendAck(SipRequest ack, NextHop hop) {
    return namedHops.sendAck(ack, hop);
  }

  /** How many transactions the stack holds. */
  public int transactionCount() {
    return transactions.clientTransactions() + transactions.serverTransactions();
  }

  /** Fails every request that still waits, closes the sockets and ends its own threads. */
  @Override
  public void close() {
    loop.post(
        () -> {
          closed = true;
          List.copyOf(queued).forEach(request -> request.fail("the SIP endpoint was closed"));
          List.copyOf(pending).forEach(request -> request.abandon("the SIP endpoint was closed"));
        });
    transports.close();
    loop.stop();
    if (ownsThreads) {
      loop.threads.close();
    }
  }

  RequestHandler handler() {
    return requireNonNull(handler);
  }

  boolean isClosed() {
    return closed;
  }

  Locator locator() {
    return locator;
  }

  Transports transports() {
    return transports;
  }

  TransactionLayer transactions() {
    return transactions;
  }

  Departures departures() {
    return departures;
  }

  CoreAddresses coreAddresses() {
    return coreAddresses;
  }

  /** A response to a challenge helps to guess the password, so no stranger gets one from us. */
  Optional<Credentials> credentialsFor(TransportAddress hop) {
    return credentials.filter(any -> coreOrTrusted.test(hop.address()));
  }

  Set<FailoverExchange> queued() {
    return queued;
  }

  Set<OutgoingRequest> pending() {
    return pending;
  }
}
