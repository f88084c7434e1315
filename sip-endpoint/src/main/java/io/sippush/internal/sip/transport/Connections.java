package io.sippush.internal.sip.transport;

import io.netty.bootstrap.Bootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoop;
import io.netty.channel.WriteBufferWaterMark;
import io.netty.channel.socket.nio.NioSocketChannel;
import io.netty.handler.flush.FlushConsolidationHandler;
import io.sippush.internal.sip.message.MalformedMessageException;
import io.sippush.internal.sip.message.SipMessage;
import java.net.InetSocketAddress;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;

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
  private final Map<TransportAddress, CompletableFuture<Flow>> byPeer = new HashMap<>();

  // Strangers have a pool of their own, so that a flood of them cannot push out the core.
  private final Set<Flow> fromTrusted = new LinkedHashSet<>();
  private final Set<Flow> fromStrangers = new LinkedHashSet<>();

  Connections(EventLoop loop, TransportSettings settings, MessageSink sink) {
    this.loop = loop;
    this.settings = settings;
    this.sink = sink;
  }

  /** The connection to a peer, opened if need be. */
  CompletableFuture<Flow> to(TransportAddress peer, Listener listener) {
    CompletableFuture<Flow> existing = byPeer.get(peer);
    if (existing != null) {
      return existing;
    }
    CompletableFuture<Flow> opened = new CompletableFuture<>();
    byPeer.put(peer, opened);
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
            connecting.channel().closeFuture().addListener(closed -> byPeer.remove(peer, opened));
            opened.complete(open(connecting.channel(), listener, peer, sink));
          } else {
            byPeer.remove(peer, opened);
            opened.completeExceptionally(result.cause());
          }
        });
    return opened;
  }

  /** Takes on a connection that a peer opened. In a full pool the longest silent one gives way. */
  void accept(Channel channel, Listener listener) {
    TransportAddress peer =
        new TransportAddress(
            listener.bound().transport(), (InetSocketAddress) channel.remoteAddress());
    boolean trusted = settings.trusted().test(peer.address());
    Set<Flow> pool = trusted ? fromTrusted : fromStrangers;
    if (pool.size() >= (trusted ? MAX_FROM_TRUSTED : MAX_FROM_STRANGERS)) {
      Flow longestSilent = pool.iterator().next();
      pool.remove(longestSilent);
      longestSilent.channel().close();
    }
    Flow flow = open(channel, listener, peer, new Touching(pool));
    pool.add(flow);
    CompletableFuture<Flow> opened = CompletableFuture.completedFuture(flow);
    byPeer.putIfAbsent(peer, opened);
    channel
        .closeFuture()
        .addListener(
            closed -> {
              pool.remove(flow);
              byPeer.remove(peer, opened);
            });
  }

  private Flow open(Channel channel, Listener listener, TransportAddress peer, MessageSink target) {
    Flow flow = new Flow(channel, listener, peer, settings.tap());
    channel.config().setWriteBufferWaterMark(BACKLOG);
    channel.config().setOption(ChannelOption.SO_KEEPALIVE, true);
    channel
        .pipeline()
        .addLast(
            new FlushConsolidationHandler(256, true),
            new StreamReader(flow, target, settings.patience()));
    channel.closeFuture().addListener(closed -> flow.closed());
    return flow;
  }

  /** Moves a connection to the young end of its pool whenever it speaks. */
  private final class Touching implements MessageSink {
    private final Set<Flow> pool;

    Touching(Set<Flow> pool) {
      this.pool = pool;
    }

    @Override
    public void received(SipMessage message, Flow flow) {
      if (pool.remove(flow)) {
        pool.add(flow);
      }
      sink.received(message, flow);
    }

    @Override
    public void malformed(MalformedMessageException problem, Flow flow) {
      sink.malformed(problem, flow);
    }
  }
}
