package io.sippush.internal.wap;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.sippush.internal.wap.ContentHeaders.Header;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The headers of a MIME part. They end at a blank line. Some initiators leave that out, so a line
 * that is no header ends them too, unless a header is still to come.
 */
final class PartHeaders {
  private static final int MAX_BYTES = 16 * 1024;
  private static final int MAX_NAME = 100;
  private static final int LOOKAHEAD_BYTES = 2048;
  private static final Pattern BLANK_LINE = Pattern.compile("\\n\\r?\\n");

  /** A header of the kinds that matter, or one with a stray mark or without its colon. */
  private static final Pattern LIKE_A_HEADER =
      Pattern.compile(
          "(?im)^[^a-z0-9<\\n]*(content-(type|encoding|transfer-encoding)|x-wap-[a-z-]+|cache-control)\\b");

  /** The rest of a header that was folded without an indent. */
  private static final Pattern LIKE_A_PARAMETER = Pattern.compile(";? *[\\w-]+=");

  private final BufferedInputStream in;
  private final int part;
  private final ReadSoFar read;
  private int size;

  /** Headers are read byte by byte and by one thread, so this spares the lock for each. */
  @SuppressWarnings("InputStreamSlowMultibyteRead") // The inherited one reads in blocks.
  static final class Input extends BufferedInputStream {
    Input(InputStream part, int size) {
      super(part, size);
    }

    @Override
    @SuppressWarnings("UnsynchronizedOverridesSynchronized")
    public int read() throws IOException {
      return pos < count ? buf[pos++] & 0xFF : super.read();
    }
  }

  private PartHeaders(BufferedInputStream in, int part, ReadSoFar read) {
    this.in = in;
    this.part = part;
    this.read = read;
  }

  /** Leaves the stream at the first byte of the body. */
  static ContentHeaders read(BufferedInputStream in, int part, ReadSoFar read) throws IOException {
    PartHeaders parser = new PartHeaders(in, part, read);
    List<Header> headers = new ArrayList<>();
    for (String name = parser.name(); name != null; name = parser.name()) {
      try {
        headers.add(new Header(name, parser.value()));
      } catch (IllegalArgumentException e) {
        throw read.badRequest("in part " + part + ", " + e.getMessage());
      }
    }
    in.mark(0);
    return new ContentHeaders(headers);
  }

  /** The next name and its colon, or null where the body begins. */
  private @Nullable String name() throws IOException {
    in.mark(MAX_NAME + 2);
    StringBuilder name = new StringBuilder();
    int c = next();
    while (name.length() < MAX_NAME && isNameCharacter(c)) {
      name.append((char) c);
      c = next();
    }
    if (c == ' ' && !name.isEmpty()) {
      c = next(); // RFC 5322 4.5 allows space before the colon
    }
    if (c == ':' && !name.isEmpty()) {
      return name.toString();
    }
    boolean blankLine = name.isEmpty() && (c == '\n' || (c == '\r' && next() == '\n'));
    if (!blankLine) {
      in.reset();
      requireNoMoreHeaders();
    }
    return null;
  }

  private void requireNoMoreHeaders() throws IOException {
    in.mark(LOOKAHEAD_BYTES);
    List<String> paragraphs =
        List.of(BLANK_LINE.split(new String(in.readNBytes(LOOKAHEAD_BYTES), ISO_8859_1), 2));
    String paragraph = paragraphs.get(0);
    in.reset();
    if (LIKE_A_HEADER.matcher(paragraph).find()
        || (paragraphs.size() > 1 && LIKE_A_PARAMETER.matcher(paragraph).lookingAt())) {
      throw read.badRequest(
          "in the headers of part %d, the line %s is not Name: value"
              .formatted(part, Text.quoted(paragraph.lines().findFirst().orElse(""))));
    }
  }

  private String value() throws IOException {
    byte[] value = new byte[64];
    int length = 0;
    do {
      for (int c = next(); c != '\n' && c >= 0; c = next()) {
        if (c != '\r') {
          value = length < value.length ? value : Arrays.copyOf(value, 2 * length);
          value[length++] = (byte) c;
        }
      }
    } while (continues());
    return Text.utf8OrLatin1(Arrays.copyOf(value, length)).strip();
  }

  /** Whether the next line folds this header (RFC 5322 2.2.3), and is not an indented document. */
  private boolean continues() throws IOException {
    in.mark(MAX_NAME + 2);
    int indent = 0;
    int c = in.read();
    while ((c == ' ' || c == '\t') && indent++ < MAX_NAME) {
      c = in.read();
    }
    in.reset();
    return indent > 0 && !(part == 1 && c == '<');
  }

  private int next() throws IOException {
    if (++size > MAX_BYTES) {
      throw read.badRequest("the headers of part %d are over %d bytes".formatted(part, MAX_BYTES));
    }
    return in.read();
  }

  private static boolean isNameCharacter(int c) {
    return c < 0x7F && (Character.isLetterOrDigit(c) || c == '-' || c == '_' || c == '.');
  }
}
