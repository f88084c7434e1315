package io.sippush.internal.server;

import io.sippush.internal.bearers.Bearers;
import io.sippush.internal.gateway.Gateway;
import io.sippush.internal.gateway.GatewayBuilder;
import io.sippush.internal.gateway.sip.SipBearer;
import io.sippush.internal.gateway.store.StoreException;
import io.sippush.internal.http.AddressGuard;
import io.sippush.internal.http.GuardedHttpClient;
import io.sippush.internal.server.config.Config;
import io.sippush.internal.server.http.BrowserGuard;
import io.sippush.internal.server.http.Door;
import io.sippush.internal.server.http.Gate;
import io.sippush.internal.server.http.HttpListener;
import io.sippush.internal.server.http.HttpTap;
import io.sippush.internal.server.http.Route;
import io.sippush.internal.server.monitor.Monitor;
import io.sippush.internal.server.pap.PapApi;
import io.sippush.internal.server.pap.PapResults;
import io.sippush.internal.server.rest.AdminApi;
import io.sippush.internal.server.rest.DirectoryApi;
import io.sippush.internal.server.rest.PushApi;
import io.sippush.internal.server.text.Words;
import io.sippush.internal.sip.SteadyClock;
import io.sippush.sender.PushSender;
import io.sippush.sender.WireEvent;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.net.URI;
import java.nio.file.FileSystemException;
import java.time.Clock;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.eclipse.jetty.ee10.servlet.ServletContextHandler;
import org.eclipse.jetty.ee10.servlet.ServletHolder;
import org.eclipse.jetty.server.Handler;
import org.jspecify.annotations.Nullable;

/** A running server. */
public final class PushServer implements AutoCloseable {
  private final Deque<Runnable> closers;
  private final @Nullable Consumer<WireEvent> tap;
  private final Gateway gateway;
  private final Upkeep upkeep;
  private final PushSender sender;
  private final Optional<Bearers> bearers;
  private final HttpListener api;
  private final HttpListener admin;
  private final List<Route> routes = new ArrayList<>();

  public static PushServer start(Config config) throws StartupException {
    return start(config, null);
  }

  /**
   * Starts a server, which takes pushes by the time this returns.
   *
   * @param tap sees its SIP, MSRP and HTTP traffic, and must not block
   */
  public static PushServer start(Config config, @Nullable Consumer<WireEvent> tap)
      throws StartupException {
    Deque<Runnable> closers = new ArrayDeque<>();
    boolean started = false;
    try {
      PushServer server = new PushServer(config, tap, closers);
      started = true;
      return server;
    } catch (FileSystemException e) {
      throw new StartupException(
          "cannot use " + e.getFile() + ": " + Words.cause(e) + ". Check data-dir.", e);
    } catch (IOException | UncheckedIOException | StoreException e) {
      throw new StartupException(withRemedy(String.valueOf(e.getMessage())), e);
    } finally {
      if (!started) {
        closers.forEach(Runnable::run);
      }
    }
  }

  /** The libraries say what failed, but know nothing of configuration keys. */
  private static String withRemedy(String message) {
    if (message.contains("listen for SIP")) {
      return message + ". Stop what uses the address, or change sip.listen.";
    } else if (message.contains("listen for MSRP")) {
      return message + ". Stop what uses the address, or change msrp.listen.";
    }
    return message.startsWith("DNS") ? message + ". Check sip.cores." : message;
  }

