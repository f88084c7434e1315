package io.sippush.msrp;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.sippush.msrp.internal.SerialExecutor;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.ReadableByteChannel;
import java.util.ArrayDeque;
import java.util.Queue;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Reads one message's content on the workers, a little ahead of the event loop that writes it. */
final class Feed {
  private static final Logger log = LoggerFactory.getLogger(Feed.class);
  private static final int READ_AHEAD = 2;

  final OutgoingMessage message;
  final OutgoingMessage.Route route;
  final long total;
  boolean begun;

  private final Engine engine;
  private final Connection connection;
  private final SerialExecutor disk;
  private final Queue<ByteBuf> blocks = new ArrayDeque<>();
  private int reading;
  private long requested;
  private long position;
  private boolean closed;

  // These two belong to the disk executor.
  private final ByteBuffer wrapper;
  private @Nullable ReadableByteChannel source;

  Feed(Engine engine, Connection connection, OutgoingMessage message, OutgoingMessage.Route route) {
    this.engine = engine;
    this.connection = connection;
    this.message = message;
    this.route = route;
    total = route.total();
    wrapper = ByteBuffer.wrap(route.wrapper());
    disk = new SerialExecutor(engine.workers);
    engine.feeds.incrementAndGet();
  }

  long position() {
    return position;
  }

  boolean isDrained() {
    return begun && position == total;
  }

  /** Returns the next bytes if they are in memory, and has more read. */
  @Nullable ByteBuf peek() {
    readAhead();
    return total == 0 ? Unpooled.EMPTY_BUFFER : blocks.peek();
  }

  /** Takes the start of what {@link #peek} has shown. */
  ByteBuf take(int length) {
    if (length == 0) {
      return Unpooled.EMPTY_BUFFER;
    }
    position += length;
    ByteBuf piece = blocks.element().readRetainedSlice(length);
    if (!blocks.element().isReadable()) {
      blocks.remove().release();
      readAhead();
    }
    return piece;
  }

  private void readAhead() {
    while (requested < total && blocks.size() + reading < READ_AHEAD) {
      int length = (int) Math.min(total - requested, FlowControl.blockSize(engine.feeds.get()));
      requested += length;
      reading++;
      disk.execute(() -> read(length));
    }
  }

  private void read(int length) {
    if (message.isSettled()) {
      return;
    }
    ByteBuf block = connection.channel.alloc().directBuffer(length, length);
    try {
      if (source == null) {
        source = message.open();
      }
      ByteBuffer target = block.nioBuffer(0, length);
      while (wrapper.hasRemaining() && target.hasRemaining()) {
        target.put(wrapper.get());
      }
      Content.fill(source, target);
    } catch (IOException | RuntimeException e) {
      block.release();
      message.unreadable(e);
      return;
    }
    connection.post(() -> arrived(block.writerIndex(length)));
  }

  private void arrived(ByteBuf block) {
    reading--;
    if (closed) {
      block.release();
    } else {
      blocks.add(block);
      connection.writer.pump();
    }
  }

  void close() {
    closed = true;
    engine.feeds.decrementAndGet();
    blocks.forEach(ByteBuf::release);
    blocks.clear();
    disk.execute(
        () -> {
          try {
            if (source != null) {
              source.close();
            }
          } catch (IOException e) {
            log.debug("Cannot close the content of a message", e);
          }
        });
  }
}
