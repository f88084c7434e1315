package io.sippush.msrp;

import java.io.IOException;
import java.util.concurrent.CompletionStage;

/** Takes what a session receives. It is called on the endpoint's workers, so it returns quickly. */
@FunctionalInterface
public interface FileHandler {
  /**
   * Takes one file or message. The REPORT that confirms it leaves when the stage succeeds. If the
   * stage fails or this method throws, the sender gets a failure REPORT with 403.
   */
  CompletionStage<?> handle(ReceivedFile file) throws IOException;

  /** Hears how many bytes of a file are on disk, counted from its start. */
  default void progress(OfferedFile file, long bytes) {}
}
