package io.sippush.gruu.internal;

import io.sippush.featuretags.internal.HeaderText;
import io.sippush.gruu.Gruu;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Pattern;

/** The URN that names one terminal for good: {@code +sip.instance} of RFC 5626 4.1. */
public record InstanceId(String urn) {
  private static final Pattern URN =
      Pattern.compile(
          "urn:[a-z0-9][a-z0-9-]{0,31}:[!-~&&[^<>\"\\\\]]{1,200}", Pattern.CASE_INSENSITIVE);
  private static final String IMEI = "urn:gsma:imei:";

  /** Brings the URN to the form in which equal ids are equal text. */
  public InstanceId {
    if (!URN.matcher(urn).matches()) {
      throw new IllegalArgumentException(
          HeaderText.excerpt(urn)
              + " is not an instance id such as urn:uuid:... or urn:gsma:imei:...");
    }
    String lower = urn.toLowerCase(Locale.ROOT);
    if (lower.startsWith(IMEI)) {
      // RFC 7254: the software version and other parameters do not make it another device.
      urn = lower.split(";", 2)[0];
    } else if (lower.startsWith("urn:uuid:")) {
      urn = lower;
    } else {
      int specific = urn.indexOf(':', 4);
      urn = lower.substring(0, specific) + urn.substring(specific);
    }
  }

  /** Reads a URN with or without its quotes, brackets, escapes and stray white space. */
  public static Optional<InstanceId> parse(String text) {
    String urn = HeaderText.percentDecode(text, c -> c == ':').replaceAll("[\\s\"<>]", "");
    return URN.matcher(urn).matches() ? Optional.of(new InstanceId(urn)) : Optional.empty();
  }

  /** The id that a public GRUU shows, where the registrar used it as the {@code gr} value. */
  public static Optional<InstanceId> shownBy(Gruu gruu) {
    return SipUri.parse(gruu.toString()).parameters().get("gr").flatMap(InstanceId::parse);
  }

  /** The value of a {@code +sip.instance} parameter. */
  public String quoted() {
    return "\"<" + urn + ">\"";
  }

  @Override
  public String toString() {
    return urn;
  }
}
