package io.sippush.internal.gateway.store.postgres;

import java.io.IOException;
import java.io.InputStream;

/** Reads content one piece at a time. Skipping reads nothing. */
final class PieceStream extends InputStream {
  record Piece(long start, byte[] bytes) {
    long end() {
      return start + bytes.length;
    }
  }

  interface Source {
    /** The piece that holds this byte. */
    Piece at(long offset) throws IOException;
  }

  private final Source source;
  private final long size;
  private Piece piece = new Piece(0, new byte[0]);
  private long position;

  PieceStream(Source source, long size) {
    this.source = source;
    this.size = size;
  }

  @Override
  public int read() throws IOException {
    byte[] one = new byte[1];
    return read(one, 0, 1) < 0 ? -1 : one[0] & 0xFF;
  }

  @Override
  public int read(byte[] into, int offset, int length) throws IOException {
    if (length == 0 || position == size) {
      return length == 0 ? 0 : -1;
    }
    if (position >= piece.end()) {
      piece = source.at(position);
      if (position >= piece.end()) {
        throw new IOException("the stored content has a gap at byte " + position);
      }
    }
    int count = (int) Math.min(length, piece.end() - position);
    System.arraycopy(piece.bytes(), (int) (position - piece.start()), into, offset, count);
    position += count;
    return count;
  }

  @Override
  public long skip(long bytes) {
    long skipped = Math.max(0, Math.min(bytes, size - position));
    position += skipped;
    return skipped;
  }
}
