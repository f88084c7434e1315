package io.sippush.internal.server.pap;

import io.sippush.internal.wap.PapException;
import io.sippush.internal.wap.PushContent;
import java.io.IOException;
import java.io.InputStream;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The content of a push, which ends only when the rest of the request has proved sound. So the
 * gateway never accepts a push whose last part is broken.
 */
final class WholeContent extends InputStream {
  private final PushContent content;
  private boolean ended;
  private @Nullable PapException fault;

  WholeContent(PushContent content) {
    this.content = content;
  }

  /** What was wrong with the request, if that is why reading failed. */
  Optional<PapException> fault() {
    return Optional.ofNullable(fault);
  }

  @Override
  public int read() throws IOException {
    byte[] one = new byte[1];
    return readNBytes(one, 0, 1) == 0 ? -1 : one[0] & 0xFF;
  }

  @Override
  public int read(byte[] into, int offset, int length) throws IOException {
    if (ended) {
      return -1;
    }
    try {
      int count = content.body().read(into, offset, length);
      if (count < 0) {
        content.finish();
        ended = true;
      }
      return count;
    } catch (PapException e) {
      fault = e;
      throw e;
    }
  }
}
