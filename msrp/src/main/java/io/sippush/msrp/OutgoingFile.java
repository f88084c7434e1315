package io.sippush.msrp;

import io.sippush.msrp.internal.FileSelector;
import io.sippush.msrp.internal.MediaTypes;
import io.sippush.msrp.internal.Text;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.LongConsumer;
import java.util.stream.Stream;

/** Content to send, and how. Immutable: each setter returns a copy. */
public final class OutgoingFile {
  /** Content that can be read more than once. It is opened and read on a worker thread. */
  @FunctionalInterface
  public interface Source {
    InputStream open() throws IOException;
  }

  /** The Failure-Report header: which responses the peer is to send (RFC 4975 section 7.1.4). */
  public enum FailureReport {
    YES,
    PARTIAL,
    NO
  }

  private static final int MAX_NAME = 1024;
  private static final Set<String> OWN_HEADERS =
      Set.of(
          "to-path",
          "from-path",
          "message-id",
          "byte-range",
          "success-report",
          "failure-report",
          "status",
          "content-type");

  final Content content;
  final String type;
  Optional<String> name = Optional.empty();
  Optional<String> sha1 = Optional.empty();
  Optional<String> transferId = Optional.empty();
  List<String> headers = List.of();
  long offset;
  boolean successReport = true;
  FailureReport failureReport = FailureReport.YES;
  LongConsumer progress = bytes -> {};

  private OutgoingFile(Content content, String type) {
    this.content = content;
    this.type = MediaTypes.checked(type);
  }

  public static OutgoingFile of(Path file, String type) {
    return new OutgoingFile(new Content.OfFile(file), type);
  }

  /** The array is not copied, so leave it alone until the transfer ends. */
  public static OutgoingFile of(byte[] bytes, String type) {
    return of(() -> new ByteArrayInputStream(bytes), bytes.length, type);
  }

  public static OutgoingFile of(Source source, long size, String type) {
    if (size < 0) {
      throw new IllegalArgumentException("The size is negative");
    }
    return new OutgoingFile(new Content.OfStream(source, size), type);
  }

  /** Names the file in the offer. By default it has no name. */
  public OutgoingFile name(String name) {
    if (name.isEmpty() || name.length() > MAX_NAME) {
      throw new IllegalArgumentException("A file name has 1 to " + MAX_NAME + " characters");
    }
    return with(copy -> copy.name = Optional.of(name));
  }

  /** Adds a header that describes the content, such as Content-Language, to every chunk. */
  public OutgoingFile header(String name, String value) {
    if (!name.matches(MediaTypes.TOKEN) || OWN_HEADERS.contains(Text.lower(name))) {
      throw new IllegalArgumentException("Not a content header: " + Text.safe(name));
    }
    if (value.chars().anyMatch(c -> Character.isISOControl(c) && c != '\t')) {
      throw new IllegalArgumentException("The value of " + name + " is not one line");
    }
    return with(
        copy ->
            copy.headers =
                Stream.concat(headers.stream(), Stream.of(name + ": " + value)).toList());
  }

  /** Gives the SHA-1 of the whole file in hex, which saves reading it twice. */
  public OutgoingFile sha1(String hex) {
    return with(copy -> copy.sha1 = Optional.of(FileSelector.checkedSha1(hex)));
  }

  /** Sets the file-transfer-id, an SDP token. By default each offer gets a random one. */
  public OutgoingFile transferId(String id) {
    if (id.length() > MAX_NAME || !id.matches(MediaTypes.TOKEN)) {
      throw new IllegalArgumentException("The file-transfer-id is not a token: " + Text.safe(id));
    }
    return with(copy -> copy.transferId = Optional.of(id));
  }

  /** Skips this many bytes, by file-range. A receiver that does not hold them declines the file. */
  public OutgoingFile resumeAt(long offset) {
    if (offset < 0) {
      throw new IllegalArgumentException("The offset is negative");
    }
    return with(copy -> copy.offset = offset);
  }

  /** Says whether the receiver is to confirm the content. By default it is. */
  public OutgoingFile successReport(boolean wanted) {
    return with(copy -> copy.successReport = wanted);
  }

  public OutgoingFile failureReport(FailureReport wanted) {
    return with(copy -> copy.failureReport = wanted);
  }

  /** Hears, on a worker thread, how far into the file the bytes written to the socket reach. */
  public OutgoingFile onProgress(LongConsumer listener) {
    return with(copy -> copy.progress = listener);
  }

  private OutgoingFile with(Consumer<OutgoingFile> change) {
    OutgoingFile copy = new OutgoingFile(content, type);
    copy.name = name;
    copy.sha1 = sha1;
    copy.transferId = transferId;
    copy.headers = headers;
    copy.offset = offset;
    copy.successReport = successReport;
    copy.failureReport = failureReport;
    copy.progress = progress;
    change.accept(copy);
    return copy;
  }
}
