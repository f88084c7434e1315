package io.sippush.msrp;

import io.netty.buffer.ByteBuf;
import org.jspecify.annotations.Nullable;

/** Where the body of one SEND goes. It gets no more calls after it has refused. */
interface Chunk {
  /** The piece is valid during the call. */
  void data(ByteBuf piece) throws Refusal;

  void end(char flag) throws Refusal;

  /** Drops a body. */
  Chunk IGNORED = new Empty(null);

  /** A chunk that has no use for content, and may refuse any. */
  record Empty(@Nullable Refusal ofContent) implements Chunk {
    @Override
    public void data(ByteBuf piece) throws Refusal {
      if (ofContent != null) {
        throw ofContent;
      }
    }

    @Override
    public void end(char flag) {}
  }
}
