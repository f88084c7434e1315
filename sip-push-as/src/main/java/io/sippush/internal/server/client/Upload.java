package io.sippush.internal.server.client;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.LongConsumer;
import org.eclipse.jetty.client.BytesRequestContent;
import org.eclipse.jetty.client.InputStreamRequestContent;
import org.eclipse.jetty.client.Request;
import org.eclipse.jetty.io.ByteBufferPool;

/** The body of a call, and the headers that go with it. */
public final class Upload {
  private static final int BUFFER = 64 * 1024;

  final Request.Content content;
  final Map<String, String> headers = new LinkedHashMap<>();
  LongConsumer progress = bytes -> {};

  private Upload(Request.Content content) {
    this.content = content;
  }

  public static Upload of(String type, byte[] bytes) {
    return new Upload(new BytesRequestContent(type, bytes));
  }

  /** Streams a file, which may be a pipe. */
  public static Upload of(String type, Path file) throws IOException {
    if (Files.isDirectory(file)) {
      throw new FileSystemException(file.toString(), null, "it is a folder");
    }
    return of(type, Files.newInputStream(file), Files.isRegularFile(file) ? Files.size(file) : -1);
  }

  /** Streams {@code size} bytes, or with -1 as many as there are. */
  public static Upload of(String type, InputStream in, long size) {
    return new Upload(
        new InputStreamRequestContent(type, in, new ByteBufferPool.Sized(null, false, BUFFER)) {
          @Override
          public long getLength() {
            return size;
          }
        });
  }

  /** In bytes, or -1. */
  public long size() {
    return content.getLength();
  }

  public Upload header(String name, String value) {
    headers.put(name, value);
    return this;
  }

  /** Hears how many bytes have gone so far. */
  public Upload onProgress(LongConsumer listener) {
    progress = listener;
    return this;
  }
}
