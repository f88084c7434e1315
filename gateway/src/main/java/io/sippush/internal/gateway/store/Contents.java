package io.sippush.internal.gateway.store;

import io.sippush.internal.gateway.model.Content;
import java.io.IOException;

/**
 * Where large content is kept, once for each push. It is stored before the row that names it and
 * goes after it, so a crash can leave one too many but never one too few.
 */
public interface Contents {
  /** Content on its way in. */
  interface Upload extends AutoCloseable {
    void write(byte[] bytes, int length) throws IOException;

    /** Makes it durable. */
    Content.Large finish(long size, String sha1) throws IOException;

    /** Discards it, unless it was finished. */
    @Override
    void close();
  }

  Upload begin() throws IOException;

  /** The content that a push's row names. */
  Content.Large named(String name, long size, String sha1);

  /** Lets go of content that no push uses. Never waits for a database. */
  void discard(Content content);

  /** Removes some of what was discarded or orphaned. Called often, from one thread. */
  void sweep() throws IOException;
}