  private PushServer(Config config, @Nullable Consumer<WireEvent> tap, Deque<Runnable> closers)
      throws IOException {
    this.closers = closers;
    this.tap = tap;
    Clock clock = SteadyClock.SYSTEM;
    GuardedHttpClient http =
        GuardedHttpClient.builder(new AddressGuard(config.outboundAllow())).build();
    closers.push(http::close);
    Monitor monitor = new Monitor(config, clock);
    closers.push(monitor::close);
    // The folder comes first: a second server must hear of that, not of a port.
    GatewayBuilder opener =
        Gateway.builder(config.dataDir(), http)
            .settings(config.gateway())
            .format(PapResults.FORMAT, new PapResults())
            .listener(monitor);
    config.cluster().ifPresent(opener::cluster);
    gateway = opener.open();
    closers.push(gateway::close);
    DataFolder folder = new DataFolder(config.dataDir());
    upkeep = new Upkeep(config, gateway, folder);

    admin = bind(config.admin());
    api = bind(config.api());
    HttpListener content = bind(config.content());
    PushSender.Builder builder = Senders.builder(config, content.address());
    Stream.concat(Stream.ofNullable(tap), monitor.taps().stream())
        .reduce(Consumer::andThen)
        .ifPresent(builder::onWire);
    SipBearer bearer = new SipBearer(builder, gateway, clock);
    closers.push(bearer::close);
    sender = bearer.sender();
    bearers =
        config.bearers().isSipOnly()
            ? Optional.empty()
            : Optional.of(
                new Bearers(bearer, config.bearers(), config.sip().domain(), gateway, clock));
    bearers.ifPresent(all -> closers.push(all::close));

    PushApi pushes = new PushApi(gateway, config.gateway());
    routes.addAll(new AdminApi(gateway).routes());
    routes.addAll(new DirectoryApi(gateway.directory(), gateway.numbers()).routes());
    routes.addAll(upkeep.routes());
    List<Route> managing = new ArrayList<>(routes);
    managing.addAll(monitor.start(gateway, sender, pushes.submitRoute(), upkeep::isStale));
    admin.serve(
        new BrowserGuard(new Door(managing, upkeep.operatorGate()), config.watch().hosts()));
    serve(
        api,
        new Gate(
            (name, secret, source) -> gateway.authenticate(name, secret, source).orElseThrow()),
        pushes.routes(),
        new PapApi(gateway, config, clock).routes());
    content.serve(tapped(contentHandler()));
    folder.publish(new DataFolder.Listeners(api.url(), admin.url()));
    gateway.start(bearers.isPresent() ? bearers.get() : bearer);
    bearers.ifPresent(Bearers::start);

    CoreProbe probe = new CoreProbe(config.sip());
    closers.push(probe::close);
    probe.start();
  }

  private HttpListener bind(Config.Http settings) throws IOException {
    HttpListener listener = new HttpListener(settings);
    closers.push(listener::close);
    return listener;
  }

  private void serve(HttpListener listener, Gate gate, List<Route> some, List<Route> more) {
    List<Route> all = Stream.concat(some.stream(), more.stream()).toList();
    routes.addAll(all);
    listener.serve(tapped(new Door(all, gate)));
  }

  private Handler contentHandler() {
    ServletHolder holder = new ServletHolder(sender.contentServlet());
    holder.setAsyncSupported(true);
    ServletContextHandler context = new ServletContextHandler();
    context.addServlet(holder, "/*");
    return context;
  }

  private Handler tapped(Handler handler) {
    return tap == null ? handler : new HttpTap(handler, tap);
  }

  public Upkeep upkeep() {
    return upkeep;
  }

  public URI apiUrl() {
    return api.url();
  }

  public URI adminUrl() {
    return admin.url();
  }

  /** Where RADIUS accounting is bound, if it is on. */
  public Optional<InetSocketAddress> accountingAddress() {
    return bearers.flatMap(Bearers::accountingAddress);
  }

  /** For its SIP, MSRP and content addresses. */
  public PushSender sender() {
    return sender;
  }

  /** Those of both the API and the admin listener. */
  List<Route> routes() {
    return List.copyOf(routes);
  }

  /** Turns unready and refuses new pushes, lets attempts finish, and then stops listening. */
  @Override
  public synchronized void close() {
    if (!closers.isEmpty()) {
      gateway.close();
      closers.forEach(Runnable::run);
      closers.clear();
    }
  }
}
