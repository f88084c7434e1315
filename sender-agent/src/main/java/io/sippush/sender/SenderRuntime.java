package io.sippush.sender;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.sippush.gruu.Identity;
import io.sippush.internal.http.AddressGuard;
import io.sippush.internal.http.GuardedHttpClient;
import io.sippush.internal.sip.Cores;
import io.sippush.internal.sip.LowerLayers;
import io.sippush.internal.sip.SipEndpoint;
import io.sippush.internal.sip.Threads;
import io.sippush.internal.sip.UserAgent;
import io.sippush.msrp.MsrpEndpoint;
import io.sippush.sender.internal.Directory;
import io.sippush.sender.internal.LocalDirectory;
import io.sippush.sender.internal.Negotiator;
import io.sippush.sender.internal.Notifications;
import io.sippush.sender.internal.Origin;
import io.sippush.sender.internal.Profiles;
import jakarta.servlet.http.HttpServlet;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.time.Duration;
import java.time.InstantSource;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Puts the parts of a sender together, and takes them apart in the right order. */
final class SenderRuntime {
  private static final Logger LOG = LoggerFactory.getLogger(PushSender.class);
  private static final Duration CLOSING_PATIENCE = Duration.ofMillis(1500);

  final SipEndpoint endpoint;
  final MsrpEndpoint msrp;
  final Origin origin;
  final Directory directory;
  final InFlight inFlight;
  final HttpServlet contentServlet;
  final URI contentUrl;
  final Executor callbacks;
  final UserAgent agent;

  private final AnnouncedContent announced;
  private final Duration fetchGrace;
  private final Deque<Runnable> closers;
  private final AtomicBoolean closed = new AtomicBoolean();

  static SenderRuntime start(SenderSettings settings, Function<Identity, LowerLayers.Factory> lower)
      throws IOException {
    Identity identity = settings.identity;
    if (identity == null || settings.cores.isEmpty()) {
      throw new IllegalStateException(
          "a sender needs " + (identity == null ? "identity(...)" : "core(...)"));
    }
    Deque<Runnable> closers = new ArrayDeque<>();
    try {
      return new SenderRuntime(settings, identity, lower.apply(identity), closers);
    } catch (IOException | RuntimeException e) {
      closers.forEach(Runnable::run);
      if (e instanceof UncheckedIOException unchecked) {
        throw requireNonNull(unchecked.getCause());
      }
      throw e;
    }
  }

