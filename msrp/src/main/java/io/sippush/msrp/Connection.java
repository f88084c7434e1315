package io.sippush.msrp;

import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.socket.SocketChannel;
import io.netty.handler.ssl.SslCloseCompletionEvent;
import io.netty.handler.ssl.SslHandler;
import io.sippush.msrp.internal.Frame;
import io.sippush.msrp.internal.FrameDecoder;
import java.io.IOException;
import java.time.Duration;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeoutException;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One TCP or TLS connection, shared by any number of sessions. Its state belongs to its event loop:
 * the methods that others call only post work there.
 */
final class Connection extends ChannelInboundHandlerAdapter {
  private record Pending(CompletableFuture<Frame> response, long since) {}

  private static final Logger log = LoggerFactory.getLogger(Connection.class);
  private static final Duration LINGER = Duration.ofSeconds(5);

  final SocketChannel channel;
  final FlowControl flow;
  final ChunkWriter writer;

  private final Engine engine;
  private final boolean accepted;
  private final Set<Session> sessions = new HashSet<>();
  private final Map<String, Pending> pending = new HashMap<>();
  private long unusedSince;
  private Duration patience;
  private boolean closing;
  private String closeCause = "The connection was closed";

  private Connection(Engine engine, SocketChannel channel, boolean accepted) {
    this.engine = engine;
    this.channel = channel;
    this.accepted = accepted;
    flow = new FlowControl(engine, this);
    writer = new ChunkWriter(engine, this);
    unusedSince = engine.now();
    patience = engine.limits.bindTimeout;
  }

  static Connection install(Engine engine, SocketChannel channel, boolean accepted) {
    Connection connection = new Connection(engine, channel, accepted);
    channel.config().setRecvByteBufAllocator(connection.flow);
    FrameDecoder decoder =
        new FrameDecoder(engine.limits.maxHeadBytes, new FrameRouter(engine, connection));
    channel.pipeline().addLast(decoder, connection);
    return connection;
  }

  /** Runs a task on the event loop, or here if the loop is gone and only clean-up is left. */
  void post(Runnable task) {
    try {
      channel.eventLoop().execute(task);
    } catch (RejectedExecutionException stopped) {
      synchronized (this) {
        task.run();
      }
    }
  }

  void attach(Session session) {
    post(
        () -> {
          if (channel.isActive()) {
            sessions.add(session);
          } else {
            session.lost(this, closeCause);
          }
        });
  }

  void detach(Session session) {
    post(
        () -> {
          if (sessions.remove(session) && sessions.isEmpty() && !closing) {
            unusedSince = engine.now();
            patience = LINGER;
          }
        });
  }

  /** Sends a frame that has no body and gets no response. */
  void send(Frame frame) {
    post(
        () -> {
          writer.control(frame, '$');
          writer.pump();
        });
  }

  /** Sends a request that has no body. The future completes on the event loop. */
  CompletableFuture<Frame> request(Frame frame) {
    CompletableFuture<Frame> response = new CompletableFuture<>();
    post(
        () -> {
          if (channel.isActive()) {
            pending.put(frame.transactionId(), new Pending(response, engine.now()));
          } else {
            response.completeExceptionally(new IOException(closeCause));
          }
        });
    send(frame);
    return response;
  }

  /** A response that nothing waits for is dropped. */
  void onResponse(Frame response) {
    Pending request = pending.remove(response.transactionId());
    if (request != null) {
      request.response().complete(response);
    } else {
      writer.onResponse(response);
    }
  }

  boolean shows(String pin) {
    return pin.isEmpty() || Tls.shows(channel, pin);
  }

  /** Closes in good order. Closing outright could reset the connection and lose our last frames. */
  void close() {
    post(
        () -> {
          if (!closing && channel.isActive()) {
            writer.pump();
            closing = true;
            unusedSince = engine.now();
            patience = LINGER;
            channel.writeAndFlush(Unpooled.EMPTY_BUFFER).addListener(flushed -> endOutput());
          }
        });
  }

  private void endOutput() {
    SslHandler tls = channel.pipeline().get(SslHandler.class);
    if (tls == null) {
      channel.shutdownOutput();
    } else {
      tls.closeOutbound().addListener(notified -> channel.shutdownOutput());
    }
  }

  /** Tells whether frames can still be written. */
  boolean isOpen() {
    return !closing && channel.isActive();
  }

  void abort(String cause) {
    post(
        () -> {
          if (channel.isOpen()) {
            log.debug("Closing the connection with {}: {}", channel.remoteAddress(), cause);
            closeCause = cause;
            channel.close();
          }
        });
  }

  void tick() {
    post(
        () -> {
          if ((closing || (accepted && sessions.isEmpty()))
              && engine.hasElapsed(patience, unusedSince)) {
            abort("No session uses the connection");
          }
          for (var request : List.copyOf(pending.entrySet())) {
            Pending waiting = request.getValue();
            if (engine.hasElapsed(engine.limits.transactionTimeout, waiting.since())) {
              pending.remove(request.getKey());
              waiting.response().completeExceptionally(new TimeoutException("No response in time"));
            }
          }
        });
  }

  void trace(boolean outgoing, Frame frame, long bodyLength, char flag) {
    Consumer<FrameTrace> tap = engine.settings.tap();
    if (tap == null) {
      return;
    }
    List<String> headers =
        frame.headers().stream()
            .map(
                line ->
                    line.replaceFirst(
                        "(?is)^(Authorization|Authentication-Info):.*", "$1: (hidden)"))
            .toList();
    try {
      tap.accept(
          new FrameTrace(
              outgoing,
              channel.localAddress(),
              channel.remoteAddress(),
              frame.startLine(),
              headers,
              bodyLength,
              flag));
    } catch (RuntimeException e) {
      log.warn("The wire tap threw", e);
    }
  }

  @Override
  public void channelReadComplete(ChannelHandlerContext context) {
    writer.pump();
  }

  @Override
  public void channelWritabilityChanged(ChannelHandlerContext context) {
    if (channel.isWritable()) {
      post(writer::pump);
    }
  }

  @Override
  public void channelInactive(ChannelHandlerContext context) {
    List.copyOf(sessions).forEach(session -> session.lost(this, closeCause));
    List<Pending> unanswered = List.copyOf(pending.values());
    pending.clear();
    unanswered.forEach(
        request -> request.response().completeExceptionally(new IOException(closeCause)));
    writer.pump();
  }

  /** Netty leaves the channel open after the peer's close_notify, though nothing more can come. */
  @Override
  public void userEventTriggered(ChannelHandlerContext context, Object event) {
    if (event instanceof SslCloseCompletionEvent) {
      abort(closeCause);
    }
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
    closeCause = "The connection failed: " + Network.describe(cause);
    abort(closeCause);
  }
}
