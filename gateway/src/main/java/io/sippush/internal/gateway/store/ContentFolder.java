package io.sippush.internal.gateway.store;

import io.sippush.internal.gateway.model.Content;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.security.SecureRandom;
import java.util.HexFormat;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Large content in the data folder, one file for each push. */
public final class ContentFolder implements Contents {
  private static final Logger LOG = LoggerFactory.getLogger(ContentFolder.class);
  private static final Pattern OURS = Pattern.compile("\\p{XDigit}{16}-\\d+");

  private final Path folder;

  /** Starts the name of each file of this run, which tells an upload under way from an orphan. */
  private final String run = HexFormat.of().toHexDigits(new SecureRandom().nextLong()) + "-";

  private final AtomicLong files = new AtomicLong();

  private final Predicate<String> inUse;
  private boolean searched;

  /**
   * Uses the data folder, and asks whether a push has a file of an earlier run before removing it.
   */
  public ContentFolder(Path dataDir, Predicate<String> inUse) {
    folder = in(dataDir);
    this.inUse = inUse;
  }

  public static Path in(Path dataDir) {
    return dataDir.resolve("content");
  }

  @Override
  public Upload begin() throws IOException {
    Disk.createPrivate(folder);
    Path file = folder.resolve(run + files.incrementAndGet());
    FileChannel out =
        FileChannel.open(file, StandardOpenOption.CREATE_NEW, StandardOpenOption.WRITE);
    return new Upload() {
      private boolean finished;

      @Override
      public void write(byte[] bytes, int length) throws IOException {
        ByteBuffer unwritten = ByteBuffer.wrap(bytes, 0, length);
        while (unwritten.hasRemaining()) {
          out.write(unwritten);
        }
      }

      @Override
      public Content.Large finish(long size, String sha1) throws IOException {
        out.force(true);
        Disk.sync(folder);
        finished = true;
        return new Content.OnDisk(file, size, sha1);
      }

      @Override
      public void close() {
        try {
          out.close();
        } catch (IOException e) {
          LOG.debug("{} was synced before, or is not wanted", file, e);
        }
        if (!finished) {
          delete(file);
        }
      }
    };
  }

  @Override
  public Content.Large named(String name, long size, String sha1) {
    return new Content.OnDisk(folder.resolve(name), size, sha1);
  }

  @Override
  public void discard(Content content) {
    if (content instanceof Content.OnDisk stored) {
      delete(stored.file());
    }
  }

  /** Only a crash leaves orphans, so the folder is searched once. */
  @Override
  public void sweep() throws IOException {
    if (searched) {
      return;
    }
    searched = true;
    eachFile(
        file -> {
          String name = file.getFileName().toString();
          if (!name.startsWith(run) && !inUse.test(name)) {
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
