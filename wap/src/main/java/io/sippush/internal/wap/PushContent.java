package io.sippush.internal.wap;

import java.io.IOException;
import java.io.InputStream;
import java.util.Optional;
import java.util.regex.Pattern;

/**
 * The content entity of a push, still on the wire. Read {@link #body} once, then call {@link
 * #finish}, on one thread at a time and while the request's stream is open.
 */
public final class PushContent {
  private static final int MAX_CAPABILITIES_BYTES = 256 * 1024;
  private static final Pattern MEDIA_TYPE =
      Pattern.compile("[\\w!#$&^.+*-]+/[\\w!#$&^.+*-]+\\s*(;.*)?");

  private final Multipart parts;
  private final Multipart.Part part;
  private final ReadSoFar read;
  private final String contentType;
  private final Optional<ApplicationId> applicationId;

  PushContent(Multipart parts, Multipart.Part part, ReadSoFar read) throws PapException {
    this.parts = parts;
    this.part = part;
    this.read = read;
    contentType = part.headers().first("Content-Type").orElse("text/plain");
    if (!MEDIA_TYPE.matcher(contentType).matches()) {
      throw read.badRequest(
          "the content's Content-Type " + Text.quoted(contentType) + " is not type/subtype");
    }
    try {
      applicationId = part.headers().first("X-Wap-Application-Id").map(ApplicationId::parse);
    } catch (IllegalArgumentException e) {
      throw read.badRequest("X-Wap-Application-Id: " + e.getMessage());
    }
  }

  public ContentHeaders headers() {
    return part.headers();
  }

  /** With its parameters; text/plain if none was given (RFC 2045 5.2). */
  public String contentType() {
    return contentType;
  }

  /** The entity's own X-Wap-Application-Id. See {@link ApplicationId#DEFAULT}. */
  public Optional<ApplicationId> applicationId() {
    return applicationId;
  }

  /**
   * The content, with its transfer encoding undone; the caller limits its size. Content that is cut
   * short or badly encoded throws {@link PapException}, so the end of this stream means it is
   * whole.
   */
  public InputStream body() {
    return part.body();
  }

  /** Reads the rest of the request, and returns its capabilities entity if it has one. */
  public Optional<Entity> finish() throws IOException {
    Optional<Multipart.Part> third = parts.next();
    if (third.isEmpty()) {
      return Optional.empty();
    }
    byte[] profile =
        PapReader.readAtMost(
            third.get().body(), MAX_CAPABILITIES_BYTES, "the capabilities entity", read);
    if (parts.next().isPresent()) {
      throw read.badRequest("a push has at most three parts: control, content and capabilities");
    }
    return Optional.of(
        new Entity(third.get().headers().first("Content-Type").orElse("application/xml"), profile));
  }
}
