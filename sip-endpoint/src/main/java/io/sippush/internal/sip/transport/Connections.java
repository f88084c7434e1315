package io.sippush.internal.sip.transport;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.netty.bootstrap.Bootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoop;
import io.netty.channel.WriteBufferWaterMark;
import io.netty.channel.group.ChannelGroup;
import io.netty.channel.socket.nio.NioSocketChannel;
import io.netty.handler.flush.FlushConsolidationHandler;
import io.netty.handler.ssl.SslHandler;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The open connections, in both directions. Used on the SIP thread only. */
final class Connections {
  /** Bytes that may wait for one slow peer before sending to it fails. */
  static final WriteBufferWaterMark BACKLOG = new WriteBufferWaterMark(4 << 20, 8 << 20);

  private static final int MAX_FROM_STRANGERS = 64;
  private static final int MAX_TO_CORES = 1024;
  private static final int MAX_TO_STRANGERS = 64;
  private static final int CONNECT_TIMEOUT_MILLIS = 4000;

  private final EventLoop loop;
  private final TransportSettings settings;
  private final MessageSink sink;
  private final Map<Key, CompletableFuture<SocketFlow>> byPeer = new HashMap<>();

  // Strangers have a pool of their own, so that a flood of them cannot push out the core.
  private final Set<SocketFlow> fromTrusted = new LinkedHashSet<>();
  private final Set<SocketFlow> fromStrangers = new LinkedHashSet<>();

  // The same holds for those that we open. One that is still being made has no value.
  private final Map<Channel, Optional<OutgoingConnection>> toCores = new HashMap<>();
  private final Map<Channel, Optional<OutgoingConnection>> toStrangers = new HashMap<>();
  private final Executor handshakes;
  private final ChannelGroup channels;

  /** A TLS connection serves only the name that it was checked for, and its bare address. */
  private record Key(TransportAddress peer, Optional<String> name) {}

  Connections(
      EventLoop loop,
      Executor handshakes,
      ChannelGroup channels,
      TransportSettings settings,
      MessageSink sink) {
    this.loop = loop;
    this.settings = settings;
    this.sink = sink;
    this.handshakes = handshakes;
    this.channels = channels;
  }

  /** The connection to a peer, opened if need be. With no listener, it goes by its own address. */
  CompletableFuture<SocketFlow> to(TransportAddress peer, Optional<Listener> listener) {
    Key key = new Key(peer, peer.certifiedName());
    CompletableFuture<SocketFlow> existing = byPeer.get(key);
    if (existing != null && !isRetired(existing)) {
      return existing;
    }
    boolean toCore = settings.coreOrTrusted().test(peer.address());
    Map<Channel, Optional<OutgoingConnection>> pool = toCore ? toCores : toStrangers;
    if (pool.size() >= (toCore ? MAX_TO_CORES : MAX_TO_STRANGERS) && !closeLongestUnused(pool)) {
      return CompletableFuture.failedFuture(new IOException("too many connections are in use"));
    }
    CompletableFuture<SocketFlow> opened = new CompletableFuture<>();
    byPeer.put(key, opened);

    ChannelFuture connecting =
        new Bootstrap()
            .group(loop)
            .channel(NioSocketChannel.class)
            .option(ChannelOption.CONNECT_TIMEOUT_MILLIS, CONNECT_TIMEOUT_MILLIS)
            .handler(new ChannelInboundHandlerAdapter())
            // From the listener's address: peers trust us by it.
            .connect(
                peer.socket(),
                listener.map(ours -> ours.bound().withPort(0).socket()).orElse(null));
    Channel channel = connecting.channel();
    channels.add(channel);
    pool.put(channel, Optional.empty());
    connecting.addListener(
        result -> {
          if (result.isSuccess()) {
            SocketFlow flow = open(channel, listener.orElseGet(() -> ownEnd(channel, peer)), peer);
            flow.outgoing = new OutgoingConnection(flow, toCore, settings.t1());
            channel.closeFuture().addListener(closed -> pool.remove(channel));
            secure(flow, tls -> tls.connectingTo(peer.socket(), handshakes))
                .thenApply(ready -> pool.replace(channel, Optional.ofNullable(ready.outgoing)))
                .whenComplete((ready, failure) -> connected(key, flow, opened, failure));
          } else {
            pool.remove(channel);
            connected(key, null, opened, result.cause());
          }
        });
    return opened;
  }

  private static Listener ownEnd(Channel channel, TransportAddress peer) {
    InetSocketAddress local = (InetSocketAddress) channel.localAddress();
    return new Listener(
        new TransportAddress(peer.transport(), local), TransportAddress.host(local.getAddress()));
  }

  private static boolean isRetired(CompletableFuture<SocketFlow> opened) {
    OutgoingConnection connection = opened.isDone() ? opened.join().outgoing : null;
    return connection != null && connection.isRetired();
  }

