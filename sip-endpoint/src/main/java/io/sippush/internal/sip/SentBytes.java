package io.sippush.internal.sip;

import static java.util.Objects.requireNonNull;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.PooledByteBufAllocator;
import org.jspecify.annotations.Nullable;

/**
 * A request as it left. While its answer is slow to come, it can be kept where the collector need
 * not copy it.
 */
final class SentBytes {
  private byte @Nullable [] onHeap;
  private @Nullable ByteBuf offHeap;

  SentBytes(byte[] bytes) {
    onHeap = bytes;
  }

  byte[] get() {
    return onHeap != null ? onHeap : ByteBufUtil.getBytes(requireNonNull(offHeap));
  }

  /** The caller must see to it that {@link #moveOntoHeap} follows. */
  void moveOffHeap() {
    if (onHeap != null) {
      offHeap = PooledByteBufAllocator.DEFAULT.directBuffer(onHeap.length).writeBytes(onHeap);
      onHeap = null;
    }
  }

  void moveOntoHeap() {
    if (offHeap != null) {
      onHeap = get();
      offHeap.release();
      offHeap = null;
    }
  }
}
