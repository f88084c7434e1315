package io.sippush.internal.server.text;

import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.Reader;
import java.io.StringWriter;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import java.nio.charset.CharsetDecoder;
import java.nio.charset.CoderResult;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Decodes a file by its byte order mark, and refuses bytes that the encoding does not have. */
public final class TextInput extends Reader {
  private static final int BUFFER = 8192;

  private final InputStream in;
  private CharsetDecoder decoder;

  /** What to go on in if the first byte beyond ASCII is not valid. */
  private @Nullable Charset fallback;

  private final ByteBuffer bytes = ByteBuffer.allocate(BUFFER);
  private final CharBuffer chars = CharBuffer.allocate(BUFFER).flip();
  private long line = 1;
  private boolean first = true;
  private boolean ended;

  /** Bytes that are not text in the encoding that was marked, named or assumed. */
  public static final class EncodingException extends IOException {
    private EncodingException(String message) {
      super(message);
    }
  }

  /** Reads UTF-8, UTF-16 or UTF-32 where the file shows it, and {@code otherwise} where not. */
  public TextInput(InputStream in, Charset otherwise) throws IOException {
    this.in = in;
    byte[] head = in.readNBytes(4);
    decoder = marked(HexFormat.of().formatHex(head)).orElse(otherwise).newDecoder();
    bytes.put(head).flip();
  }

  /** As the constructor for UTF-8, but what Excel saves as plain CSV is Windows-1252. */
  public static TextInput fromSpreadsheet(InputStream in) throws IOException {
    TextInput text = new TextInput(in, UTF_8);
    text.fallback = text.decoder.charset().equals(UTF_8) ? Charset.forName("windows-1252") : null;
    return text;
  }

  /** The whole of a file of at most {@code maxBytes}. */
  public static String read(Path file, int maxBytes) throws IOException {
    byte[] all;
    try (InputStream in = Files.newInputStream(file)) {
      all = in.readNBytes(maxBytes + 1);
    }
    if (all.length > maxBytes) {
      throw new IOException("it is over " + maxBytes + " bytes");
    }
    StringWriter text = new StringWriter();
    new TextInput(new ByteArrayInputStream(all), UTF_8).transferTo(text);
    return text.toString();
  }

  /** Without a mark, the zero bytes beside ASCII letters give UTF-16 away. */
  private static Optional<Charset> marked(String hex) {
    if (hex.equals("fffe0000") || hex.equals("0000feff")) {
      return Optional.of(Charset.forName("UTF-32"));
    } else if (hex.startsWith("fffe") || hex.matches("..00..00")) {
      return Optional.of(UTF_16LE);
    } else if (hex.startsWith("feff") || hex.matches("00..00..")) {
      return Optional.of(UTF_16BE);
    }
    return hex.startsWith("efbbbf") ? Optional.of(UTF_8) : Optional.empty();
  }

  @Override
  public int read(char[] into, int offset, int length) throws IOException {
    while (!chars.hasRemaining()) {
      if (ended) {
        return -1;
      }
      decode();
    }
    int count = Math.min(length, chars.remaining());
    chars.get(into, offset, count);
    return count;
  }

  private void decode() throws IOException {
    bytes.compact();
    int count = in.read(bytes.array(), bytes.position(), bytes.remaining());
    bytes.position(bytes.position() + Math.max(0, count)).flip();
    ended = count < 0;
    CoderResult result = decoder.decode(bytes, chars.clear(), ended);
    if (fallback != null && chars.duplicate().flip().chars().anyMatch(c -> c >= 0x80)) {
      fallback = null;
    } else if (fallback != null && result.isError()) {
      decoder = fallback.newDecoder();
      fallback = null;
      result = decoder.decode(bytes, chars, ended);
    }
    line += chars.flip().chars().filter(c -> c == '\n').count();
    if (result.isError()) {
      throw new EncodingException(
          "line %d is not %s (byte 0x%02X); save the file as UTF-8"
              .formatted(line, decoder.charset(), bytes.get(bytes.position())));
    }
    if (first && chars.hasRemaining()) {
      first = false;
      chars.position(chars.get(0) == 0xFEFF ? 1 : 0);
    }
  }

  @Override
  public void close() throws IOException {
    in.close();
  }
}
