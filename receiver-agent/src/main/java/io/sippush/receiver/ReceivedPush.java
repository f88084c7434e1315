package io.sippush.receiver;

import io.sippush.featuretags.PushResource;
import io.sippush.gruu.Identity;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.Optional;

/**
 * A push with its content, which can be read until the handler returns. Not for others to
 * implement.
 */
public interface ReceivedPush {
  /** The sender's id for the push, if it gave one. Repeats under one id are dropped for you. */
  Optional<String> id();

  PushResource resource();

  /** The sender, as the core asserted it. */
  Identity sender();

  /** The sender's name for the file. It may hold anything: never use it as a path. */
  Optional<String> name();

  /** The media type, with its parameters. */
  String type();

  long size();

  /** A header that came with the content, such as Content-Language or X-Wap-Initiator-URI. */
  Optional<String> header(String name);

  InputStream open() throws IOException;

  /** The whole content in memory. */
  default byte[] bytes() throws IOException {
    try (InputStream in = open()) {
      return in.readAllBytes();
    }
  }

  /** Moves the content to a file, replacing any that is there. Later reads come from that file. */
  void saveTo(Path file) throws IOException;

  /** Whether the sender waits for a {@link #reply}. */
  boolean wantsReply();

  /** Gives the sender a reply of up to 8 KiB. It is dropped if none is wanted. */
  void reply(String type, byte[] bytes);
}
