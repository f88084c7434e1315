package io.sippush.internal.wap;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Decodes an XML document as RFC 7303 3.2 says: by byte-order mark, charset, then declaration. */
final class XmlEncoding {
  private static final int DECLARATION_BYTES = 160;
  private static final Pattern DECLARED =
      Pattern.compile("\\s*<\\?xml[^>]*?encoding\\s*=\\s*[\"']([^\"']+)");

  private XmlEncoding() {}

  /** The text from its first "<": blank lines before the declaration are a common slip. */
  static String decode(byte[] bytes, Optional<String> charsetParameter, ReadSoFar read)
      throws PapException {
    String start = new String(bytes, 0, Math.min(bytes.length, DECLARATION_BYTES), ISO_8859_1);
    String name =
        marked(start).or(() -> charsetParameter).or(() -> declared(start)).orElse("UTF-8");
    ByteBuffer in = ByteBuffer.wrap(bytes);
    try {
      Charset charset = Charset.forName(name);
      String text = new String(bytes, charset);
      if (text.indexOf('\uFFFD') >= 0) {
        text =
            charset.newDecoder().decode(in).toString(); // Slower, but it says where the fault is.
      }
      return (text.startsWith("\uFEFF") ? text.substring(1) : text).stripLeading();
    } catch (CharacterCodingException e) {
      throw read.badRequest(
          "the control document is not valid %s at byte %d; declare its encoding"
              .formatted(name, in.position() + 1));
    } catch (IllegalArgumentException e) {
      throw read.badRequest("the control document has the unknown encoding " + Text.quoted(name));
    }
  }

  /** XML 1.0 appendix F. */
  static Optional<String> marked(String start) {
    if (start.startsWith("\u00EF\u00BB\u00BF")) {
      return Optional.of("UTF-8");
    }
    if (start.startsWith("\u00FF\u00FE\0\0") || start.startsWith("\0\0\u00FE\u00FF")) {
      return Optional.of("UTF-32");
    }
    if (start.startsWith("\u00FE\u00FF") || start.startsWith("\0")) {
      return Optional.of("UTF-16BE");
    }
    if (start.startsWith("\u00FF\u00FE") || start.startsWith("\0", 1)) {
      return Optional.of("UTF-16LE");
    }
    return Optional.empty();
  }

  private static Optional<String> declared(String start) {
    Matcher declaration = DECLARED.matcher(start);
    // A declaration that could be read byte by byte is not UTF-16, whatever it says.
    return start.contains("encoding") && declaration.lookingAt()
        ? Optional.of(declaration.group(1)).filter(name -> !Text.lower(name).startsWith("utf-16"))
        : Optional.empty();
  }
}
