package io.sippush.internal.gateway.store;

import io.sippush.internal.gateway.access.Crypto;
import io.sippush.internal.gateway.model.Body;
import io.sippush.internal.gateway.model.Content;
import io.sippush.internal.gateway.model.Refusal;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.SequenceInputStream;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.time.Duration;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.Locale;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Reads the bodies of submissions. */
public final class ContentIntake {
  /** Content up to this size lives in its push's row. */
  public static final int MAX_INLINE = 16 * 1024;

  private static final Logger LOG = LoggerFactory.getLogger(ContentIntake.class);
  private static final int PIECE_BYTES = 64 * 1024;

  private ContentIntake() {}

  /** Reads a body to its end and makes it durable, or refuses. */
  public static Content keep(Body body, long maxBytes, Contents contents) {
    if (body instanceof Body.Linked link) {
      checkSize(link.size().orElse(0), maxBytes);
      return new Content.Link(
          link.url(),
          link.size().orElse(-1),
          link.sha1().map(hash -> hash.toLowerCase(Locale.ROOT)).orElse(null));
    }
    InputStream rest =
        body instanceof Body.Streamed streamed ? streamed.stream() : InputStream.nullInputStream();
    byte[] first = body instanceof Body.Bytes given ? given.bytes() : read(rest, MAX_INLINE + 1);
    checkSize(first.length, maxBytes);
    if (first.length <= MAX_INLINE) {
      return new Content.Inline(first);
    }
    try {
      return write(
          new SequenceInputStream(new ByteArrayInputStream(first), rest), maxBytes, contents);
    } catch (IOException e) {
      LOG.warn(
          "Cannot store content ({}). Large pushes are refused until that is mended.",
          e.toString());
      throw Refusal.Reason.UNAVAILABLE.retryAfter(
          Duration.ofSeconds(5), "The content could not be stored.");
    }
  }

  private static Content write(InputStream in, long maxBytes, Contents contents)
      throws IOException {
    MessageDigest sha1 = Crypto.digest("SHA-1");
    byte[] piece = new byte[PIECE_BYTES];
    long size = 0;
    try (Contents.Upload upload = contents.begin()) {
      for (int length = fill(in, piece); length > 0; length = fill(in, piece)) {
        size += length;
        checkSize(size, maxBytes);
        sha1.update(piece, 0, length);
        upload.write(piece, length);
      }
      return upload.finish(size, HexFormat.of().formatHex(sha1.digest()));
    }
  }

  /** Nearly all content is small, so the buffer starts that way. */
  private static byte[] read(InputStream in, int max) {
    byte[] small = new byte[1024];
    int length = fill(in, small);
    if (length < small.length) {
      return Arrays.copyOf(small, length);
    }
    byte[] more = new byte[max - length];
    int extra = fill(in, more);
    return ByteBuffer.allocate(length + extra).put(small).put(more, 0, extra).array();
  }

  private static int fill(InputStream in, byte[] buffer) {
    try {
      return in.readNBytes(buffer, 0, buffer.length);
    } catch (IOException e) {
      throw Refusal.Reason.BAD_REQUEST.at(
          "body", "The content could not be read to its end: " + e.getMessage());
    }
  }

  private static void checkSize(long size, long maxBytes) {
    if (size > maxBytes) {
      throw Refusal.Reason.TOO_LARGE.at("body", "The content is over " + maxBytes + " bytes.");
    }
  }
}
