package io.sippush.msrp;

import static java.util.Objects.requireNonNull;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelFuture;
import io.sippush.msrp.internal.ByteRange;
import io.sippush.msrp.internal.EndLine;
import io.sippush.msrp.internal.Frame;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Writes everything that leaves on a connection, on its event loop. Messages take turns block by
 * block while the socket has room. A chunk stays open across blocks until it is full or something
 * else needs the connection (RFC 4975 section 7.1.1).
 */
final class ChunkWriter {
  private static final int MAX_UNINTERRUPTIBLE = 2048;

  private static final class OpenChunk {
    final Feed feed;
    final Frame frame;
    final EndLine endLine;
    long length;

    OpenChunk(Feed feed, Frame frame) {
      this.feed = feed;
      this.frame = frame;
      endLine = new EndLine(frame.transactionId());
    }
  }

  private final Engine engine;
  private final Connection connection;
  private final Map<String, Feed> byMessageId = new HashMap<>();
  private final Deque<Feed> turns = new ArrayDeque<>();
  private @Nullable OpenChunk open;

  ChunkWriter(Engine engine, Connection connection) {
    this.engine = engine;
    this.connection = connection;
  }

  /** Starts a message, from any thread. */
  void start(OutgoingMessage message, OutgoingMessage.Route route) {
    connection.post(
        () -> {
          Feed feed = new Feed(engine, connection, message, route);
          byMessageId.put(message.id, feed);
          turns.add(feed);
          message.started(() -> connection.post(() -> retire(feed)));
          pump();
        });
  }

  /** Queues a frame without a body ahead of all further content. {@link #pump} flushes it. */
  void control(Frame frame, char flag) {
    if (connection.isOpen()) {
      closeChunk('+');
      connection.trace(true, frame, 0, flag);
      connection.flow.unsentFrames(1);
      write(frame.encode(flag)).addListener(written -> connection.flow.unsentFrames(-1));
    }
  }

  void onResponse(Frame response) {
    Feed feed = byMessageId.get(OutgoingMessage.idOf(response.transactionId()));
    if (feed != null) {
      feed.message.onResponse(response);
    }
  }

  /** The Message-ID is as secret as the session id, so it is enough to find the message. */
  void onReport(Frame report) {
    Feed feed = byMessageId.get(report.header("Message-ID"));
    if (feed != null) {
      feed.message.onReport(report);
    }
  }

  /** Writes what can be written now. */
  void pump() {
    if (!connection.isOpen()) {
      return;
    }
    int passed = 0;
    while (passed < turns.size() && connection.channel.isWritable()) {
      Feed feed = turns.remove();
      passed = takeTurn(feed) ? 0 : passed + 1;
      if (!feed.isDrained()) {
        turns.add(feed);
      }
    }
    connection.channel.flush();
  }

  private boolean takeTurn(Feed feed) {
    OutgoingMessage message = feed.message;
    boolean continues = open != null && open.feed == feed;
    ByteBuf block = message.isSettled() ? null : feed.peek();
    if (block == null || !(continues || message.mayOpenChunk())) {
      return false;
    }
    long room = feed.route.chunkSize() - (continues ? requireNonNull(open).length : 0);
    int length = (int) Math.min(room, block.readableBytes());
    ByteBuffer bytes = block.nioBuffer(block.readerIndex(), length).slice();
    OpenChunk chunk = continues ? requireNonNull(open) : nextChunk(feed, length);
    int endLineAt = chunk.endLine.find(bytes, 0);
    if (endLineAt + chunk.endLine.length() <= length) {
      closeChunk('+'); // The content holds this transaction's end-line, so it goes in another one.
      return true;
    }
    if (!continues) {
      closeChunk('+');
      open = chunk;
      feed.begun = true;
      message.chunkOpened(chunk.frame.transactionId());
      write(chunk.frame.encodeOpening());
    }
    chunk.length += length;
    ByteBuf piece = feed.take(length);
    long position = feed.position();
    message.queued(position);
    onSuccess(connection.channel.write(piece), () -> message.written(position));
    if (feed.isDrained()) {
      closeChunk('$');
    } else if (length == room || endLineAt < length || chunk.frame.byteRange().end() >= 0) {
      // Also where the piece ends like the start of the end-line, which the next could complete.
      closeChunk('+');
    }
    return true;
  }

  private static OpenChunk nextChunk(Feed feed, int ready) {
    long start = feed.position();
    long longest = Math.min(feed.route.chunkSize(), feed.total - start);
    long end = longest <= MAX_UNINTERRUPTIBLE ? start + ready : ByteRange.UNKNOWN;
    Frame frame = feed.message.head(feed.route, new ByteRange(start + 1, end, feed.total));
    return new OpenChunk(feed, frame.with("Content-Type", feed.route.contentType()));
  }

  private void closeChunk(char flag) {
    OpenChunk chunk = open;
    if (chunk != null) {
      open = null;
      connection.trace(true, chunk.frame, chunk.length, flag);
      onSuccess(
          write(chunk.frame.encodeClosing(flag)),
          () -> chunk.feed.message.chunkWritten(chunk.frame.transactionId(), flag == '$'));
    }
  }

  /** Forgets a message that has its result, telling the peer if the rest will never come. */
  private void retire(Feed feed) {
    byMessageId.remove(feed.message.id);
    turns.remove(feed);
    feed.close();
    if (!connection.isOpen()) {
      return;
    }
    if (open != null && open.feed == feed) {
      closeChunk(feed.message.isAborted() ? '#' : '+');
    } else if (feed.message.isCancelled() && feed.begun && !feed.isDrained()) {
      control(feed.message.head(feed.route, new ByteRange(1, 0, feed.total)), '#');
    }
    pump();
  }

  private ChannelFuture write(byte[] bytes) {
    return connection.channel.write(Unpooled.wrappedBuffer(bytes));
  }

  /** A failed write closes the channel, which ends its sessions. */
  private static void onSuccess(ChannelFuture write, Runnable action) {
    write.addListener(
        done -> {
          if (done.isSuccess()) {
            action.run();
          }
        });
  }
}
