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
import io.netty.channel.socket.nio.NioSocketChannel;
import io.netty.handler.flush.FlushConsolidationHandler;
import io.netty.handler.ssl.SslHandler;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The open connections, in both directions. Used on the SIP thread only. */
final class Connections {
  /** Bytes that may wait for one slow peer before sending to it fails. */
  static final WriteBufferWaterMark BACKLOG = new WriteBufferWaterMark(4 << 20, 8 << 20);

  private static final int MAX_FROM_TRUSTED = 1024;
  private static final int MAX_FROM_STRANGERS = 64;
  private static final int CONNECT_TIMEOUT_MILLIS = 4000;

  private final EventLoop loop;
  private final TransportSettings settings;
  private final MessageSink sink;
  private final Map<Key, CompletableFuture<Flow>> byPeer = new HashMap<>();

  // Strangers have a pool of their own, so that a flood of them cannot push out the core.
  private final Set<Flow> fromTrusted = new LinkedHashSet<>();
  private final Set<Flow> fromStrangers = new LinkedHashSet<>();

  /** A TLS connection serves only the name that it was checked for, and its bare address. */
  private record Key(TransportAddress peer, Optional<String> name) {}

  Connections(EventLoop loop, TransportSettings settings, MessageSink sink) {
    this.loop = loop;
    this.settings = settings;
    this.sink = sink;
  }

  /** The connection to a peer, opened if need be. */
  CompletableFuture<Flow> to(TransportAddress peer, Listener listener) {
    Key key = new Key(peer, peer.certifiedName());
    CompletableFuture<Flow> existing = byPeer.get(key);
    if (existing != null) {
      return existing;
    }
    CompletableFuture<Flow> opened = new CompletableFuture<>();
    byPeer.put(key, opened);

    ChannelFuture connecting =
        new Bootstrap()
            .group(loop)
            .channel(NioSocketChannel.class)
            .option(ChannelOption.CONNECT_TIMEOUT_MILLIS, CONNECT_TIMEOUT_MILLIS)
            .handler(new ChannelInboundHandlerAdapter())
            // From the listener's address: peers trust us by it.
            .connect(peer.socket(), listener.bound().withPort(0).socket());
    connecting.addListener(
        result -> {
          if (result.isSuccess()) {
            Flow flow = open(connecting.channel(), listener, peer);
            secure(flow, tls -> tls.connectingTo(peer.socket()))
                .whenComplete((ready, failure) -> connected(key, flow, opened, failure));
          } else {
            connected(key, null, opened, result.cause());
          }
        });
    return opened;
  }

  private void connected(
      Key key, @Nullable Flow flow, CompletableFuture<Flow> opened, @Nullable Throwable failure) {
    if (flow == null || failure != null) {
      byPeer.remove(key, opened);
      opened.completeExceptionally(requireNonNull(failure));
    } else {
      list(key, flow, opened);
      list(new Key(key.peer(), Optional.empty()), flow, opened);
      opened.complete(flow);
    }
  }

  private void list(Key key, Flow flow, CompletableFuture<Flow> opened) {
    byPeer.putIfAbsent(key, opened);
    flow.channel().closeFuture().addListener(closed -> byPeer.remove(key, opened));
  }

  /** Takes on a connection that a peer opened. */
  void accept(Channel channel, Listener listener) {
    TransportAddress peer =
        new TransportAddress(
            listener.bound().transport(), (InetSocketAddress) channel.remoteAddress());
    Flow flow = open(channel, listener, peer);
    pool(flow);
    secure(flow, Tls::accepting)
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
  private void pool(Flow flow) {
    boolean trusted = flow.isCertified() || settings.trusted().test(flow.remote().address());
    Set<Flow> pool = trusted ? fromTrusted : fromStrangers;
    if (pool.size() >= (trusted ? MAX_FROM_TRUSTED : MAX_FROM_STRANGERS)) {
      Flow longestSilent = pool.iterator().next();
      pool.remove(longestSilent);
      longestSilent.channel().close();
    }
    pool.add(flow);
  }

  private void unpool(Flow flow) {
    fromTrusted.remove(flow);
    fromStrangers.remove(flow);
  }

  private void heardFrom(Flow flow) {
    if (fromTrusted.remove(flow)) {
      fromTrusted.add(flow);
    }
  }

  private Flow open(Channel channel, Listener listener, TransportAddress peer) {
    Flow flow = new Flow(channel, listener, peer, settings.tap());
    channel.config().setWriteBufferWaterMark(BACKLOG);
    channel.config().setOption(ChannelOption.SO_KEEPALIVE, true);
    channel
        .pipeline()
        .addLast(
            new FlushConsolidationHandler(256, true),
            new StreamReader(flow, sink, () -> heardFrom(flow), settings.patience()));
    channel.closeFuture().addListener(closed -> flow.closed());
    return flow;
  }

  /** Completes when the connection can carry SIP: at once, or after its TLS handshake. */
  private CompletableFuture<Flow> secure(Flow flow, Function<Tls, SslHandler> role) {
    if (flow.remote().transport() != Transport.TLS) {
      return CompletableFuture.completedFuture(flow);
    }
    Tls tls = settings.tls().orElseThrow();
    SslHandler handler = role.apply(tls);
    CompletableFuture<Flow> ready = new CompletableFuture<>();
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
