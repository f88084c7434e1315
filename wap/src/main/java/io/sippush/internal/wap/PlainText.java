package io.sippush.internal.wap;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.zip.GZIPInputStream;
import java.util.zip.InflaterInputStream;

/** Reads {@code text/plain} content, in whatever form an editor or an HTTP client has left it. */
public final class PlainText {
  private static final int MAX_INFLATED_BYTES = 64 * 1024;
  private static final Charset WINDOWS_1252 = Charset.forName("windows-1252");
  private static final Pattern NO_TEXT = Pattern.compile("[\\x00-\\x08\\x0E-\\x1A\\x1C-\\x1F]");

  private PlainText() {}

  public static boolean isType(String contentType) {
    return MediaType.parse(contentType).type().equals("text/plain");
  }

  /**
   * A byte-order mark decides, then the charset. With neither it is UTF-8, or else Windows-1252.
   */
  public static String of(String contentType, Map<String, String> headers, byte[] body)
      throws TransformationException {
    byte[] bytes = inflated(headers, body);
    Optional<String> named =
        XmlEncoding.marked(new String(bytes, 0, Math.min(bytes.length, 4), ISO_8859_1))
            .filter(
                found ->
                    bytes[0] < 0
                        || MediaType.parse(contentType)
                            .parameter("charset")
                            .filter(PlainText::fixesByteOrder)
                            .isEmpty())
            .or(() -> MediaType.parse(contentType).parameter("charset"));
    String text =
        decode(
            bytes, named.isPresent() ? charset(named.get()) : isUtf8(bytes) ? UTF_8 : WINDOWS_1252);
    Matcher control = NO_TEXT.matcher(text);
    if (control.find()) {
      throw new TransformationException(
          "the text has the control character U+%04X at position %d, so it is binary or its charset is wrong"
              .formatted((int) text.charAt(control.start()), control.start() + 1));
    }
    return text.startsWith("\uFEFF") ? text.substring(1) : text;
  }

  /** Zero bytes only hint at UTF-16 and its order, so they yield to a charset that says more. */
  private static boolean fixesByteOrder(String charset) {
    return charset.matches("(?i)utf-?(16[bl]e|32.*)");
  }

  private static byte[] inflated(Map<String, String> headers, byte[] body)
      throws TransformationException {
    boolean gzipped = body.length > 1 && body[0] == 0x1F && body[1] == (byte) 0x8B;
    String coding =
        headers.entrySet().stream()
            .filter(header -> header.getKey().equalsIgnoreCase("Content-Encoding"))
            .map(header -> Text.lower(header.getValue()))
            .filter(name -> !name.equals("identity"))
            .findFirst()
            .orElse(gzipped ? "gzip" : "");
    if (coding.isEmpty()) {
      return body;
    } else if (!coding.matches("(x-)?gzip|deflate")) {
      throw new TransformationException(
          "the text has the unknown Content-Encoding " + Text.quoted(coding));
    }
    InputStream packed = new ByteArrayInputStream(body);
    try (InputStream in =
        coding.equals("deflate") ? new InflaterInputStream(packed) : new GZIPInputStream(packed)) {
      byte[] bytes = in.readNBytes(MAX_INFLATED_BYTES + 1);
      if (bytes.length > MAX_INFLATED_BYTES) {
        throw new TransformationException(
            "the text inflates to over " + MAX_INFLATED_BYTES + " bytes");
      }
      return bytes;
    } catch (IOException e) {
      throw new TransformationException("the text is not whole " + coding + " data");
    }
  }

  /** What is labelled ISO-8859-1 mostly comes from Windows, and text has no use for C1 controls. */
  private static Charset charset(String name) throws TransformationException {
    try {
      Charset charset = Charset.forName(name);
      return charset.equals(ISO_8859_1) ? WINDOWS_1252 : charset;
    } catch (IllegalArgumentException e) {
      throw new TransformationException("the text has the unknown charset " + Text.quoted(name));
    }
  }

  private static boolean isUtf8(byte[] bytes) {
    return !UTF_8
        .newDecoder()
        .decode(ByteBuffer.wrap(bytes), CharBuffer.allocate(bytes.length), true)
        .isError();
  }

  private static String decode(byte[] bytes, Charset charset) throws TransformationException {
    ByteBuffer in = ByteBuffer.wrap(bytes);
    try {
      return charset.newDecoder().decode(in).toString();
    } catch (CharacterCodingException e) {
      throw new TransformationException(
          "the text is not valid " + charset + " at byte " + (in.position() + 1));
    }
  }
}
