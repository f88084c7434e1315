package io.sippush.internal.gateway.model;

import static java.util.Objects.requireNonNullElse;

import com.google.i18n.phonenumbers.NumberParseException;
import com.google.i18n.phonenumbers.PhoneNumberUtil;
import com.google.i18n.phonenumbers.PhoneNumberUtil.PhoneNumberFormat;
import com.google.i18n.phonenumbers.PhoneNumberUtil.ValidationResult;
import com.google.i18n.phonenumbers.Phonenumber.PhoneNumber;
import io.sippush.featuretags.internal.HeaderText;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The one place where a telephone number is read. Only a number's length is judged, and never
 * whether it is assigned, so test ranges pass. Methods throw {@link IllegalArgumentException} with
 * the cause.
 *
 * @param region the country in which national numbers are read, as libphonenumber names it
 */
public record TelephoneNumbers(String region) {
  public static final TelephoneNumbers WITHOUT_COUNTRY = new TelephoneNumbers("ZZ");
  static final int LONGEST_SHORT_CODE = 6;

  private static final PhoneNumberUtil PLANS = PhoneNumberUtil.getInstance();
  private static final String WRITTEN = "\\+?[\\h(]*\\d[\\d\\h()./\\p{Pd}]*";
  private static final Pattern NUMBER = Pattern.compile(WRITTEN);
  private static final Pattern TEL = Pattern.compile("(?i)tel:\\h*(" + WRITTEN + ")(;.*)?");
  private static final Pattern SIP_PHONE = Pattern.compile("(?i)(sips?:)(" + WRITTEN + ")(@.*)");
  private static final Pattern LOCAL =
      Pattern.compile("(?:tel|sips?):(\\d+)(?=[;@]|$)(?:[^@]*;phone-context=(\\+\\d+))?.*");
  private static final Pattern NO_DIGIT = Pattern.compile("\\D");

  /** For a country such as {@code GB}, or its calling code such as {@code 44}. */
  public static TelephoneNumbers in(String country) {
    String region =
        country.matches("\\+?[1-9]\\d{0,2}")
            ? PLANS.getRegionCodeForCountryCode(Integer.parseInt(country))
            : country.toUpperCase(Locale.ROOT);
    if (!PLANS.getSupportedRegions().contains(region)) {
      throw new IllegalArgumentException(
          HeaderText.excerpt(country)
              + " is not a country such as GB, or a calling code such as 44");
    }
    return new TelephoneNumbers(region);
  }

  /** As {@link Address#of(String)}, with the number in it read as {@link #recipient} does. */
  public Address address(String text) {
    return Address.of(text, uri(text));
  }

  /**
   * A URI, or a bare number with a plus. A short code, or a number with a context, stays as it is.
   */
  public Recipient recipient(String text) {
    return Recipient.of(uri(text));
  }

  private String uri(String text) {
    String given = text.strip();
    Matcher tel = TEL.matcher(given.startsWith("+") ? "tel:" + given : given);
    if (tel.matches()) {
      String parameters = requireNonNullElse(tel.group(2), "");
      boolean readable =
          tel.group(1).startsWith("+")
              || (hasCountry() && !parameters.toLowerCase(Locale.ROOT).contains("phone-context"));
      return "tel:"
          + (readable ? global(tel.group(1)) : Optional.<String>empty())
              .orElse(digits(tel.group(1)))
          + parameters;
    }
    // Any other user part is a name, however much it looks like a number (RFC 3261 19.1.1).
    Matcher sip = SIP_PHONE.matcher(given);
    return given.contains(":+")
            && sip.matches()
            && (sip.group(2).contains("(")
                || sip.group(3).toLowerCase(Locale.ROOT).contains(";user=phone"))
        ? sip.group(1) + withPlus(sip.group(2)) + sip.group(3)
        : text;
  }

  /** A cell of a list, where a spreadsheet may have dropped a number's plus or its leading zero. */
  public Recipient listed(String cell) {
    if (!NUMBER.matcher(cell).matches()) {
      return recipient(cell);
    } else if (isShortCode(cell)) {
      return Recipient.of("tel:" + digits(cell));
    }
    return Recipient.of("tel:" + global(cell).orElseThrow(() -> notGlobal(cell)));
  }

