package io.sippush.internal.sip.transport;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandlerContext;
import io.netty.handler.codec.ByteToMessageDecoder;
import io.netty.handler.ssl.SslCloseCompletionEvent;
import io.sippush.internal.sip.message.MalformedMessageException;
import io.sippush.internal.sip.message.SipMessage;
import io.sippush.internal.sip.message.SipParser;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Frames messages on a connection by Content-Length (RFC 3261 18.3). After bytes that cannot be
 * framed nothing says where the next message begins, so the connection is closed. Any other bad
 * message is refused and read past, since many users share the connection.
 */
final class StreamReader extends ByteToMessageDecoder {
  private static final Logger LOG = LoggerFactory.getLogger(StreamReader.class);

  private final SocketFlow flow;
  private final MessageSink sink;
  private final Runnable onMessage;
  private final Duration patience;

  private int scanned;
  private int unwanted;
  private int keepAliveLines;
  private SipParser.@Nullable Head head;
  private @Nullable Future<?> stall;
  private boolean broken;

  /** Makes a reader that gives a message {@code patience} from its first byte to its last. */
  StreamReader(SocketFlow flow, MessageSink sink, Runnable onMessage, Duration patience) {
    this.onMessage = onMessage;
    this.flow = flow;
    this.sink = sink;
    this.patience = patience;
  }

  @Override
  protected void decode(ChannelHandlerContext context, ByteBuf in, List<Object> unused) {
    try {
      while (!broken && in.isReadable() && readMessage(context, in)) {
        stopWaiting();
      }
      if ((in.isReadable() || unwanted > 0) && stall == null) {
        Runnable close = context::close;
        stall = context.executor().schedule(close, patience.toNanos(), TimeUnit.NANOSECONDS);
      }
    } catch (MalformedMessageException e) {
      sink.malformed(e, flow);
      abandon(context);
    }
    if (broken) {
      in.skipBytes(in.readableBytes());
    }
  }

  private boolean readMessage(ChannelHandlerContext context, ByteBuf in)
      throws MalformedMessageException {
    if (unwanted > 0) {
      int skipped = Math.min(unwanted, in.readableBytes());
      in.skipBytes(skipped);
      unwanted -= skipped;
      return unwanted == 0;
    }
    SipParser.Head current = head == null ? readHead(context, in) : head;
    if (current != null
        && (current.problem().isPresent()
            || scanned + current.contentLength() > SipParser.MAX_MESSAGE_SIZE)) {
      sink.malformed(
          current.problem().orElseGet(() -> current.refuse(513, "Message Too Large")), flow);
      unwanted = scanned + current.contentLength();
      scanned = 0;
      return true;
    }
    head = current;
    if (current == null || in.readableBytes() < scanned + current.contentLength()) {
      return false;
    }
    byte[] bytes = ByteBufUtil.getBytes(in.readSlice(scanned + current.contentLength()));
    SipMessage message = current.with(Arrays.copyOfRange(bytes, scanned, bytes.length));
    head = null;
    scanned = 0;
    onMessage.run();
    flow.received(bytes);
    sink.received(message, flow);
    return true;
  }

  private SipParser.@Nullable Head readHead(ChannelHandlerContext context, ByteBuf in)
      throws MalformedMessageException {
    if (scanned == 0) {
      skipKeepAlives(context, in);
    }
    if (!scanToEmptyLine(in)) {
      if (in.readableBytes() > SipParser.MAX_MESSAGE_SIZE) {
        throw SipParser.parseHead(in.toString(in.readerIndex(), scanned, UTF_8))
            .refuse(513, "Message Too Large");
      }
      return null;
    }
    SipParser.Head read = SipParser.parseHead(in.toString(in.readerIndex(), scanned, UTF_8));
    if (read.contentLength() < 0) {
      throw read.problem().orElseGet(() -> read.refuse(400, "Missing Content-Length"));
    }
    return read;
  }

  /** RFC 5626 4.4.1: two CRLFs are a ping, and one is its pong. */
  private void skipKeepAlives(ChannelHandlerContext context, ByteBuf in) {
    int lines = 0;
    while (in.isReadable()
        && (in.getByte(in.readerIndex()) == '\r' || in.getByte(in.readerIndex()) == '\n')) {
      lines += in.readByte() == '\n' ? 1 : 0;
    }
    keepAliveLines += lines % 2 == 1 && flow.takesPong() ? lines - 1 : lines;
    for (; keepAliveLines >= 2; keepAliveLines -= 2) {
      if (context.channel().isWritable()) {
        context.writeAndFlush(Unpooled.wrappedBuffer(new byte[] {'\r', '\n'}));
      }
    }
    keepAliveLines = in.isReadable() ? 0 : keepAliveLines;
  }

  /** Advances {@code scanned} line by line, so that no complete line is looked at twice. */
  private boolean scanToEmptyLine(ByteBuf in) {
    while (true) {
      int start = in.readerIndex() + scanned;
      int end = in.indexOf(start, in.writerIndex(), (byte) '\n');
      if (end < 0) {
        return false;
      }
      scanned += end + 1 - start;
      if (end == start || (end == start + 1 && in.getByte(start) == '\r')) {
        return true;
      }
    }
  }

  private void abandon(ChannelHandlerContext context) {
    broken = true;
    context.writeAndFlush(Unpooled.EMPTY_BUFFER).addListener(ChannelFutureListener.CLOSE);
  }

  private void stopWaiting() {
    if (stall != null) {
      stall.cancel(false);
      stall = null;
    }
  }

  @Override
  protected void handlerRemoved0(ChannelHandlerContext context) {
    stopWaiting();
  }

  /** Netty leaves the channel open after the peer's close_notify, though nothing more can come. */
  @Override
  public void userEventTriggered(ChannelHandlerContext context, Object event) throws Exception {
    if (event instanceof SslCloseCompletionEvent) {
      context.close();
    }
    super.userEventTriggered(context, event);
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
    LOG.debug("Closing the SIP connection with {}", flow.remote(), cause);
    broken = true;
    context.close();
  }
}