  private SenderRuntime(
      SenderSettings settings,
      Identity identity,
      LowerLayers.Factory lower,
      Deque<Runnable> closers)
      throws IOException {
    this.closers = closers;
    callbacks =
        settings.callbacks == null
            ? pool("push-results", 4, Integer.MAX_VALUE, closers)
            : settings.callbacks;
    Executor news =
        settings.callbacks == null
            ? pool("push-presence", 1, settings.maxWaitingNews, closers)
            : settings.callbacks;
    Executor readers =
        pool("push-readers", 2, Integer.MAX_VALUE, closers); // maxInFlight bounds both.

    AddressGuard guard = new AddressGuard(settings.allowOutbound);
    endpoint = settings.openEndpoint(guard, lower);
    closers.push(endpoint::close);
    GuardedHttpClient http = GuardedHttpClient.builder(guard).build();
    closers.push(http::close);
    InetAddress own = endpoint.listeners().get(0).bound().address();
    MsrpEndpoint.Builder media =
        MsrpEndpoint.builder().listen(new InetSocketAddress(own, 0)).guard(guard);
    if (settings.advertisedHost != null || own.isAnyLocalAddress()) {
      media.advertise(settings.hostOf(own));
    }
    Optional.ofNullable(settings.onWire).map(WireEvents::msrp).ifPresent(media::wireTap);
    settings.msrp.accept(media);
    msrp = media.build();
    closers.push(msrp::close);

    InstantSource clock = endpoint.timers()::now;
    announced =
        new AnnouncedContent(
            settings.contentStore == null ? new MemoryContentStore(clock) : settings.contentStore,
            endpoint.timers(),
            MemoryContentStore.MAX_ENTRIES);
    fetchGrace = settings.fetchGrace;
    contentServlet = new ContentServlet(announced, clock);
    contentUrl = serveContent(settings, own, contentServlet, closers);

    Cores.Settings cores =
        new Cores.Settings(
            List.copyOf(settings.cores),
            settings.selector,
            settings.coreLimits,
            identity.toString());
    origin = new Origin(endpoint, identity, cores, settings.isc(), settings.requestTimeout);
    Profiles profiles = new Profiles(http, readers, clock);
    Directory.Factory local =
        parts -> new LocalDirectory(parts, announcer(settings.onPresence, news));
    directory =
        requireNonNullElse(settings.directory, local)
            .open(new Directory.Parts(origin, profiles, settings.regEvent, settings.maxIdentities));
    agent = new UserAgent(endpoint, List.of("gruu", "timer", "pref"));
    agent.on(
        "OPTIONS",
        new Negotiator(
                agent, origin, directory, profiles, settings.resources, settings.trustedUsers)
            ::negotiate);
    agent.on("REGISTER", directory::register);
    agent.on("NOTIFY", new Notifications(origin, directory)::notified);
    Courier courier =
        new Courier(
            origin,
            directory,
            new Pager(origin, new PagerMessages(origin, announced, contentUrl, endpoint.timers())),
            new Sessions(origin, agent, msrp),
            readers);
    inFlight =
        new InFlight(
            endpoint.loop(), courier, callbacks, settings.maxInFlight, settings.awaitsFetches);
    endpoint.start(agent);
  }

  private static Executor pool(String name, int threads, int queue, Deque<Runnable> closers) {
    ExecutorService pool = Threads.pool(name, threads, queue);
    closers.push(pool::shutdown);
    return pool;
  }

  private static URI serveContent(
      SenderSettings settings, InetAddress own, HttpServlet servlet, Deque<Runnable> closers)
      throws IOException {
    if (settings.contentUrl != null && settings.contentListen == null) {
      return settings.contentUrl;
    }
    InetSocketAddress address =
        requireNonNullElse(settings.contentListen, new InetSocketAddress(own, 0));
    ContentServer server = new ContentServer(address, servlet);
    closers.push(server::close);
    return requireNonNullElse(
        settings.contentUrl,
        URI.create("http://" + settings.hostOf(address.getAddress()) + ":" + server.port()));
  }

  private static Consumer<Presence> announcer(
      @Nullable Consumer<Presence> listener, Executor executor) {
    if (listener == null) {
      return presence -> {};
    }
    return presence -> {
      try {
        executor.execute(() -> listener.accept(presence));
      } catch (RuntimeException e) {
        LOG.warn(
            "News of a user was lost: the presence listener failed or is too slow ({})",
            e.toString());
      }
    };
  }

  CompletableFuture<Statistics> statistics() {
    return endpoint
        .loop()
        .call(
            () ->
                new Statistics(
                    origin.cores().status().stream()
                        .map(
                            core ->
                                new Statistics.Core(
                                    core.address().toString(),
                                    core.problem(),
                                    core.requests(),
                                    core.bytes(),
                                    core.sent()))
                        .toList(),
                    directory.registeredUsers(),
                    directory.absentUsers(),
                    directory.subscriber().count(),
                    agent.sessionCount()));
  }

  void close() {
    if (closed.compareAndSet(false, true)) {
      CompletableFuture<?> cancelled = inFlight.cancelAll();
      if (!endpoint.loop().isCurrentThread()) {
        Threads.awaitQuietly(cancelled, CLOSING_PATIENCE);
        Threads.awaitQuietly(
            endpoint.loop().call(agent::endSessions).thenCompose(ended -> ended), CLOSING_PATIENCE);
        Threads.awaitQuietly(announced.allSettled(), fetchGrace);
      }
      closers.forEach(Runnable::run);
      announced.abandon();
      inFlight.abandonAll();
    }
  }
}
