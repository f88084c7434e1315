package io.sippush.internal.gateway.model;

import java.io.InputStream;
import java.net.URI;
import java.util.Optional;
import java.util.OptionalLong;

/** The content of a submission. */
public sealed interface Body {
  /** Content that is in memory already. The gateway keeps the array. */
  record Bytes(byte[] bytes) implements Body {}

  /** Content that the submitting thread reads to its end. The caller closes the stream. */
  record Streamed(InputStream stream) implements Body {}

  /**
   * Content that the terminal fetches from the initiator (SIP Push 8.1.2). We never do.
   *
   * @param sha1 40 hexadecimal digits
   */
  record Linked(URI url, OptionalLong size, Optional<String> sha1) implements Body {}
}