  /**
   * A number from PAP or RADIUS, where one without a plus is taken to begin with its country code
   * unless it is plainly national.
   *
   * @return a plus and digits
   */
  public String fromNetwork(String text) {
    if (!NUMBER.matcher(text).matches()) {
      throw new IllegalArgumentException(HeaderText.excerpt(text) + " is no telephone number");
    }
    String digits = digits(text);
    if (!digits.startsWith("0")) {
      return (text.startsWith("+") || writesTrunkZero() ? Optional.<String>empty() : global(text))
          .orElseGet(() -> withPlus(text));
    }
    return global(text)
        .orElseGet(
            () -> {
              if (digits.startsWith("00")) {
                return "+" + digits.substring(2);
              } else if (hasCountry()) {
                return "+" + PLANS.getCountryCodeForRegion(region) + digits.substring(1);
              }
              throw notGlobal(text);
            });
  }

  /** The digits of a global number without their country code, if that is this country's. */
  public Optional<String> national(String digits) {
    String code = hasCountry() ? Integer.toString(PLANS.getCountryCodeForRegion(region)) : "+";
    return digits.startsWith(code)
        ? Optional.of(digits.substring(code.length()))
        : Optional.empty();
  }

  /**
   * The global number that a core might take a local one for, or a user part made of digits. It is
   * a guess, and so good for blocking only.
   */
  public Optional<Recipient> mayStandFor(Recipient recipient) {
    Matcher local = LOCAL.matcher(recipient.uri());
    if (!local.matches()) {
      return Optional.empty();
    }
    return (local.group(2) == null
            ? global(local.group(1))
            : parsed(local.group(2) + local.group(1)))
        .map(number -> new Recipient("tel:" + number));
  }

  /**
   * The subscriber of a block. What is written as a number is kept as the global one, which covers
   * its every spelling.
   */
  public Recipient toBlock(String text) {
    Recipient read = listed(text);
    return text.matches("(?i).*;(user=phone|phone-context=).*")
        ? mayStandFor(read).orElse(read)
        : read;
  }

  /** Refuses a tel: URI that no push to a global number can match. */
  public void requireIdentifiable(Recipient recipient) {
    Matcher tel = TEL.matcher(recipient.uri());
    if (tel.matches()
        && tel.group(2) == null
        && !isShortCode(tel.group(1))
        && global(tel.group(1)).isEmpty()) {
      throw notGlobal(tel.group(1));
    }
  }

  private Optional<String> global(String text) {
    String digits = digits(text);
    if (text.startsWith("+")) {
      return Optional.of(withPlus(text));
    } else if (isShortCode(text)) {
      return Optional.empty();
    } else if (digits.startsWith("0")) {
      return parsed(digits)
          .or(() -> digits.startsWith("00") ? parsed("+" + digits.substring(2)) : Optional.empty());
    }
    return writesTrunkZero()
        ? parsed("+" + digits).or(() -> parsed(digits))
        : parsed(digits).or(() -> parsed("+" + digits));
  }

  /** Without the trunk prefix that people leave in, as in +44 (0)7700 900124. */
  private String withPlus(String text) {
    return parsed("+" + digits(text)).orElseGet(() -> "+" + digits(text.replace("(0)", "")));
  }

  private Optional<String> parsed(String number) {
    try {
      PhoneNumber read = PLANS.parse(number, region);
      return PLANS.isPossibleNumberWithReason(read) == ValidationResult.IS_POSSIBLE
          ? Optional.of(PLANS.format(read, PhoneNumberFormat.E164))
          : Optional.empty();
    } catch (NumberParseException inNoPlan) {
      return Optional.empty();
    }
  }

  public boolean hasCountry() {
    return !equals(WITHOUT_COUNTRY);
  }

  private boolean writesTrunkZero() {
    return hasCountry()
        && requireNonNullElse(PLANS.getNddPrefixForRegion(region, true), "").startsWith("0");
  }

  private static boolean isShortCode(String text) {
    return !text.startsWith("+") && digits(text).length() <= LONGEST_SHORT_CODE;
  }

  private static String digits(String text) {
    return NO_DIGIT.matcher(text).replaceAll("");
  }

  private IllegalArgumentException notGlobal(String text) {
    return new IllegalArgumentException(
        HeaderText.excerpt(text)
            + (hasCountry()
                ? " is no number of " + region
                : " is no international number, and no country is configured")
            + "; write the number with + and its country code");
  }
}
