package io.sippush.internal.bearers;

import static java.util.Objects.requireNonNullElse;

import io.sippush.internal.gateway.model.Recipient;
import io.sippush.internal.gateway.model.SubscriberKey;
import io.sippush.internal.http.AddressRange;
import java.net.InetAddress;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** How numbers and IP addresses are written as recipients. */
public final class Recipients {
  private static final String BY_ADDRESS = "sip:wap@";

  private final String domain;
  private final Pattern numbered;

  Recipients(String domain) {
    this.domain = domain;
    numbered = Pattern.compile("tel:\\+(\\d{1,15})|sip:\\+(\\d{1,15})@" + Pattern.quote(domain));
  }

  /** Whichever terminal has the address. */
  public static Recipient at(InetAddress address) {
    String host = address.getHostAddress();
    return Recipient.of(BY_ADDRESS + (host.contains(":") ? "[" + host + "]" : host));
  }

  /** The reverse of {@link #at}. */
  public static Optional<InetAddress> addressOf(Recipient recipient) {
    return recipient.uri().startsWith(BY_ADDRESS)
        ? AddressRange.literal(recipient.uri().substring(BY_ADDRESS.length()))
        : Optional.empty();
  }

  /** The digits of a global number. */
  Optional<String> numberOf(Recipient recipient) {
    Matcher uri = numbered.matcher(recipient.uri());
    return uri.matches()
        ? Optional.of(requireNonNullElse(uri.group(1), uri.group(2)))
        : Optional.empty();
  }

  /** One name for a number under either scheme, and for the spellings of any other identity. */
  String nameOf(Recipient identity) {
    String exact = SubscriberKey.of(identity).exact();
    return numberOf(new Recipient(exact)).map(number -> "tel:+" + number).orElse(exact);
  }

  List<Recipient> withNumber(String number) {
    return List.of(new Recipient("tel:+" + number), new Recipient("sip:+" + number + "@" + domain));
  }
}
