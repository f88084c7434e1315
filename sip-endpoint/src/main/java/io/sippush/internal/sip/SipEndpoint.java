package io.sippush.internal.sip;

import static java.util.Objects.requireNonNull;

import io.sippush.gruu.internal.SipUri;
import io.sippush.internal.sip.jain.TransactionLayer;
import io.sippush.internal.sip.message.SipRequest;
import io.sippush.internal.sip.message.SipResponse;
import io.sippush.internal.sip.transport.Listener;
import io.sippush.internal.sip.transport.Transport;
import io.sippush.internal.sip.transport.TransportAddress;
import io.sippush.internal.sip.transport.TransportSettings;
import io.sippush.internal.sip.transport.Transports;
import java.io.IOException;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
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
  private final Timers timers;
  private final Duration t1;
  private final Locator locator;
  private final Transports transports;
  private final TransactionLayer transactions;
  private final Departures departures;
  private final Set<OutgoingRequest> pending = new HashSet<>();
  private volatile @Nullable RequestHandler handler;
  private boolean closed;

  private SipEndpoint(EndpointSettings settings, SipLoop loop) throws IOException {
    this.loop = loop;
    this.timers = settings.timers == null ? loop : loop.running(settings.timers);
    this.t1 = settings.t1;
    this.locator = new Locator(settings.name, settings.dns, settings.transports(), loop, timers);
    TransportSettings sockets =
        new TransportSettings(
            List.copyOf(settings.listen),
            settings.advertisedHost,
            settings.trusted,
            t1.multipliedBy(64),
            settings.tls,
            settings.tap);
    this.transports = new Transports(loop.netty(), sockets, new Arrivals(this, settings));
    this.transactions = new TransactionLayer(loop.netty(), t1);
    this.departures = new Departures(transports, locator);
  }

  /** Binds the listeners. Nothing is read until {@link #start}. */
  public static SipEndpoint open(EndpointSettings settings) throws IOException {
    if (settings.listen.isEmpty()) {
      throw new IllegalArgumentException("SIP needs an address to listen on");
    }
    if (settings.tls.isEmpty() && settings.transports().contains(Transport.TLS)) {
      throw new IllegalArgumentException("a tls:// listener needs a certificate");
    }
    SipLoop loop = new SipLoop(settings.name);
    try {
      return new SipEndpoint(settings, loop);
    } catch (IOException | RuntimeException e) {
      loop.stop();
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

  /** The route through the first of these next hops that can be reached. */
  public Route via(List<SipUri> hops) {
    return by(request -> departures.find(request, hops));
  }

  Route to(TransportAddress address) {
    return by(request -> departures.to(request, address));
  }

  private Route by(Function<SipRequest, CompletableFuture<Departure>> finder) {
    return (request, deadline, observer) -> {
      CompletableFuture<Departure> way =
          closed
              ? CompletableFuture.failedFuture(new IOException("the SIP endpoint is closed"))
              : finder.apply(request);
      return new OutgoingRequest(this, request, observer).begin(way, deadline);
    };
  }

  /** Sends a request, and gives it the usual time to be answered. */
  public CompletableFuture<SipResponse> send(SipRequest request, SipUri hop) {
    return via(List.of(hop)).send(request, transactionTimeout()).response();
  }

  /** Sends the ACK for a 2xx, which has no transaction. A lost one is asked for again. */
  public void sendAck(SipRequest ack, SipUri hop) {
    departures.find(ack, List.of(hop)).thenAccept(way -> way.flow().send(way.bytes(), lost -> {}));
  }

  /** How many transactions the stack holds. */
  public int transactionCount() {
    return transactions.clientTransactions() + transactions.serverTransactions();
  }

  /** Fails every request that still waits, closes the sockets and ends the threads. */
  @Override
  public void close() {
    loop.post(
        () -> {
          closed = true;
          List.copyOf(pending).forEach(request -> request.abandon("the SIP endpoint was closed"));
        });
    locator.close();
    loop.stop();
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

  Set<OutgoingRequest> pending() {
    return pending;
  }
}
