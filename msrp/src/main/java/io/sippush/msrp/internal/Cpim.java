package io.sippush.msrp.internal;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The message/cpim wrapper (RFC 3862): message headers, content headers, content.
 *
 * @param length the number of bytes before the content
 */
public record Cpim(String contentType, int length, boolean base64) {
  public static final int MAX_LENGTH = 16 * 1024;

  private static final Pattern BLANK_LINE = Pattern.compile("^\\r?\\n|\\n\\r?\\n");
  private static final Pattern CONTENT_TYPE =
      Pattern.compile("(?im)^Content-Type *:(.*(?:\\r?\\n[ \\t].*)?)");
  private static final Pattern ENCODING =
      Pattern.compile("(?im)^Content-Transfer-Encoding[ \\t]*:\\s*(base64|quoted-printable)");

  /**
   * The longest that a wrapped message can be: base64 with a line break after every 64 characters.
   */
  public static long longestFor(long content) {
    return content + content / 2 + MAX_LENGTH;
  }

  /** Returns the bytes that go before content of this type. SIP has named the parties already. */
  public static byte[] wrapper(String contentType) {
    String anonymous = "<sip:anonymous@anonymous.invalid>\r\n";
    return ("From: "
            + anonymous
            + "To: "
            + anonymous
            + "\r\nContent-Type: "
            + contentType
            + "\r\n\r\n")
        .getBytes(UTF_8);
  }

  /** Reads the wrapper from the first bytes of a message. */
  public static Cpim parse(byte[] start) {
    String text = new String(start, ISO_8859_1);
    int end = 0;
    boolean base64 = false;
    // The examples of RFC 4975 and 5547 run both header blocks together, so either may hold the
    // type.
    for (int block = 0; block < 2; block++) {
      Matcher blank = BLANK_LINE.matcher(text).region(end, text.length());
      if (!blank.find()) {
        throw new IllegalArgumentException("The CPIM headers do not end");
      }
      String headers = text.substring(end, blank.start());
      end = blank.end();
      Matcher encoding = ENCODING.matcher(headers);
      if (encoding.find()) {
        if (!encoding.group(1).equalsIgnoreCase("base64")) {
          throw new IllegalArgumentException("The CPIM content is neither binary nor base64");
        }
        base64 = true;
      }
      Matcher type = CONTENT_TYPE.matcher(headers);
      if (type.find()) {
        return new Cpim(type.group(1).replaceAll("\\s+", " ").strip(), end, base64);
      }
    }
    return new Cpim("text/plain", end, base64);
  }
}
