package io.sippush.msrp;

import static java.util.Objects.requireNonNull;

import io.sippush.msrp.internal.Base64Pieces;
import io.sippush.msrp.internal.Cpim;
import io.sippush.msrp.internal.Frame;
import io.sippush.msrp.internal.Hashes;
import io.sippush.msrp.internal.MediaTypes;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.security.MessageDigest;
import java.util.HexFormat;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The temporary file of one incoming message, hashed as it is written. Used by one task at a time.
 */
final class Spool {
  private static final Logger log = LoggerFactory.getLogger(Spool.class);
  private static final int BLOCK = 64 * 1024;

  private final Engine engine;
  private final PartialFiles.@Nullable Key key;
  private final long base;
  private final MessageDigest digest = Hashes.sha1();
  private @Nullable Path path;
  private @Nullable FileChannel channel;
  private long hashed;

  /** Continues a partial file after {@code base} bytes, or starts a new one. */
  Spool(Engine engine, PartialFiles.@Nullable Key key, @Nullable Path partialFile, long base) {
    this.engine = engine;
    this.key = key;
    this.path = partialFile;
    this.base = base;
  }

  /** Writes at a position in the message. Where chunks overlap, the later one wins. */
  void write(long position, ByteBuffer bytes) throws IOException {
    long at = base + position;
    writeFully(bytes.duplicate(), at);
    if (at == hashed) {
      hashed += bytes.remaining();
      digest.update(bytes);
    } else if (at < hashed) {
      forgetHash();
    }
  }

  /** Unwraps the message and checks it against the offer (RFC 5547 section 8.3.1). */
  ReceivedFile finish(OfferedFile offer, Frame send, long length, boolean wrapped)
      throws IOException, Refusal {
    String type = send.header("Content-Type");
    long size = base + length;
    if (wrapped) {
      Cpim wrapper = readWrapper(length);
      type = wrapper.contentType();
      size = unwrap(wrapper, size);
    }
    if (!MediaTypes.accepts(offer.types(), type)) {
      throw Refusal.unsupportedType();
    }
    if (size != offer.size().orElse(size)) {
      throw new Refusal(400, "The size differs from the offer");
    }
    FileChannel file = channel();
    hashUpTo(size);
    file.close();
    String sha1 = HexFormat.of().formatHex(digest.digest());
    if (!sha1.equals(offer.sha1().orElse(sha1))) {
      throw new Refusal(400, "The hash differs from the offer");
    }
    return new ReceivedFile(
        offer, send.header("Message-ID"), requireNonNull(path), type, size, sha1, send.headers());
  }

  /** Deletes the file, unless its first {@code keep} bytes can serve a resumed transfer. */
  void release(long keep) {
    boolean resumable = keep > 0 && key != null;
    try (FileChannel file = channel) {
      if (resumable && file != null) {
        file.truncate(keep);
      }
    } catch (IOException e) {
      log.debug("Cannot close {}", path, e);
      resumable = false;
    }
    if (path != null && resumable) {
      engine.partialFiles.keep(requireNonNull(key), path, keep);
    } else if (path != null) {
      delete(path);
    }
  }

  static void delete(Path file) {
    try {
      Files.deleteIfExists(file);
    } catch (IOException e) {
      log.warn("Cannot delete a spool file: {}", e.toString());
    }
  }

  private FileChannel channel() throws IOException {
    if (channel != null) {
      return channel;
    }
    if (path == null) {
      path = Files.createTempFile(engine.settings.spool(), "msrp-", ".part");
    }
    FileChannel file = FileChannel.open(path, StandardOpenOption.READ, StandardOpenOption.WRITE);
    channel = file;
    file.truncate(base);
    hashUpTo(base);
    return file;
  }

  private Cpim readWrapper(long length) throws IOException, Refusal {
    ByteBuffer start = ByteBuffer.allocate((int) Math.min(length, Cpim.MAX_LENGTH));
    Content.fill(channel().position(base), start);
    try {
      return Cpim.parse(start.array());
    } catch (IllegalArgumentException e) {
      throw new Refusal(400, Network.describe(e));
    }
  }

  /** Moves the content forward over its wrapper, decoding it, and gives the size that is left. */
  private long unwrap(Cpim wrapper, long end) throws IOException, Refusal {
    ByteBuffer block = ByteBuffer.allocate((int) Math.min(BLOCK, end));
    Base64Pieces decoder = new Base64Pieces();
    long size = base;
    try {
      for (long at = base + wrapper.length(); at < end; at += block.limit()) {
        ByteBuffer read = read(block, at, end - at);
        ByteBuffer plain = wrapper.base64() ? decoder.decode(read, at + read.limit() == end) : read;
        int length = plain.remaining();
        writeFully(plain, size);
        size += length;
      }
    } catch (IllegalArgumentException e) {
      throw new Refusal(400, "The CPIM content is not valid base64");
    }
    channel().truncate(size);
    forgetHash();
    return size;
  }

  private void hashUpTo(long end) throws IOException {
    ByteBuffer block = ByteBuffer.allocate((int) Math.min(BLOCK, end - hashed));
    for (; hashed < end; hashed += block.limit()) {
      digest.update(read(block, hashed, end - hashed));
    }
  }

  private void forgetHash() {
    digest.reset();
    hashed = 0;
  }

  private ByteBuffer read(ByteBuffer block, long at, long atMost) throws IOException {
    Content.fill(
        channel().position(at), block.clear().limit((int) Math.min(block.capacity(), atMost)));
    return block.flip();
  }

  private void writeFully(ByteBuffer bytes, long position) throws IOException {
    long at = position;
    while (bytes.hasRemaining()) {
      at += channel().write(bytes, at);
    }
  }
}
