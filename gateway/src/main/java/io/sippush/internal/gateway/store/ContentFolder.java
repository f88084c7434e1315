package io.sippush.internal.gateway.store;

import io.sippush.internal.gateway.access.Crypto;
import io.sippush.internal.gateway.model.Body;
import io.sippush.internal.gateway.model.Content;
import io.sippush.internal.gateway.model.Refusal.Reason;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.security.MessageDigest;
import java.security.SecureRandom;
import java.time.Duration;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.Locale;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Large content, one file for each push. A file is on disk before the row that names it and goes
 * after it, so a crash can leave a file too many but never one too few.
 */
public final class ContentFolder {
  /** Content up to this size lives in the database. */
  public static final int MAX_INLINE = 16 * 1024;

  private static final Logger LOG = LoggerFactory.getLogger(ContentFolder.class);
  private static final Pattern OURS = Pattern.compile("\\p{XDigit}{16}-\\d+");

  private final Path folder;

  /** Starts the name of each file of this run, which tells an upload under way from an orphan. */
  private final String run = HexFormat.of().toHexDigits(new SecureRandom().nextLong()) + "-";

  private final AtomicLong files = new AtomicLong();

  public ContentFolder(Path dataDir) {
    folder = in(dataDir);
  }

  public static Path in(Path dataDir) {
    return dataDir.resolve("content");
  }

  /** Reads a body to its end and makes it durable, or refuses. */
  public Content keep(Body body, long maxBytes) {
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
    Path file = folder.resolve(run + files.incrementAndGet());
    try {
      return write(file, first, rest, maxBytes);
    } catch (IOException e) {
      delete(file);
      LOG.warn(
          "Cannot write to {} ({}). Large pushes are refused until there is room.",
          folder,
          e.toString());
      throw Reason.UNAVAILABLE.retryAfter(
          Duration.ofSeconds(5), "The content could not be stored.");
    } catch (RuntimeException e) {
      delete(file);
      throw e;
    }
  }

  private Content write(Path file, byte[] first, InputStream rest, long maxBytes)
      throws IOException {
    Disk.createPrivate(folder);
    MessageDigest sha1 = Crypto.digest("SHA-1");
    long size = 0;
    try (FileChannel out =
        FileChannel.open(file, StandardOpenOption.CREATE_NEW, StandardOpenOption.WRITE)) {
      byte[] piece = first;
      int length = first.length;
      byte[] buffer = new byte[64 * 1024];
      while (length > 0) {
        size += length;
        checkSize(size, maxBytes);
        sha1.update(piece, 0, length);
        ByteBuffer unwritten = ByteBuffer.wrap(piece, 0, length);
        while (unwritten.hasRemaining()) {
          out.write(unwritten);
        }
        piece = buffer;
        length = fill(rest, buffer);
      }
      out.force(true);
    }
    Disk.sync(folder);
    return new Content.OnDisk(file, size, HexFormat.of().formatHex(sha1.digest()));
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
      throw Reason.BAD_REQUEST.at(
          "body", "The content could not be read to its end: " + e.getMessage());
    }
  }

  private static void checkSize(long size, long maxBytes) {
    if (size > maxBytes) {
      throw Reason.TOO_LARGE.at("body", "The content is over " + maxBytes + " bytes.");
    }
  }

  /** Removes the file, if the content has one. */
  public void discard(Content content) {
    if (content instanceof Content.OnDisk stored) {
      delete(stored.file());
    }
  }

  /** Removes the files of earlier runs that no push uses. */
  public void removeOrphans(Predicate<String> keep) throws IOException {
    eachFile(
        file -> {
          String name = file.getFileName().toString();
          if (!name.startsWith(run) && !keep.test(name)) {
            delete(file);
          }
        });
  }

  /** Copies the files into another data folder. */
  public void copyTo(Path dataDir) throws IOException {
    Path target = in(dataDir);
    Disk.createPrivate(target);
    eachFile(
        file -> {
          try {
            Disk.sync(Files.copy(file, target.resolve(file.getFileName())));
          } catch (NoSuchFileException e) {
            LOG.debug("{} was an upload that has been refused since", file);
          }
        });
    Disk.sync(target);
  }

  private interface Visitor {
    void visit(Path file) throws IOException;
  }

  private void eachFile(Visitor visitor) throws IOException {
    if (Files.isDirectory(folder)) {
      try (DirectoryStream<Path> all =
          Files.newDirectoryStream(
              folder, file -> OURS.matcher(file.getFileName().toString()).matches())) {
        for (Path file : all) {
          visitor.visit(file);
        }
      }
    }
  }

  private static void delete(Path file) {
    try {
      Files.deleteIfExists(file);
    } catch (IOException e) {
      LOG.debug("{} stays until the next start: {}", file, e.toString());
    }
  }
}
