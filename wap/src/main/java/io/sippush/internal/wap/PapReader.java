package io.sippush.internal.wap;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.Arrays;
import java.util.Optional;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Reads what push initiators send. Any number of threads may call it. A fault in the input is a
 * {@link PapException}; any other {@link IOException} is the stream's own. The stream stays open.
 */
public final class PapReader {
  private static final int MAX_CONTROL_BYTES = 2 * 1024 * 1024;
  private static final int FIRST_BUFFER_BYTES = 1024;
  private static final Pattern CODE = Pattern.compile("[0-9]{4}");

  private PapReader() {}

  /**
   * Reads a request up to the first byte of its content. A body whose type is not multipart is
   * taken for XML, whatever it is called.
   */
  public static PapRequest read(@Nullable String contentType, InputStream body) throws IOException {
    ReadSoFar read = new ReadSoFar();
    MediaType type = MediaType.parse(contentType);
    Multipart parts = type.isMultipart() ? new Multipart(type, body, read) : null;
    try (XmlCursor xml = parts == null ? control(type, body, read) : firstPart(parts, read)) {
      return new RequestParser(xml, parts, read).request();
    }
  }

  /** Reads the answer to a result notification, asking no more of it than a code. */
  public static NotificationResponse readNotificationResponse(
      @Nullable String contentType, byte[] body) throws IOException {
    ReadSoFar read = new ReadSoFar();
    try (XmlCursor xml =
        control(MediaType.parse(contentType), new ByteArrayInputStream(body), read)) {
      xml.enterRoot();
      String message = xml.nextChild("pap") ? xml.name() : "";
      if (!message.equals("resultnotification-response")
          && !message.equals("badmessage-response")) {
        throw read.badRequest("pap: the element 'resultnotification-response' is missing");
      }
      Attributes attributes = xml.attributes();
      // The first edition of 1.0 had no code on badmessage-response.
      String code =
          (message.startsWith("bad")
                  ? attributes.text("code").orElse("2000")
                  : attributes.required("code"))
              .strip();
      if (!CODE.matcher(code).matches()) {
        throw attributes.invalid("code", "is " + Text.quoted(code) + ", not four digits");
      }
      Optional<String> address =
          xml.nextChild(message) ? xml.attributes().text("address-value") : Optional.empty();
      return new NotificationResponse(
          Integer.parseInt(code), attributes.text("desc"), attributes.text("push-id"), address);
    }
  }

  private static XmlCursor firstPart(Multipart parts, ReadSoFar read) throws IOException {
    Multipart.Part part =
        parts
            .next()
            .orElseThrow(
                () ->
                    read.badRequest(
                        "the multipart body has no parts; its lines must end in CRLF or LF"));
    return control(
        MediaType.parse(part.headers().first("Content-Type").orElse(null)), part.body(), read);
  }

  private static XmlCursor control(MediaType type, InputStream in, ReadSoFar read)
      throws IOException {
    byte[] bytes = readAtMost(in, MAX_CONTROL_BYTES, "the control document", read);
    return new XmlCursor(XmlEncoding.decode(bytes, type.parameter("charset"), read), read);
  }

  /** As {@link InputStream#readNBytes(int)}, without its 8 KiB for every small document. */
  static byte[] readAtMost(InputStream in, int limit, String what, ReadSoFar read)
      throws IOException {
    byte[] bytes = new byte[FIRST_BUFFER_BYTES];
    int size = in.readNBytes(bytes, 0, bytes.length);
    while (size == bytes.length) {
      if (size > limit) {
        throw read.badRequest(what + " is over " + limit + " bytes");
      }
      bytes = Arrays.copyOf(bytes, Math.min(size * 4, limit + 1));
      size += in.readNBytes(bytes, size, bytes.length - size);
    }
    return Arrays.copyOf(bytes, size);
  }
}
