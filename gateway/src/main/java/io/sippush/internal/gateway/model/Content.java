package io.sippush.internal.gateway.model;

import java.net.URI;
import java.nio.file.Path;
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

  /** Large content: one file, however many recipients. */
  record OnDisk(Path file, long size, String sha1) implements Content {}

  /** Content that stays with the initiator. */
  record Link(URI url, long size, @Nullable String sha1) implements Content {}
}
