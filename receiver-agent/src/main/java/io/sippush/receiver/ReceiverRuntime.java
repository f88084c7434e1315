package io.sippush.receiver;

import io.sippush.internal.http.AddressGuard;
import io.sippush.internal.http.AddressRange;
import io.sippush.internal.sip.Addresses;
import io.sippush.internal.sip.Addressing;
import io.sippush.internal.sip.CoreAddresses;
import io.sippush.internal.sip.Cores;
import io.sippush.internal.sip.Exchange;
import io.sippush.internal.sip.SipEndpoint;
import io.sippush.internal.sip.Threads;
import io.sippush.internal.sip.UserAgent;
import io.sippush.internal.sip.message.SipRequest;
import io.sippush.internal.sip.transport.TransportAddress;
import io.sippush.msrp.MsrpEndpoint;
import java.io.IOException;
import java.net.InetAddress;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BiFunction;
import java.util.function.Supplier;

/** Puts the parts of a receiver together, and takes them apart in the right order. */
final class ReceiverRuntime {
  private static final Duration PEER_PATIENCE = Duration.ofSeconds(2);

  final SipEndpoint endpoint;
  final Inbox inbox;
  final Registrant registrant;
  private final UserAgent agent;
  private final Deque<Runnable> closers;
  private final HandlerThreads workers;
  private final Duration handlerPatience;
  private final Map<Object, CompletableFuture<Registration>> promised = new ConcurrentHashMap<>();
  private final AtomicBoolean closed = new AtomicBoolean();

  static ReceiverRuntime start(ReceiverSettings settings) throws IOException {
    settings.requireComplete();
    Deque<Runnable> closers = new ArrayDeque<>();
    try {
      return new ReceiverRuntime(settings, closers);
    } catch (IOException | RuntimeException e) {
      closers.forEach(Runnable::run);
      throw e;
    }
  }

  private ReceiverRuntime(ReceiverSettings settings, Deque<Runnable> closers) throws IOException {
    this.closers = closers;
    this.handlerPatience = settings.handlerPatience;
    List<InetAddress> atStart = Addresses.of(settings.cores, settings.dns);
    InetAddress own = Addresses.localToward(atStart.get(0));
    CoreAddresses cores = new CoreAddresses(atStart);
    List<AddressRange> trusted = List.copyOf(settings.trustedPeers);
    SharedThreads threads = SharedThreads.acquire();
    closers.push(threads::release);
    workers = new HandlerThreads(threads.handlers);
    boolean outbound = settings.usesOutbound();
    settings.tls().ifPresent(settings.endpoint::tls);
    endpoint =
        SipEndpoint.open(
            settings
                .endpoint
                .threads(threads.sip)
                .listen(settings.listeners(own))
                .reachedOverOwnConnections(outbound)
                .advertisedHost(
                    bound -> TransportAddress.host(bound.isAnyLocalAddress() ? own : bound))
                .dns(settings.dns)
                .coreAddresses(cores)
                .unguarded(new AddressGuard(settings.allowOutbound))
                .trusted(
                    trusted.isEmpty()
                        ? cores::hasHost
                        : source -> trusted.stream().anyMatch(range -> range.contains(source))));
    closers.push(endpoint::close);

    AddressGuard guard = new AddressGuard(settings.allowOutbound, cores::hasHost);
    MsrpEndpoint msrp = settings.openMsrp(own, guard);
    closers.push(msrp::close);

    Terminal terminal = settings.terminal();
    agent = new UserAgent(endpoint, List.of("gruu", "timer", "pref"));
    inbox =
        new Inbox(
            settings.applications,
            settings.trustedIdentities(),
            endpoint.loop(),
            workers,
            settings.maxWaiting);
    Cores proxies =
        new Cores(
            endpoint,
            Cores.Settings.inOrder(List.copyOf(settings.cores), terminal.user().requestUri()));
    BiFunction<SipRequest, Addressing, Exchange> requests =
        (request, addressing) ->
            proxies
                .route(Cores.Routing.addressed(addressing))
                .send(request, endpoint.transactionTimeout());
    Negotiator negotiator =
        new Negotiator(
            agent,
            terminal,
            request -> requests.apply(request, Addressing.NONE),
            List.copyOf(settings.senders));
    registrant =
        new Registrant(
            endpoint.timers(),
            terminal,
            requests,
            negotiator,
            inbox::resources,
            new Outbound(outbound, endpoint.timers()),
            settings);
    Fetcher fetcher =
        new Fetcher(threads.http, guard, settings, endpoint.timers(), endpoint.loop(), workers);
    agent.on("MESSAGE", new MessageReceiver(inbox, fetcher, settings.maxSize)::receive);
    agent.on(
        "INVITE",
        new SessionReceiver(agent, inbox, msrp, registrant::contact, workers, settings.maxSessions)
            ::receive);
    agent.on(
        "OPTIONS",
        incoming ->
            incoming.respond(
                negotiator.capabilities(
                    incoming.request(),
                    registrant.contact(incoming.listener()),
                    inbox.acceptTypes())));
    endpoint.start(agent);
    endpoint.loop().post(registrant::register);
  }

  /** Runs a step on the SIP thread, and completes its result away from it. */
  CompletableFuture<Registration> change(Supplier<CompletableFuture<Registration>> step) {
    CompletableFuture<Registration> result = new CompletableFuture<>();
    Object key = new Object();
    promised.put(key, result);
    result.whenComplete((registration, failure) -> promised.remove(key));
    if (closed.get()) {
      failAsClosed(result);
    }
    endpoint
        .loop()
        .call(step)
        .thenCompose(next -> next)
        .whenCompleteAsync(
            (registration, failure) -> {
              if (failure == null) {
                result.complete(registration);
              } else {
                result.completeExceptionally(Threads.cause(failure));
              }
            },
            workers);
    return result;
  }

  private static void failAsClosed(CompletableFuture<Registration> result) {
    result.completeExceptionally(new IOException("the receiver is closed"));
  }

  void close() {
    if (closed.compareAndSet(false, true)) {
      Threads.awaitQuietly(
          endpoint.loop().call(registrant::deregister).thenCompose(done -> done), PEER_PATIENCE);
      CompletableFuture<Boolean> drained =
          endpoint.loop().call(inbox::drain).thenCompose(done -> done);
      Threads.awaitQuietly(drained, handlerPatience);
      inbox.stopFetching();
      Threads.awaitQuietly(drained, PEER_PATIENCE);
      Threads.awaitQuietly(
          endpoint.loop().call(agent::endSessions).thenCompose(done -> done), PEER_PATIENCE);
      closers.forEach(Runnable::run);
      inbox.abandon();
      List.copyOf(promised.values()).forEach(ReceiverRuntime::failAsClosed);
    }
  }
}
