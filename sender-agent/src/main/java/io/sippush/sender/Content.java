package io.sippush.sender;

import io.sippush.internal.sip.message.MediaType;
import io.sippush.msrp.OutgoingFile;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.DigestInputStream;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** What is pushed: bytes, a file, a stream or a URL, and its media type. Immutable. */
public final class Content {
  private static final Pattern SHA1 = Pattern.compile("\\p{XDigit}{40}");

  /** Where the content is. */
  sealed interface Source {
    record Memory(byte[] bytes) implements Source {}

    record Disk(Path path) implements Source {}

    record Streamed(OutgoingFile.Source opener) implements Source {}

    record Web(URI url) implements Source {}
  }

  private final String type;
  private final Source source;
  private final long size;
  private final @Nullable String sha1;

  private Content(String type, Source source, long size, @Nullable String sha1) {
    this.type = MediaType.checked(type);
    this.source = source;
    this.size = size;
    this.sha1 = sha1;
  }

  /** Content in memory. The array is not copied, so leave it alone. */
  public static Content of(String type, byte[] bytes) {
    return new Content(type, new Source.Memory(bytes), bytes.length, null);
  }

  /** A file, which is streamed. It must stay as it is until the push's ttl has passed. */
  public static Content of(String type, Path file) {
    return new Content(type, new Source.Disk(file), -1, null);
  }

  /**
   * Content from a database or the like. It is opened for each reading, never on the SIP thread,
   * and must stay as it is until the push's ttl has passed. Ranges are reached by skipping.
   */
  public static Content streamed(String type, OutgoingFile.Source opener) {
    return new Content(type, new Source.Streamed(opener), -1, null);
  }

  /** Content that the caller hosts. Only the http or https URL is pushed (SIP Push 8.1.2). */
  public static Content at(String type, URI url) {
    if (!Set.of("http", "https").contains(String.valueOf(url.getScheme()).toLowerCase(Locale.ROOT))
        || url.getRawAuthority() == null) {
      throw new IllegalArgumentException("content by reference needs an http or https URL");
    }
    return new Content(type, new Source.Web(url), -1, null);
  }

  /**
   * States the size and SHA-1 (in hex): a file is then read once less, and a URL's content checked.
   */
  public Content withDigest(long bytes, String hex) {
    if (bytes < 0 || !SHA1.matcher(hex).matches()) {
      throw new IllegalArgumentException("a digest is a size from 0 and 40 hexadecimal digits");
    }
    return new Content(type, source, bytes, hex.toLowerCase(Locale.ROOT));
  }

  /** The media type, with its parameters. */
  public String type() {
    return type;
  }

  /** Opens any content but that at a URL. */
  public InputStream open() throws IOException {
    if (source instanceof Source.Memory memory) {
      return new ByteArrayInputStream(memory.bytes());
    }
    if (source instanceof Source.Disk disk) {
      return Files.newInputStream(disk.path());
    }
    if (source instanceof Source.Streamed streamed) {
      return streamed.opener().open();
    }
    throw new IOException("content at a URL is fetched by the terminal, never by us");
  }

  Source source() {
    return source;
  }

  /** The size in bytes, or -1 while it is unknown. */
  long size() {
    return size;
  }

  Optional<String> sha1() {
    return Optional.ofNullable(sha1);
  }

  /** The same content with its size and hash known. Reads it all if they are not. */
  Content digested() throws IOException {
    if (sha1 != null || source instanceof Source.Web) {
      return this;
    }
    try (DigestInputStream in = new DigestInputStream(open(), MessageDigest.getInstance("SHA-1"))) {
      long bytes = in.transferTo(OutputStream.nullOutputStream());
      return withDigest(bytes, HexFormat.of().formatHex(in.getMessageDigest().digest()));
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("every JVM has SHA-1", e);
    }
  }
}
