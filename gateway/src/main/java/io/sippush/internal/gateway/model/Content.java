package io.sippush.internal.gateway.model;

import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Content as the gateway keeps it. */
public sealed interface Content {
  /** In bytes; -1 for a link whose size was not given. */
  long size();

  /** Small content, which lives in the database. */
  record Inline(byte[] bytes) implements Content {
    @Override
    public long size() {
      return bytes.length;
    }
  }

  /** Large content, which is stored once however many recipients it has. */
  sealed interface Large extends Content {
    /** What its push's row calls it. */
    String name();

    String sha1();

    InputStream open() throws IOException;
  }

  /** Large content in a file. */
  record OnDisk(Path file, long size, String sha1) implements Large {
    @Override
    public String name() {
      return file.getFileName().toString();
    }

    @Override
    public InputStream open() throws IOException {
      return Files.newInputStream(file);
    }
  }

  /** Large content in the database of a cluster. */
  record InPieces(String name, long size, String sha1, Supplier<InputStream> reader)
      implements Large {
    @Override
    public InputStream open() {
      return reader.get();
    }
  }

  /** Content that stays with the initiator. */
  record Link(URI url, long size, @Nullable String sha1) implements Content {}
}
