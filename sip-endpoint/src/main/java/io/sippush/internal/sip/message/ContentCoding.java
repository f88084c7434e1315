package io.sippush.internal.sip.message;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.zip.GZIPInputStream;
import java.util.zip.Inflater;
import java.util.zip.InflaterInputStream;

/**
 * Undoes Content-Encoding (RFC 3261 20.12), up to a limit: a few bytes can inflate to very many.
 */
public final class ContentCoding {
  public static final String ACCEPTED = "deflate, gzip";
  private static final int MAX_SIZE = 256 * 1024;
  private static final int MAX_CODINGS = 2;
  private static final String FIELD = "Content-Encoding";

  private ContentCoding() {}

  /** The request with a plain body. */
  public static SipRequest decoded(SipRequest request) throws MalformedMessageException {
    return isCoded(request)
        ? new SipRequest(
            request.method(), request.uri(), request.headers().remove(FIELD), plainBody(request))
        : request;
  }

  /** A response cannot be refused, so one that cannot be decoded stays as it is. */
  public static SipResponse decodedIfPossible(SipResponse response) {
    try {
      return isCoded(response)
          ? new SipResponse(
              response.status(),
              response.reason(),
              response.headers().remove(FIELD),
              plainBody(response))
          : response;
    } catch (MalformedMessageException undecodable) {
      return response;
    }
  }

  private static boolean isCoded(SipMessage message) {
    return message.body().length > 0 && message.headers().first(FIELD).isPresent();
  }

  private static byte[] plainBody(SipMessage message) throws MalformedMessageException {
    List<String> codings =
        message.headers().list(FIELD).stream()
            .map(name -> name.toLowerCase(Locale.ROOT))
            .filter(name -> !name.equals("identity"))
            .toList();
    if (codings.size() > MAX_CODINGS || !Set.of("deflate", "gzip", "x-gzip").containsAll(codings)) {
      throw new MalformedMessageException(415, SipResponse.reasonFor(415), message);
    }
    byte[] body = message.body();
    for (int last = codings.size() - 1; last >= 0; last--) {
      try {
        body = inflated(codings.get(last), body);
      } catch (IOException e) {
        throw new MalformedMessageException(400, "Body Does Not Inflate", message);
      }
      if (body.length > MAX_SIZE) {
        throw new MalformedMessageException(513, SipResponse.reasonFor(513), message);
      }
    }
    return body;
  }

  /** The content, cut one byte past the limit if it is larger. */
  private static byte[] inflated(String coding, byte[] body) throws IOException {
    // "deflate" means a zlib stream, but many send the bare one inside it.
    boolean zlib =
        body.length > 1
            && (body[0] & 0x0F) == 8
            && ((body[0] & 0xFF) << 8 | (body[1] & 0xFF)) % 31 == 0;
    Inflater inflater = new Inflater(!zlib);
    InputStream raw = new ByteArrayInputStream(body);
    try (InputStream in =
        coding.equals("deflate")
            ? new InflaterInputStream(raw, inflater)
            : new GZIPInputStream(raw)) {
      return in.readNBytes(MAX_SIZE + 1);
    } finally {
      inflater.end();
    }
  }
}
