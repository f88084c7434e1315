package io.sippush.testcore.conformance.internal;

import static io.sippush.testcore.conformance.internal.Stop.expect;

import java.net.URI;
import java.net.URISyntaxException;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeParseException;

/** Content indirection (RFC 4483). */
final class Reference {
  static final String TYPE = "message/external-body";

  private Reference() {}

  static Sip attach(Sip request, String url, String type, String disposition) {
    String expiration =
        DateTimeFormatter.RFC_1123_DATE_TIME.format(
            Instant.now().plusSeconds(3600).atOffset(ZoneOffset.UTC));
    return request.withBody(
        TYPE + "; access-type=\"URL\"; expiration=\"" + expiration + "\"; URL=\"" + url + '"',
        "Content-Type: "
            + type
            + "\r\nContent-Disposition: "
            + disposition
            + "\r\nContent-ID: <"
            + Text.unique()
            + "@conformance.invalid>\r\n\r\n");
  }

  static boolean isIn(Sip message) {
    return message.value("Content-Type").head().equalsIgnoreCase(TYPE);
  }

  /** The header fields of the content that is referred to. */
  static Fields entity(Sip message) {
    return Fields.read(message.body().split("\r\n\r\n", 2)[0]);
  }

  static void accessType(Sip message) {
    expect(
        message.value("Content-Type").unquoted("access-type").equalsIgnoreCase("URL"),
        "access-type=\"URL\" in Content-Type",
        message);
  }

  static void expiration(Sip message) {
    try {
      // The RFC's own examples spell the month out, and RFC 822 allows UT for GMT.
      String date =
          message
              .value("Content-Type")
              .unquoted("expiration")
              .replaceFirst("(\\d \\p{Alpha}{3})\\p{Alpha}+", "$1")
              .replaceFirst(" UT$", " GMT");
      expect(
          DateTimeFormatter.RFC_1123_DATE_TIME.parse(date, Instant::from).isAfter(Instant.now()),
          "an expiration that has not passed",
          message);
    } catch (DateTimeParseException e) {
      throw Stop.broken(
          "a quoted date in the expiration parameter of Content-Type (RFC 4483 5.7)", message);
    }
  }

  static URI url(Sip message) {
    Value type = message.value("Content-Type");
    try {
      URI url = new URI(type.unquoted("url"));
      expect(
          type.raw("url").matches("(?i)\"https?://.+\"") && url.getHost() != null,
          "a quoted HTTP URL in the URL parameter of Content-Type",
          message);
      return url;
    } catch (URISyntaxException e) {
      throw Stop.broken("a well-formed URL: " + e.getMessage(), message);
    }
  }
}
