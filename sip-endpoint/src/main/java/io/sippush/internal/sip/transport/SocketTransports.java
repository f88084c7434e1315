package io.sippush.internal.sip.transport;

import static java.util.Objects.requireNonNull;

import io.netty.bootstrap.Bootstrap;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoop;
import io.netty.channel.FixedRecvByteBufAllocator;
import io.netty.channel.group.ChannelGroup;
import io.netty.channel.group.DefaultChannelGroup;
import io.netty.channel.socket.nio.NioDatagramChannel;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.util.concurrent.Future;
import io.sippush.internal.sip.message.SipParser;
import java.io.IOException;
import java.net.BindException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** The transports on sockets of our own. */
public final class SocketTransports implements Transports {
  private static final int UDP_BUFFER = 4 << 20;
  private static final int FREE_PORT_TRIES = 16;
  private static final int CLOSING_MILLIS = 2000;

  private final EventLoop loop;
  private final TransportSettings settings;
  private final MessageSink sink;
  private final ChannelGroup channels;
  private final Connections connections;
  private final List<Listener> listeners;
  private final Map<Listener, Channel> sockets = new LinkedHashMap<>();

  /** Binds every listener, but reads nothing until {@link #start}. */
  public SocketTransports(
      EventLoop loop, Executor handshakes, TransportSettings settings, MessageSink sink)
      throws IOException {
    this.loop = loop;
    this.settings = settings;
    this.sink = sink;
    this.channels = new DefaultChannelGroup(loop, true);
    this.connections = new Connections(loop, handshakes, channels, settings, sink);
    boolean anyFree = settings.listen().stream().anyMatch(address -> address.port() == 0);
    for (int tries = 1; sockets.size() < settings.listen().size(); tries++) {
      try {
        bindAll();
      } catch (IOException e) {
        sockets.values().forEach(socket -> socket.close().awaitUninterruptibly());
        sockets.clear();
        if (!anyFree || tries == FREE_PORT_TRIES) {
          throw e;
        }
      }
    }
    listeners = List.copyOf(sockets.keySet());
    channels.addAll(sockets.values());
  }

  private void bindAll() throws IOException {
    Map<InetAddress, Integer> freePorts = new HashMap<>();
    for (TransportAddress wanted : settings.listen()) {
      // A request that outgrows UDP goes to the same port over TCP (RFC 3261 18.2.1).
      boolean sharesPort = wanted.port() == 0 && wanted.transport() != Transport.TLS;
      TransportAddress address =
          sharesPort ? wanted.withPort(freePorts.getOrDefault(wanted.address(), 0)) : wanted;
      ChannelFuture bound = bind(address).awaitUninterruptibly();
      if (!bound.isSuccess()) {
        BindException problem =
            new BindException(
                "cannot listen for SIP on " + address + ": " + bound.cause().getMessage());
        problem.initCause(bound.cause());
        throw problem;
      }
      int port = ((InetSocketAddress) bound.channel().localAddress()).getPort();
      if (sharesPort) {
        freePorts.put(wanted.address(), port);
      }
      sockets.put(
          new Listener(address.withPort(port), settings.advertisedHost().apply(address.address())),
          bound.channel());
    }
  }

  private ChannelFuture bind(TransportAddress address) {
    if (address.transport() == Transport.UDP) {
      return new Bootstrap()
          .group(loop)
          .channel(NioDatagramChannel.class)
          .option(ChannelOption.AUTO_READ, false)
          .option(ChannelOption.SO_RCVBUF, UDP_BUFFER)
          .option(ChannelOption.SO_SNDBUF, UDP_BUFFER)
          .option(ChannelOption.WRITE_BUFFER_WATER_MARK, Connections.BACKLOG)
          .option(
              ChannelOption.RECVBUF_ALLOCATOR,
              new FixedRecvByteBufAllocator(SipParser.MAX_MESSAGE_SIZE).maxMessagesPerRead(64))
          .handler(new ChannelInboundHandlerAdapter())
          .bind(address.socket());
    }
    return new ServerBootstrap()
        .group(loop)
        .channel(NioServerSocketChannel.class)
        .option(ChannelOption.AUTO_READ, false)
        .childHandler(
            new ChannelInitializer<>() {
              @Override
              protected void initChannel(Channel accepted) {
                sockets.forEach(
                    (listener, socket) -> {
                      if (socket.equals(accepted.parent())) {
                        connections.accept(accepted, listener);
                      }
                    });
              }
            })
        .bind(address.socket());
  }

  @Override
  public void start() {
    sockets.forEach(
        (listener, socket) -> {
          if (listener.bound().transport() == Transport.UDP) {
            socket
                .pipeline()
                .addLast(new DatagramReader(peer -> datagramFlow(listener, peer), sink));
          }
          socket.config().setAutoRead(true);
        });
  }

  @Override
  public List<Listener> listeners() {
    return listeners;
  }

  @Override
  public List<Transport> usable() {
    return Stream.of(
            settings.listen().stream().map(TransportAddress::transport).sorted(),
            Stream.of(Transport.TCP),
            settings.tls().stream().map(unused -> Transport.TLS))
        .flatMap(each -> each)
        .distinct()
        .toList();
  }

  @Override
  public CompletableFuture<SocketFlow> to(TransportAddress peer) {
    if (peer.transport() == Transport.TLS && settings.tls().isEmpty()) {
      return CompletableFuture.failedFuture(new IOException("TLS is not set up"));
    }
    if (peer.transport().isReliable() && settings.reachedOverOwnConnections()) {
      return connections.to(peer, Optional.empty());
    }
    Optional<Listener> listener = listenerFor(peer.transport(), Optional.of(peer.address()));
    if (listener.isEmpty()) {
      return CompletableFuture.failedFuture(
          new IOException("we have no listener of that transport and IP version"));
    }
    return peer.transport().isReliable()
        ? connections.to(peer, listener)
        : CompletableFuture.completedFuture(datagramFlow(listener.get(), peer.socket()));
  }

  @Override
  public void closeRetired(TransportAddress peer) {
    connections.closeRetired(peer);
  }

  @Override
  public void close() {
    if (loop.isShuttingDown()) {
      return;
    }
    Future<?> closed = channels.close();
    if (!loop.inEventLoop()) {
      closed.awaitUninterruptibly(CLOSING_MILLIS);
      // The system frees a port only when the selector has next run.
      loop.schedule(() -> {}, 1, TimeUnit.MILLISECONDS).awaitUninterruptibly(CLOSING_MILLIS);
    }
  }

  private SocketFlow datagramFlow(Listener listener, InetSocketAddress peer) {
    return new SocketFlow(
        requireNonNull(sockets.get(listener)),
        listener,
        new TransportAddress(Transport.UDP, peer),
        settings.tap());
  }
}
