package io.sippush.msrp;

import io.netty.bootstrap.Bootstrap;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.group.ChannelGroup;
import io.netty.channel.group.DefaultChannelGroup;
import io.netty.channel.socket.SocketChannel;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.channel.socket.nio.NioSocketChannel;
import io.netty.handler.ssl.SslHandler;
import io.sippush.msrp.internal.MsrpUri;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Predicate;
import javax.net.ssl.SSLEngine;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Accepts and opens connections. */
final class Network {
  /**
   * Where to connect.
   *
   * @param tlsName the name that the certificate must bear, unless there is a pin
   * @param pin the certificate's fingerprint, or an empty string
   */
  record Target(String host, int port, String tlsName, String pin) {
    static Target of(MsrpUri uri) {
      return new Target(uri.host(), uri.portOrDefault(), uri.host(), "");
    }
  }

  private static final Logger log = LoggerFactory.getLogger(Network.class);
  private static final int BACKLOG = 4096;
  private static final int MAX_ADDRESSES = 4;

  private final Settings settings;
  private final Threads threads;
  private final Set<Connection> connections = ConcurrentHashMap.newKeySet();
  private final ChannelGroup channels;
  private volatile Optional<InetSocketAddress> localAddress = Optional.empty();

  Network(Settings settings, Threads threads) {
    this.settings = settings;
    this.threads = threads;
    this.channels = new DefaultChannelGroup(threads.loops.next(), true);
  }

  void start(Engine engine) throws IOException {
    InetSocketAddress listen = settings.listen();
    if (listen == null) {
      return;
    }
    ChannelFuture bound =
        new ServerBootstrap()
            .group(threads.loops)
            .channel(NioServerSocketChannel.class)
            .option(ChannelOption.SO_BACKLOG, BACKLOG)
            .childHandler(initializer(channel -> accept(engine, channel)))
            .bind(listen)
            .awaitUninterruptibly();
    if (!bound.isSuccess()) {
      throw new IOException(
          "Cannot listen for MSRP on " + listen + ": " + describe(bound.cause()), bound.cause());
    }
    channels.add(bound.channel());
    localAddress = Optional.of((InetSocketAddress) bound.channel().localAddress());
  }

  Optional<InetSocketAddress> localAddress() {
    return localAddress;
  }

  int connectionCount() {
    return connections.size();
  }

  /** Closes every socket, and any that is opened later. */
  void close() {
    var closed = channels.close();
    if (!threads.includesCaller()) {
      closed.awaitUninterruptibly(Threads.STOP_MILLIS);
      // A loop tells the sessions of a closed socket, and frees its port, only in its next round.
      threads.loops.forEach(
          loop ->
              loop.schedule(() -> {}, 1, TimeUnit.MILLISECONDS)
                  .awaitUninterruptibly(Threads.STOP_MILLIS));
    }
  }

  void tick() {
    connections.forEach(Connection::tick);
  }

  private void accept(Engine engine, SocketChannel channel) {
    if (connections.size() >= settings.limits().maxConnections) {
      log.debug("Turned {} away: too many connections", channel.remoteAddress());
      channel.close();
      return;
    }
    Tls tls = settings.tls();
    install(engine, channel, tls == null ? null : tls.server(), true);
  }

  private Connection install(
      Engine engine, SocketChannel channel, @Nullable SSLEngine ssl, boolean accepted) {
    if (ssl != null) {
      SslHandler handler = new SslHandler(ssl, threads.workers);
      handler.setHandshakeTimeoutMillis(settings.limits().bindTimeout.toMillis());
      channel.pipeline().addLast(handler);
    }
    Connection connection = Connection.install(engine, channel, accepted);
    connections.add(connection);
    channels.add(channel);
    channel.closeFuture().addListener(closed -> connections.remove(connection));
    return connection;
  }

  /** Connects to the very address that the guard has passed, so a second look-up cannot fool it. */
  CompletableFuture<Connection> connect(
      Engine engine, Target target, Predicate<InetAddress> guard) {
    return CompletableFuture.supplyAsync(() -> resolve(target.host(), guard), threads.resolvers)
        .thenCompose(
            addresses -> {
              CompletableFuture<Connection> first = dial(engine, addresses.get(0), target);
              for (InetAddress next : addresses.subList(1, addresses.size())) {
                first = first.exceptionallyCompose(failure -> dial(engine, next, target));
              }
              return first;
            });
  }

  private List<InetAddress> resolve(String host, Predicate<InetAddress> guard) {
    try {
      List<InetAddress> allowed =
          settings.resolver().resolve(host).stream().filter(guard).limit(MAX_ADDRESSES).toList();
      if (allowed.isEmpty()) {
        throw new IOException("Connections to " + host + " are not allowed");
      }
      return allowed;
    } catch (IOException e) {
      throw new CompletionException(e);
    }
  }

  private CompletableFuture<Connection> dial(Engine engine, InetAddress address, Target target) {
    if (engine.isClosed()) {
      return CompletableFuture.failedFuture(new IOException("The MSRP endpoint is closed"));
    }
    Tls tls = settings.tls();
    SSLEngine ssl = tls == null ? null : tls.client(target.tlsName(), target.port(), target.pin());
    CompletableFuture<Connection> installed = new CompletableFuture<>();
    CompletableFuture<Connection> ready = new CompletableFuture<>();
    int timeout = (int) Math.min(Integer.MAX_VALUE, settings.limits().bindTimeout.toMillis());
    ChannelFuture connected =
        new Bootstrap()
            .group(threads.loops)
            .channel(NioSocketChannel.class)
            .option(ChannelOption.CONNECT_TIMEOUT_MILLIS, timeout)
            .handler(
                initializer(channel -> installed.complete(install(engine, channel, ssl, false))))
            .connect(address, target.port());
    connected.addListener(
        done -> {
          if (done.isSuccess()) {
            installed.thenAccept(connection -> secure(connection, target.pin(), ready));
          } else {
            ready.completeExceptionally(done.cause());
          }
        });
    return ready;
  }

  private static void secure(
      Connection connection, String pin, CompletableFuture<Connection> ready) {
    SslHandler handler = connection.channel.pipeline().get(SslHandler.class);
    if (handler == null) {
      ready.complete(connection);
      return;
    }
    handler
        .handshakeFuture()
        .addListener(
            done -> {
              if (!done.isSuccess()) {
                ready.completeExceptionally(done.cause());
              } else if (connection.shows(pin)) {
                ready.complete(connection);
              } else {
                connection.channel.close();
                ready.completeExceptionally(
                    new IOException("The certificate does not match the SDP fingerprint"));
              }
            });
  }

  private static ChannelInitializer<SocketChannel> initializer(Consumer<SocketChannel> setUp) {
    return new ChannelInitializer<>() {
      @Override
      protected void initChannel(SocketChannel channel) {
        setUp.accept(channel);
      }
    };
  }

  static String describe(Throwable failure) {
    if (failure instanceof CompletionException && failure.getCause() != null) {
      return describe(failure.getCause());
    }
    return Objects.requireNonNullElse(failure.getMessage(), failure.getClass().getSimpleName());
  }
}