  private static boolean closeLongestUnused(Map<Channel, Optional<OutgoingConnection>> pool) {
    Optional<Channel> spare =
        pool.values().stream()
            .flatMap(Optional::stream)
            .filter(connection -> !connection.flow.isAwaited())
            .max(Comparator.comparingInt(OutgoingConnection::unusedFor))
            .map(connection -> connection.flow.channel());
    spare.ifPresent(pool::remove);
    spare.ifPresent(Channel::close);
    return spare.isPresent();
  }

  void closeRetired(TransportAddress peer) {
    Stream.concat(toCores.values().stream(), toStrangers.values().stream())
        .flatMap(Optional::stream)
        .filter(each -> each.isRetiredAndSilent() && each.flow.remote().equals(peer))
        .toList()
        .forEach(dead -> dead.flow.channel().close());
  }

  private void connected(
      Key key,
      @Nullable SocketFlow flow,
      CompletableFuture<SocketFlow> opened,
      @Nullable Throwable failure) {
    if (flow == null || failure != null) {
      byPeer.remove(key, opened);
      opened.completeExceptionally(requireNonNull(failure));
    } else {
      list(key, flow, opened);
      list(new Key(key.peer(), Optional.empty()), flow, opened);
      opened.complete(flow);
    }
  }

  private void list(Key key, SocketFlow flow, CompletableFuture<SocketFlow> opened) {
    byPeer.merge(key, opened, (listed, fresh) -> isRetired(listed) ? fresh : listed);
    flow.channel().closeFuture().addListener(closed -> byPeer.remove(key, opened));
  }

  /** Takes on a connection that a peer opened. */
  void accept(Channel channel, Listener listener) {
    TransportAddress peer =
        new TransportAddress(
            listener.bound().transport(), (InetSocketAddress) channel.remoteAddress());
    SocketFlow flow = open(channel, listener, peer);
    channels.add(channel);
    pool(flow);
    secure(flow, tls -> tls.accepting(handshakes))
        .thenRun(
            () -> {
              if (flow.isCertified()) {
                unpool(flow);
                pool(flow);
              }
              list(new Key(peer, Optional.empty()), flow, CompletableFuture.completedFuture(flow));
            });
    channel.closeFuture().addListener(closed -> unpool(flow));
  }

  /** In a full pool, the connection that has been silent for longest gives way. */
  private void pool(SocketFlow flow) {
    boolean trusted = flow.isCertified() || settings.trusted().test(flow.remote().address());
    Set<SocketFlow> pool = trusted ? fromTrusted : fromStrangers;
    if (pool.size() >= (trusted ? settings.maxTrustedConnections() : MAX_FROM_STRANGERS)) {
      SocketFlow longestSilent = pool.iterator().next();
      pool.remove(longestSilent);
      longestSilent.channel().close();
    }
    pool.add(flow);
  }

  private void unpool(SocketFlow flow) {
    fromTrusted.remove(flow);
    fromStrangers.remove(flow);
  }

  private void heardFrom(SocketFlow flow) {
    if (fromTrusted.remove(flow)) {
      fromTrusted.add(flow);
    }
  }

  private SocketFlow open(Channel channel, Listener listener, TransportAddress peer) {
    SocketFlow flow = new SocketFlow(channel, listener, peer, settings.tap());
    channel.config().setWriteBufferWaterMark(BACKLOG);
    channel.config().setOption(ChannelOption.SO_KEEPALIVE, true);
    channel
        .pipeline()
        .addLast(
            new FlushConsolidationHandler(256, true),
            new StreamReader(flow, sink, () -> heardFrom(flow), settings.t1().multipliedBy(64)));
    channel.closeFuture().addListener(closed -> flow.closed());
    return flow;
  }

  /** Completes when the connection can carry SIP: at once, or after its TLS handshake. */
  private CompletableFuture<SocketFlow> secure(SocketFlow flow, Function<Tls, SslHandler> role) {
    if (flow.remote().transport() != Transport.TLS) {
      return CompletableFuture.completedFuture(flow);
    }
    Tls tls = settings.tls().orElseThrow();
    SslHandler handler = role.apply(tls);
    CompletableFuture<SocketFlow> ready = new CompletableFuture<>();
    // Asked at the first message, which can be read before the handshake's listeners have run.
    flow.certifyBy(() -> tls.vouchesFor(handler.engine().getSession()));
    handler
        .handshakeFuture()
        .addListener(
            done -> {
              if (done.isSuccess()) {
                ready.complete(flow);
              } else {
                ready.completeExceptionally(
                    new IOException(
                        "the TLS handshake failed: "
                            + requireNonNullElse(done.cause().getMessage(), "the peer hung up")));
              }
            });
    flow.channel().pipeline().addFirst(handler);
    return ready;
  }
}
