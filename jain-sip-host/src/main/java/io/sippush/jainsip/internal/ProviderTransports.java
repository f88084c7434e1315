package io.sippush.jainsip.internal;

import io.sippush.gruu.Identity;
import io.sippush.internal.sip.SipLoop;
import io.sippush.internal.sip.Threads;
import io.sippush.internal.sip.transaction.TransactionLayer;
import io.sippush.internal.sip.transport.Flow;
import io.sippush.internal.sip.transport.Listener;
import io.sippush.internal.sip.transport.MessageSink;
import io.sippush.internal.sip.transport.Transport;
import io.sippush.internal.sip.transport.TransportAddress;
import io.sippush.internal.sip.transport.TransportSettings;
import io.sippush.internal.sip.transport.Transports;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.EventObject;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import javax.sip.ListeningPoint;
import javax.sip.SipProvider;

/** The transport layer of a hosted sender: the listening points of the embedder's provider. */
public final class ProviderTransports implements Transports {
  final SipProvider provider;
  final SipLoop loop;
  final TransportSettings settings;
  final StackMessages messages = new StackMessages();
  final SendQueues queues;
  final ProviderTransactions transactions;
  private final List<Listener> listeners;
  private final OfferedEvents events;
  private volatile boolean started;
  private volatile boolean closed;

  public ProviderTransports(
      SipProvider provider,
      Identity identity,
      SipLoop loop,
      TransportSettings settings,
      MessageSink sink)
      throws IOException {
    this.provider = provider;
    this.loop = loop;
    this.settings = settings;
    this.listeners = listenersOf(provider, settings);
    this.queues = new SendQueues(settings.coreOrTrusted());
    this.transactions = new ProviderTransactions(this, loop, settings.t1());
    this.events = new OfferedEvents(this, identity, sink);
  }

  private static List<Listener> listenersOf(SipProvider provider, TransportSettings settings)
      throws IOException {
    List<Listener> found = new ArrayList<>();
    for (Transport transport : Transport.values()) {
      ListeningPoint point = provider.getListeningPoint(transport.name());
      if (point != null) {
        InetAddress address = InetAddress.getByName(point.getIPAddress());
        found.add(
            new Listener(
                new TransportAddress(transport, new InetSocketAddress(address, point.getPort())),
                settings.advertisedHost().apply(address)));
      }
    }
    if (found.isEmpty()) {
      throw new IllegalStateException("the provider has no listening point for UDP, TCP or TLS");
    }
    return List.copyOf(found);
  }

  public TransactionLayer transactions() {
    return transactions;
  }

  /** Whether the event is the sender's. Called on the stack's threads. */
  public boolean offer(EventObject event) {
    return provider.equals(event.getSource()) && events.offer(event, started && !closed);
  }

  public boolean isClosed() {
    return closed;
  }

  @Override
  public void start() {
    started = true;
  }

  @Override
  public List<Listener> listeners() {
    return listeners;
  }

  @Override
  public List<Transport> usable() {
    return listeners.stream().map(listener -> listener.bound().transport()).toList();
  }

  @Override
  public CompletableFuture<Flow> to(TransportAddress peer) {
    return listenerFor(peer.transport(), Optional.of(peer.address()))
        .filter(listener -> listener.bound().transport() == peer.transport())
        .map(
            listener ->
                CompletableFuture.<Flow>completedFuture(
                    new ProviderFlow(this, listener, peer, null)))
        .orElseGet(
            () ->
                CompletableFuture.failedFuture(
                    new IOException(
                        "the provider has no listening point of that transport and IP version")));
  }

  @Override
  public void close() {
    closed = true;
    if (!loop.isCurrentThread()) {
      // The endpoint is ending its requests there, and their transactions must end with them.
      Threads.awaitQuietly(loop.call(() -> true), Duration.ofSeconds(1));
    }
    queues.close();
    transactions.calls.forgetAll();
  }
}
