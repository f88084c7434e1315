package io.sippush.receiver;

import java.io.IOException;
import java.util.List;

/** The application behind one push resource. No method is ever called on a network thread. */
@FunctionalInterface
public interface PushHandler {
  /**
   * Takes a push. Calls come one at a time, in the order of arrival, and only with content that is
   * complete and checked. If this throws, the sender of a session is told; a MESSAGE has been
   * answered already, as SIP Push 8.1.1 has it.
   */
  void handle(ReceivedPush push) throws IOException;

  /** The media types to take, such as {@code image/*}. Others get 415 or 488. Asked once. */
  default List<String> acceptTypes() {
    return List.of("*/*");
  }

  /** Whether to take a file that a session offers, before any byte of it moves. */
  default boolean wants(PushOffer offer) {
    return true;
  }

  /** Hears how many bytes of a session's file have arrived. It must return quickly. */
  default void progress(PushOffer offer, long bytes) {}

  /** Hears of a failed fetch or a broken transfer. The sender may offer the push again. */
  default void failed(PushOffer offer, String reason) {}
}
