package io.sippush.sender;

import java.io.IOException;
import java.time.Instant;
import java.util.Optional;

/**
 * Keeps content that terminals fetch by indirection. The built-in store lives in memory; supply one
 * whose tokens outlive a restart, or are understood by other nodes.
 */
public interface ContentStore {

  /**
   * Returns the last segment of the content's URL: unguessable, and made of URL-safe characters. It
   * is called on the SIP thread and must not block. If it throws, the attempt fails.
   */
  String put(Push push, Instant expiration);

  /**
   * Says that no terminal has taken this token, so its content need not be kept until it expires.
   * It is called on the SIP thread and must not block.
   */
  default void remove(String token) {}

  /** Finds content. It is called on a servlet thread, and the servlet checks the expiration. */
  Optional<Hosted> get(String token) throws IOException;

  /**
   * Content in memory or in a file.
   *
   * @param onFetched runs when a terminal has been sent the content's last byte
   */
  record Hosted(Content content, Instant expiration, Runnable onFetched) {}
}
