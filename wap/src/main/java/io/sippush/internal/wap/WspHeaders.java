package io.sippush.internal.wap;

import static java.util.Map.entry;

import java.time.ZonedDateTime;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeParseException;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** WSP's binary headers. What has no code here goes as text, which every decoder reads. */
final class WspHeaders {
  private static final int APPLICATION_ID = 0xAF;
  private static final int CONTENT_ENCODING = 0x8B;
  private static final int CHARSET = 0x81;
  private static final int SEC = 0x91;
  private static final int MAC = 0x92;

  private static final Map<String, Integer> TYPES =
      Map.ofEntries(
          entry("text/html", 0x02),
          entry("text/plain", 0x03),
          entry("text/x-vcalendar", 0x06),
          entry("text/x-vcard", 0x07),
          entry("text/vnd.wap.wml", 0x08),
          entry("application/vnd.wap.wmlc", 0x14),
          entry("application/vnd.wap.multipart.mixed", 0x23),
          entry("application/xml", 0x27),
          entry("text/xml", 0x28),
          entry("text/vnd.wap.si", 0x2D),
          entry("application/vnd.wap.sic", 0x2E),
          entry("text/vnd.wap.sl", 0x2F),
          entry("application/vnd.wap.slc", 0x30),
          entry("text/vnd.wap.co", 0x31),
          entry("application/vnd.wap.coc", 0x32),
          entry("application/vnd.wap.multipart.related", 0x33),
          entry("application/vnd.wap.sia", 0x34),
          entry("text/vnd.wap.connectivity-xml", 0x35),
          entry("application/vnd.wap.connectivity-wbxml", 0x36),
          entry("application/vnd.wap.mms-message", 0x3E),
          entry("application/vnd.wap.locc+wbxml", 0x40),
          entry("application/vnd.syncml.dm+wbxml", 0x42),
          entry("application/vnd.syncml.dm+xml", 0x43),
          entry("application/vnd.syncml.notification", 0x44),
          entry("application/vnd.wv.csp.cir", 0x46),
          entry("application/vnd.oma.drm.rights+xml", 0x4A),
          entry("application/vnd.oma.drm.rights+wbxml", 0x4B),
          entry("application/vnd.syncml.ds.notification", 0x4E),
          entry("text/vnd.wap.emn+xml", 0x0304),
          entry("application/vnd.wap.emn+wbxml", 0x030A),
          entry("application/vnd.omaloc-supl-init", 0x0312));

  private static final Map<String, Integer> CHARSETS =
      Map.of("us-ascii", 3, "iso-8859-1", 4, "utf-8", 106);
  private static final Map<String, Integer> TEXT_HEADERS =
      Map.of(
          "content-location",
          0x8E,
          "etag",
          0x93,
          "x-wap-content-uri",
          0xB0,
          "x-wap-initiator-uri",
          0xB1);
  private static final Map<String, Integer> DATE_HEADERS =
      Map.of("date", 0x92, "expires", 0x94, "last-modified", 0x9D);

  /** In the order of their codes. */
  private static final List<String> CODINGS = List.of("gzip", "compress", "deflate");

  private static final List<String> SECURITY =
      List.of("netwpin", "userpin", "usernetwpin", "userpinmac");

  private WspHeaders() {}

  static void contentType(WspOutput out, MediaType type) {
    Integer code = TYPES.get(type.type());
    WspOutput field = new WspOutput();
    byte[] bare = (code == null ? field.text(type.type()) : field.integer(code)).bytes();
    if (type.parameters().isEmpty() && (code == null || code < 0x80)) {
      out.octets(bare);
    } else {
      // Backwards by name, because provisioning clients expect SEC before MAC.
      new TreeMap<>(type.parameters())
          .descendingMap()
          .forEach((name, value) -> parameter(field, name, value));
      out.value(field.bytes());
    }
  }

  private static void parameter(WspOutput out, String name, String value) {
    Integer charset = CHARSETS.get(Text.lower(value));
    int security =
        value.matches("[0-3]") ? Integer.parseInt(value) : SECURITY.indexOf(Text.lower(value));
    if (name.equals("charset") && charset != null) {
      out.octet(CHARSET).integer(charset);
    } else if (name.equals("sec") && security >= 0) {
      out.octet(SEC).integer(security);
    } else if (name.equals("mac")) {
      out.octet(MAC).text(value);
    } else {
      out.text(name).text(value.matches("[\\w.+-]+") ? value : '"' + value);
    }
  }

  /** PPG 5.1.2.1.2: an application that has a number is never sent by name. */
  static WspOutput applicationId(WspOutput out, ApplicationId id) {
    out.octet(APPLICATION_ID);
    return id.code().isPresent() ? out.integer(id.code().getAsLong()) : out.text(id.toString());
  }

  static void header(WspOutput out, String name, String value) {
    Integer text = TEXT_HEADERS.get(Text.lower(name));
    Integer date = DATE_HEADERS.get(Text.lower(name));
    long seconds = date == null ? -1 : seconds(value);
    int coding = CODINGS.indexOf(Text.lower(value));
    if (text != null) {
      out.octet(text).text(value);
    } else if (date != null && seconds >= 0) {
      out.octet(date).longInteger(seconds);
    } else if (name.equalsIgnoreCase("Content-Encoding") && coding >= 0) {
      out.octet(CONTENT_ENCODING).integer(coding);
    } else {
      out.text(name).text(value);
    }
  }

  /** Negative for what is no date, such as the "0" that HTTP allows in Expires. */
  private static long seconds(String date) {
    try {
      return ZonedDateTime.parse(date, DateTimeFormatter.RFC_1123_DATE_TIME).toEpochSecond();
    } catch (DateTimeParseException e) {
      return -1;
    }
  }
}
