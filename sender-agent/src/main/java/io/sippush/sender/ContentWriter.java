package io.sippush.sender;

import jakarta.servlet.AsyncContext;
import jakarta.servlet.ServletOutputStream;
import jakarta.servlet.WriteListener;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.function.BooleanSupplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Copies content to one response. Where the container allows, a slow terminal holds no thread. */
final class ContentWriter {
  private static final Logger LOG = LoggerFactory.getLogger(ContentWriter.class);

  private final InputStream in;
  private final Runnable onSent;
  private final byte[] buffer;
  private long skip;
  private long remaining;

  ContentWriter(InputStream in, long first, long length, Runnable onSent) {
    this.in = in;
    this.skip = first;
    this.remaining = length;
    this.onSent = onSent;
    this.buffer = new byte[(int) Math.min(length, 32 * 1024)];
  }

  void send(HttpServletRequest request, HttpServletResponse response) throws IOException {
    if (!request.isAsyncSupported()) {
      try (in) {
        copy(response.getOutputStream(), () -> true);
      }
      return;
    }
    AsyncContext async = request.startAsync();
    async.setTimeout(0); // The connector's idle time-out ends a stalled download.
    ServletOutputStream out = response.getOutputStream();
    out.setWriteListener(
        new WriteListener() {
          @Override
          public void onWritePossible() throws IOException {
            if (copy(out, out::isReady)) {
              in.close();
              async.complete();
            }
          }

          @Override
          public void onError(Throwable cause) {
            try (in) {
              async.complete();
            } catch (IOException e) {
              cause.addSuppressed(e);
            }
            LOG.debug("A download of indirect content broke off", cause);
          }
        });
  }

  /** Copies while the output is ready; true once all is written. */
  private boolean copy(OutputStream out, BooleanSupplier ready) throws IOException {
    in.skipNBytes(skip);
    skip = 0;
    while (ready.getAsBoolean()) {
      if (remaining == 0) {
        onSent.run();
        return true;
      }
      int count = in.read(buffer, 0, (int) Math.min(buffer.length, remaining));
      if (count < 0) {
        throw new IOException("the content is shorter than when it was pushed");
      }
      remaining -= count;
      out.write(buffer, 0, count);
    }
    return false;
  }
}
