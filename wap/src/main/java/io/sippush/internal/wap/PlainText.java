package io.sippush.internal.wap;

import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.util.Optional;

/** Reads {@code text/plain} content. */
public final class PlainText {
  private PlainText() {}

  /** The text, or empty for another type. With no charset it is UTF-8, or else ISO-8859-1. */
  public static Optional<String> of(String contentType, byte[] body)
      throws TransformationException {
    MediaType type = MediaType.parse(contentType);
    if (!type.type().equals("text/plain")) {
      return Optional.empty();
    }
    String charset = type.parameters().get("charset");
    ByteBuffer in = ByteBuffer.wrap(body);
    try {
      String text =
          charset == null
              ? Text.utf8OrLatin1(body)
              : Charset.forName(charset).newDecoder().decode(in).toString();
      return Optional.of(text.startsWith("\uFEFF") ? text.substring(1) : text);
    } catch (CharacterCodingException e) {
      throw new TransformationException(
          "the text is not valid " + charset + " at byte " + (in.position() + 1));
    } catch (IllegalArgumentException e) {
      throw new TransformationException(
          "the text has the unknown charset " + Text.quoted(String.valueOf(charset)));
    }
  }
}
