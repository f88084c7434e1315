package io.sippush.msrp;

import io.netty.buffer.ByteBuf;
import io.netty.channel.DefaultMaxMessagesRecvByteBufAllocator;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Bounds what one connection holds in memory: it sizes reads, and stops reading while the disk is
 * behind or the peer does not take our responses.
 */
final class FlowControl extends DefaultMaxMessagesRecvByteBufAllocator {
  private static final int BUDGET = 32 << 20;
  private static final int MIN_BLOCK = 4096;
  private static final int MAX_BLOCK = 256 * 1024;
  private static final int BLOCKS_EACH = 4;
  private static final int MAX_UNSENT_FRAMES = 1024;

  private final Engine engine;
  private final Connection connection;
  private final AtomicLong backlog = new AtomicLong();
  private volatile boolean paused;
  private int unsentFrames;
  private int nextRead = MIN_BLOCK;

  FlowControl(Engine engine, Connection connection) {
    super(BLOCKS_EACH);
    this.engine = engine;
    this.connection = connection;
  }

  /** Returns a buffer size that keeps this many users within the endpoint's budget. */
  static int blockSize(int users) {
    int share = BUDGET / BLOCKS_EACH / Math.max(1, users);
    return Math.max(MIN_BLOCK, Integer.highestOneBit(Math.min(MAX_BLOCK, share)));
  }

  /** Takes a piece for the disk. A small one is copied, so that it does not pin a large buffer. */
  ByteBuf hold(ByteBuf piece) {
    ByteBuf whole = piece.unwrap();
    int length = piece.readableBytes();
    ByteBuf held = whole != null && length < whole.capacity() / 4 ? piece.copy() : piece.retain();
    backlog.addAndGet(cost(length));
    update();
    return held;
  }

  /** Gives a piece back, from any thread. */
  void release(ByteBuf held) {
    long left = backlog.addAndGet(-cost(held.readableBytes()));
    held.release();
    if (paused && left <= maxBacklog() / 2) {
      connection.post(this::update);
    }
  }

  void unsentFrames(int change) {
    unsentFrames += change;
    update();
  }

  private static int cost(int length) {
    return length + 256;
  }

  private long maxBacklog() {
    return (long) BLOCKS_EACH * blockSize(engine.network.connectionCount());
  }

  private void update() {
    // Set before the backlog is read: a worker that drains it meanwhile then calls again.
    paused = true;
    paused = backlog.get() > maxBacklog() || unsentFrames > MAX_UNSENT_FRAMES;
    if (connection.channel.isActive()) {
      connection.channel.config().setAutoRead(!paused);
    }
  }

  @Override
  public ExtendedHandle newHandle() {
    return new MaxMessageHandle() {
      @Override
      public int guess() {
        return Math.min(nextRead, blockSize(engine.network.connectionCount()));
      }

      @Override
      public void lastBytesRead(int bytes) {
        super.lastBytesRead(bytes);
        if (bytes > 0) {
          nextRead = Math.max(MIN_BLOCK, 4 * Integer.highestOneBit(bytes));
        }
      }
    };
  }
}
