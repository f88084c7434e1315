package io.sippush.sender;

import io.sippush.internal.sip.SipEndpoint;
import io.sippush.sender.internal.MessageForm;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.util.Optional;
import java.util.zip.DeflaterOutputStream;

/**
 * A push whose content has been looked at, so that the SIP thread need not.
 *
 * @param content its size is known, unless it is at a URL
 * @param inline the bytes, if they are few enough to try in a MESSAGE
 * @param deflated likewise, for a terminal that takes them deflated
 */
record Parcel(Push push, Content content, Optional<byte[]> inline, Optional<byte[]> deflated) {
  private static final int MAX_DEFLATED_SOURCE = 64 * 1024;

  /** Below this, content nearly always fits as it is. */
  private static final int WORTH_DEFLATING = 512;

  /** The parcel, if making it takes no I/O and no time to speak of. */
  static Optional<Parcel> atOnce(Push push) {
    Content content = push.content();
    if (content.source() instanceof Content.Source.Memory memory
        && (content.size() <= WORTH_DEFLATING || push.form instanceof MessageForm.Plain)) {
      return Optional.of(new Parcel(push, content, Optional.of(memory.bytes()), Optional.empty()));
    }
    return content.source() instanceof Content.Source.Web
        ? Optional.of(new Parcel(push, content, Optional.empty(), Optional.empty()))
        : Optional.empty();
  }

  /** Reads what it must of the content. */
  static Parcel read(Push push, boolean deflate) throws IOException {
    Content content = push.content().digested();
    boolean compress = deflate && push.mayTransform;
    if (content.size() > (compress ? MAX_DEFLATED_SOURCE : SipEndpoint.MAX_DATAGRAM_REQUEST)) {
      return new Parcel(push, content, Optional.empty(), Optional.empty());
    }
    try (InputStream in = content.open()) {
      byte[] bytes = in.readAllBytes();
      return new Parcel(
          push, content, small(bytes), compress ? small(deflate(bytes)) : Optional.empty());
    }
  }

  /**
   * The content with its hash. Only content made {@link #atOnce} can lack one, so this is quick.
   */
  Content digested() {
    try {
      return content.digested();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static Optional<byte[]> small(byte[] bytes) {
    return bytes.length <= SipEndpoint.MAX_DATAGRAM_REQUEST ? Optional.of(bytes) : Optional.empty();
  }

  private static byte[] deflate(byte[] bytes) throws IOException {
    ByteArrayOutputStream deflated = new ByteArrayOutputStream();
    try (OutputStream out = new DeflaterOutputStream(deflated)) {
      out.write(bytes);
    }
    return deflated.toByteArray();
  }
}
