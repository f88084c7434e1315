package io.sippush.msrp;

import io.sippush.msrp.internal.Hashes;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.channels.ReadableByteChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.util.HexFormat;

/** Bytes to send. Every method may block. */
sealed interface Content {
  long size() throws IOException;

  ReadableByteChannel open(long offset) throws IOException;

  default String sha1() throws IOException {
    MessageDigest digest = Hashes.sha1();
    long left = size();
    ByteBuffer block = ByteBuffer.allocate((int) Math.min(left, 64 * 1024));
    try (ReadableByteChannel in = open(0)) {
      for (; left > 0; left -= block.limit()) {
        fill(in, block.clear().limit((int) Math.min(left, block.capacity())));
        digest.update(block.flip());
      }
    }
    return HexFormat.of().formatHex(digest.digest());
  }

  static void fill(ReadableByteChannel in, ByteBuffer block) throws IOException {
    while (block.hasRemaining()) {
      if (in.read(block) < 0) {
        throw new EOFException("The content is shorter than its stated size");
      }
    }
  }

  record OfFile(Path path) implements Content {
    @Override
    public long size() throws IOException {
      return Files.size(path);
    }

    @Override
    public ReadableByteChannel open(long offset) throws IOException {
      return FileChannel.open(path).position(offset);
    }
  }

  record OfStream(OutgoingFile.Source source, long size) implements Content {
    @Override
    public ReadableByteChannel open(long offset) throws IOException {
      InputStream in = source.open();
      try {
        in.skipNBytes(offset);
      } catch (IOException | RuntimeException e) {
        in.close();
        throw e;
      }
      return Channels.newChannel(in);
    }
  }
}
