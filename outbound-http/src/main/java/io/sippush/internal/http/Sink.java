package io.sippush.internal.http;

import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.TRUNCATE_EXISTING;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Collections;
import java.util.HexFormat;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.eclipse.jetty.client.Response;
import org.eclipse.jetty.util.BufferUtil;
import org.jspecify.annotations.Nullable;

/** Where a body goes. The socket is not read while a write is under way. */
interface Sink<T> {
  void write(ByteBuffer bytes) throws IOException;

  T finish(Response response, boolean truncated) throws IOException;

  /** Undoes every write, and refuses later ones. */
  void discard() throws IOException;

  /** Collects a {@link Reply}. */
  final class Memory implements Sink<Reply> {
    private final ByteArrayOutputStream body = new ByteArrayOutputStream();

    @Override
    public void write(ByteBuffer bytes) throws IOException {
      BufferUtil.writeTo(bytes, body);
    }

    @Override
    public Reply finish(Response response, boolean truncated) {
      Map<String, String> headers = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
      response
          .getHeaders()
          .forEach(field -> headers.putIfAbsent(field.getName(), field.getValue()));
      return new Reply(
          response.getStatus(),
          Collections.unmodifiableMap(headers),
          body.toByteArray(),
          truncated);
    }

    @Override
    public void discard() {
      body.reset();
    }
  }

  /** Writes a {@link Download}. */
  final class File implements Sink<Download> {
    private final Path path;
    private @Nullable MessageDigest sha1;
    private @Nullable FileChannel channel;
    private boolean discarded;

    File(Path path) {
      this.path = path;
    }

    @Override
    public synchronized void write(ByteBuffer bytes) throws IOException {
      FileChannel out = channel();
      sha1().update(bytes.slice());
      while (bytes.hasRemaining()) {
        out.write(bytes);
      }
    }

    @Override
    public synchronized Download finish(Response response, boolean truncated) throws IOException {
      try (FileChannel out = channel()) {
        return new Download(
            path,
            out.position(),
            HexFormat.of().formatHex(sha1().digest()),
            Optional.ofNullable(response.getHeaders().get("Content-Type")));
      }
    }

    @Override
    public synchronized void discard() throws IOException {
      discarded = true;
      try {
        if (channel != null) {
          channel.close();
        }
      } finally {
        Files.deleteIfExists(path);
      }
    }

    // The file and the digest wait for the first byte, to keep their cost off the caller's thread.
    private FileChannel channel() throws IOException {
      if (discarded) {
        throw new ClosedChannelException();
      }
      if (channel == null) {
        channel = FileChannel.open(path, CREATE, TRUNCATE_EXISTING, WRITE);
      }
      return channel;
    }

    private MessageDigest sha1() throws IOException {
      if (sha1 == null) {
        try {
          sha1 = MessageDigest.getInstance("SHA-1");
        } catch (NoSuchAlgorithmException e) {
          throw new IOException(e);
        }
      }
      return sha1;
    }
  }
}
