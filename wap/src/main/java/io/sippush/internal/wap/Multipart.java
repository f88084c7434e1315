package io.sippush.internal.wap;

import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.PushbackInputStream;
import java.util.Arrays;
import java.util.Optional;
import org.apache.james.mime4j.MimeIOException;
import org.apache.james.mime4j.codec.Base64InputStream;
import org.apache.james.mime4j.codec.QuotedPrintableInputStream;
import org.apache.james.mime4j.io.BufferedLineReaderInputStream;
import org.apache.james.mime4j.io.MimeBoundaryInputStream;

/**
 * The parts of an RFC 2046 body, one after another and never held whole.
 *
 * <p>Mime4j finds the delimiters and undoes transfer encodings. Its entity parser is not used,
 * because it drops the body of a part that has no blank line after its headers.
 */
final class Multipart {
  /** A part whose body is valid until the next part is asked for. */
  record Part(ContentHeaders headers, InputStream body) {}

  private static final int MAX_BOUNDARY = 200;
  private static final int MAX_SKIPPED_BYTES = 64 * 1024;
  private static final int BUFFER_BYTES = 4096;
  private static final int HEADER_BUFFER_BYTES = 256;

  private final Source source;
  private final BufferedLineReaderInputStream buffer;
  private final String boundary;
  private final ReadSoFar read;
  private MimeBoundaryInputStream current;
  private int number;

  Multipart(MediaType type, InputStream in, ReadSoFar read) throws IOException {
    this.read = read;
    boundary =
        type.parameter("boundary")
            .orElseThrow(() -> read.badRequest("the Content-Type has no boundary parameter"));
    if (boundary.length() > MAX_BOUNDARY) {
      throw read.badRequest("the boundary is longer than " + MAX_BOUNDARY + " characters");
    }
    source = new Source(in);
    buffer = new BufferedLineReaderInputStream(source, BUFFER_BYTES, MAX_SKIPPED_BYTES);
    current = new MimeBoundaryInputStream(buffer, boundary, true);
  }

  Optional<Part> next() throws IOException {
    try {
      skipToDelimiter();
      if (current.isLastPart()) {
        return Optional.empty();
      }
      number++;
      current = new MimeBoundaryInputStream(buffer, boundary, true);
      BufferedInputStream in = new PartHeaders.Input(current, HEADER_BUFFER_BYTES);
      ContentHeaders headers = PartHeaders.read(in, number, read);
      return Optional.of(new Part(headers, new Body(decoded(headers, in))));
    } catch (IOException e) {
      throw explain(e);
    }
  }

  private void skipToDelimiter() throws IOException {
    for (int skipped = 0; current.read() >= 0; skipped++) {
      if (skipped == MAX_SKIPPED_BYTES) {
        throw read.badRequest(
            "%d bytes passed without the boundary %s".formatted(skipped, Text.quoted(boundary)));
      }
    }
  }

  private InputStream decoded(ContentHeaders headers, InputStream in) throws PapException {
    String encoding = headers.first("Content-Transfer-Encoding").orElse("binary");
    return switch (Text.lower(encoding)) {
      case "binary", "8bit", "7bit" -> in;
      case "base64" -> new Base64InputStream(in, true);
      case "quoted-printable" -> new QuotedPrintableInputStream(in);
      default ->
          throw read.badRequest(
              "part %d has the unknown Content-Transfer-Encoding %s"
                  .formatted(number, Text.quoted(encoding)));
    };
  }

  /** Mime4j reports bad input as a plain IOException; one from the connection stays as it is. */
  private IOException explain(IOException e) {
    if (source.failed || e instanceof PapException) {
      return e;
    }
    if (!(e instanceof MimeIOException)) {
      return read.badRequest("part " + number + " is badly encoded: " + e.getMessage());
    }
    return read.badRequest(
        number == 0
            ? "the body has no ASCII line with the boundary " + Text.quoted(boundary)
            : "the body ends in part %d, before the closing boundary %s"
                .formatted(number, Text.quoted(boundary + "--")));
  }

  /** A stream that is read in blocks, and whose closing leaves the request open. */
  private abstract static class BlockStream extends InputStream {
    @Override
    public abstract int read(byte[] bytes, int offset, int length) throws IOException;

    @Override
    public int read() throws IOException {
      byte[] one = new byte[1];
      return read(one, 0, 1) < 0 ? -1 : one[0] & 0xFF;
    }
  }

  private final class Body extends BlockStream {
    private final InputStream decoded;
    private boolean ended;

    Body(InputStream decoded) {
      this.decoded = decoded;
    }

    @Override
    public int read(byte[] bytes, int offset, int length) throws IOException {
      if (length == 0) {
        return 0;
      }
      try {
        int count = ended ? -1 : decoded.read(bytes, offset, length);
        if (count < 0 && !ended) {
          // Base64 stops at its padding, which does not show that the delimiter came.
          skipToDelimiter();
          ended = true;
        }
        return count;
      } catch (IOException e) {
        throw explain(e);
      }
    }
  }

  /** The request in full blocks, so that parsing does not depend on how the network cut it. */
  private static final class Source extends BlockStream {
    private static final byte[] BYTE_ORDER_MARK = {(byte) 0xEF, (byte) 0xBB, (byte) 0xBF};

    private final PushbackInputStream in;
    private boolean failed;

    Source(InputStream request) throws IOException {
      in = new PushbackInputStream(request, BYTE_ORDER_MARK.length);
      byte[] start = in.readNBytes(BYTE_ORDER_MARK.length);
      if (!Arrays.equals(start, BYTE_ORDER_MARK)) {
        in.unread(start);
      }
    }

    @Override
    public int read(byte[] bytes, int offset, int length) throws IOException {
      try {
        int count = in.readNBytes(bytes, offset, length);
        return count == 0 && length > 0 ? -1 : count;
      } catch (IOException e) {
        failed = true;
        throw e;
      }
    }
  }
}
