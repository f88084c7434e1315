package io.sippush.internal.sip.message;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.sippush.featuretags.internal.HeaderText;
import io.sippush.featuretags.internal.Parameters;
import java.net.URI;
import java.net.URISyntaxException;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeParseException;
import java.util.Locale;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.regex.Pattern;

/**
 * Content by reference (RFC 4483).
 *
 * @param sha1 in hexadecimal
 * @param entity the content's own header fields, which travel as the body
 */
public record ExternalBody(
    URI url,
    Optional<Instant> expiration,
    OptionalLong size,
    Optional<String> sha1,
    Headers entity) {
  public static final String MEDIA_TYPE = "message/external-body";

  private static final DateTimeFormatter SIP_DATE =
      DateTimeFormatter.ofPattern("EEE, dd MMM uuuu HH:mm:ss 'GMT'", Locale.US)
          .withZone(ZoneOffset.UTC);
  private static final Pattern SHA1 = Pattern.compile("\\p{XDigit}{40}");

  /** Reads a reference, or throws an IllegalArgumentException whose text suits a reason phrase. */
  public static ExternalBody parse(MediaType type, byte[] body) {
    Parameters parameters = type.parameters();
    if (!parameters
        .get("access-type")
        .or(() -> parameters.get("access_type"))
        .orElse("URL")
        .equalsIgnoreCase("URL")) {
      throw new IllegalArgumentException("Access Type Is Not URL");
    }
    Optional<String> sha1 =
        parameters.get("hash").map(hash -> hash.replace(":", "").toLowerCase(Locale.ROOT));
    if (sha1.isPresent() && !SHA1.matcher(sha1.get()).matches()) {
      throw new IllegalArgumentException("Hash Is Not SHA-1");
    }
    return new ExternalBody(
        url(parameters),
        parameters.get("expiration").flatMap(ExternalBody::date),
        size(parameters),
        sha1,
        SipParser.parseFields(new String(body, UTF_8)));
  }

  private static URI url(Parameters parameters) {
    String text =
        parameters
            .get("URL")
            .orElseThrow(() -> new IllegalArgumentException("Missing URL Parameter"));
    try {
      return new URI(text.replaceAll("\\s", "")); // RFC 2017 lets a long URL be broken by spaces.
    } catch (URISyntaxException e) {
      throw new IllegalArgumentException("Malformed URL Parameter", e);
    }
  }

  private static OptionalLong size(Parameters parameters) {
    Optional<String> size = parameters.get("size");
    if (size.isPresent() && !size.get().matches("\\d{1,18}")) {
      throw new IllegalArgumentException("Malformed Size Parameter");
    }
    return size.stream().mapToLong(Long::parseLong).findFirst();
  }

  /** The examples of RFC 4483 and SIP Push write "June" and "July", and peers copy examples. */
  public static Optional<Instant> date(String text) {
    String date =
        text.substring(text.indexOf(',') + 1)
            .strip()
            .replaceFirst(" +([A-Za-z]{3})[a-z]* +", " $1 ");
    try {
      return Optional.of(DateTimeFormatter.RFC_1123_DATE_TIME.parse(date, Instant::from));
    } catch (DateTimeParseException unreadable) {
      return Optional.empty(); // The fetch will tell whether it has expired.
    }
  }

  /** The value for the Content-Type of the SIP message. */
  public String contentType() {
    return MEDIA_TYPE
        + ";access-type=\"URL\""
        + expiration.map(at -> ";expiration=\"" + SIP_DATE.format(at) + '"').orElse("")
        + ";URL="
        + HeaderText.quote(url.toASCIIString())
        + (size.isPresent() ? ";size=" + size.getAsLong() : "")
        + sha1.map(hash -> ";hash=" + hash.toUpperCase(Locale.ROOT)).orElse("");
  }

  /** The body of the SIP message. */
  public byte[] body() {
    StringBuilder text = new StringBuilder();
    entity
        .fields()
        .forEach(
            field -> text.append(field.name()).append(": ").append(field.value()).append("\r\n"));
    return text.append("\r\n").toString().getBytes(UTF_8);
  }
}
