package io.sippush.receiver;

import io.sippush.featuretags.PushResource;
import io.sippush.gruu.Identity;
import java.util.Optional;
import java.util.OptionalLong;

/** What is known of a push before its content is here. Not for others to implement. */
public interface PushOffer {
  /** The sender's id for the push, the same in every attempt, if it gave one. */
  Optional<String> id();

  PushResource resource();

  /** The sender, as the core asserted it. */
  Identity sender();

  /** The sender's name for the file. It may hold anything: never use it as a path. */
  Optional<String> name();

  /** The media type, if it is stated. */
  Optional<String> type();

  /** The size in bytes, if it is stated. */
  OptionalLong size();

  /** Stops the fetch, or the whole session, that is bringing the content. */
  void cancel();
}
