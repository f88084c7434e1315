package io.sippush.internal.gateway.model;

import static java.util.Objects.requireNonNullElse;

import io.sippush.featuretags.internal.HeaderText;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * What the spellings of one subscriber's URI have in common. The scheme, a port, the root's dot,
 * escapes, a GRUU's parameters and a number's subaddress or extension make no difference.
 *
 * @param exact keeps the user part's letter case (RFC 3261 19.1.4), and is the one that may allow
 */
public record SubscriberKey(String exact) {
  private static final Pattern SIP =
      Pattern.compile("(?s)sips?:(?:([^@]*)@)?(\\[[^]]*]|[^:;?]*?)\\.*(?:[:;?].*)?");
  private static final Pattern NUMBER = Pattern.compile("(?s)(\\+[\\d().-]+)(?:;.*)?");
  private static final Pattern WITHOUT_ITS_PLUS =
      Pattern.compile("tel:(?:00)?([1-9]\\d{" + TelephoneNumbers.LONGEST_SHORT_CODE + ",})");
  private static final Pattern WITHIN_A_NUMBER = Pattern.compile("(?i);(isub|ext)=[^;]*");

  public static SubscriberKey of(Recipient recipient) {
    String uri = recipient.user().uri();
    if (isPlain(uri)) {
      return new SubscriberKey(uri);
    }
    Matcher sip = SIP.matcher(uri);
    if (!sip.matches()) {
      return new SubscriberKey(WITHIN_A_NUMBER.matcher(uri).replaceAll(""));
    }
    String user =
        HeaderText.percentDecode(
            requireNonNullElse(sip.group(1), ""), c -> c > ' ' && c < 0x7F && c != '@');
    return new SubscriberKey(
        "sip:" + WITHIN_A_NUMBER.matcher(user).replaceAll("") + "@" + sip.group(2));
  }

  /** Whether it has nothing to take away, as nearly all have. */
  private static boolean isPlain(String uri) {
    return uri.startsWith("sip:")
        && uri.indexOf(':', "sip:".length()) < 0
        && uri.indexOf('@') > 0
        && uri.indexOf(';') < 0
        && uri.indexOf('%') < 0
        && !uri.endsWith(".");
  }

  /** What pushes are counted under. Many registrars ignore letter case. */
  public String folded() {
    return exact.toLowerCase(Locale.ROOT);
  }

  /**
   * What a block holds under. A global number reaches its owner by way of any domain, and on many
   * cores without its plus.
   */
  public String forBlocking() {
    String folded = folded();
    Matcher plusless = WITHOUT_ITS_PLUS.matcher(folded);
    if (plusless.matches()) {
      return "tel:+" + plusless.group(1);
    }
    int at = folded.indexOf('@');
    Matcher number =
        NUMBER.matcher(folded.substring(folded.indexOf(':') + 1, at < 0 ? folded.length() : at));
    return number.matches() ? "tel:" + number.group(1).replaceAll("[().-]", "") : folded;
  }
}
