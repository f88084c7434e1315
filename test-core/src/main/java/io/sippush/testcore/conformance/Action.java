package io.sippush.testcore.conformance;

import java.nio.file.Path;
import java.util.List;

/** Something that a case needs the target to do of its own accord. */
public sealed interface Action {
  /**
   * A sender is to push these files, one unless it has {@link Feature#SEVERAL_FILES}.
   *
   * @param session whether by INVITE and MSRP, or else by MESSAGE
   */
  record Send(String id, String to, String resource, boolean session, String type, List<Path> files)
      implements Action {
    public Send {
      files = List.copyOf(files);
    }
  }

  /** A sender is to cancel the push that had this id. */
  record Cancel(String id) implements Action {}

  /** A receiver is to give up one resource and stay registered. */
  record Drop(String resource) implements Action {}

  /** A receiver is to de-register. */
  record Deregister() implements Action {}
}
