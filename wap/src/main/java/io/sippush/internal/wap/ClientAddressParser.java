package io.sippush.internal.wap;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.sippush.internal.wap.ClientAddress.Spelling;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The grammar of PPG 6.1, and the short cuts that initiators take through it. */
final class ClientAddressParser {
  private static final int MAX_LENGTH = 1024;
  private static final String WAPPUSH = "WAPPUSH=";
  private static final String TYPE = "/TYPE=";

  // address-type ["/"] "@" ppg-specifier
  private static final Pattern TAIL =
      Pattern.compile("(\\w+)/?(?:@([A-Za-z0-9][\\w.-]*(?::[0-9]{1,5})?))?");
  // keyword "=" value
  private static final Pattern QUALIFIER =
      Pattern.compile("([A-Za-z0-9-]+)=([\\x20-\\x7E&&[^/=]]+)");
  private static final Pattern PHONE_NUMBER = Pattern.compile("\\+?[.-]*+[0-9][0-9.-]*");
  private static final Pattern IPV4 = Pattern.compile("[0-9]{1,3}(\\.[0-9]{1,3}){3}");
  private static final Pattern IPV6 = Pattern.compile("[0-9a-fA-F]{0,4}:[0-9a-fA-F:.]+");
  private static final Pattern MAN = Pattern.compile("[0-9]{8}");
  private static final Pattern ABSOLUTE_URI =
      Pattern.compile("[A-Za-z][A-Za-z0-9+.-]*:[^\\s<>\"]+");
  private static final Pattern BARE_URI = Pattern.compile("(?i)(sips?|tel):.*");
  private static final Pattern BARE_TOKEN = Pattern.compile("[\\w.@+-]+");

  private final String text;

  private ClientAddressParser(String text) {
    this.text = text;
  }

  static ClientAddress parse(String text) {
    return new ClientAddressParser(text).wappushAddress();
  }

  // ["/"] "WAPPUSH" "=" value ext-qualifiers "/TYPE=" address-type ["/"] "@" ppg-specifier
  private ClientAddress wappushAddress() {
    require(text.length() <= MAX_LENGTH, "is longer than " + MAX_LENGTH + " characters");
    String address = text.strip();
    int start = address.startsWith("/") ? 1 : 0;
    if (address.regionMatches(true, start, WAPPUSH, 0, WAPPUSH.length())) {
      start += WAPPUSH.length();
    }
    int type = address.lastIndexOf('/');
    while (type >= start && !address.regionMatches(true, type, TYPE, 0, TYPE.length())) {
      type = address.lastIndexOf('/', type - 1);
    }
    if (type < start) {
      return bare(address);
    }
    Matcher tail = TAIL.matcher(address).region(type + TYPE.length(), address.length());
    require(tail.matches(), "must end in /TYPE=type@host");
    String[] parts = address.substring(start, type).split("/", -1);
    Spelling spelling =
        new Spelling(
            text, Optional.ofNullable(tail.group(2)).map(Text::lower), extQualifiers(parts));
    return clientSpecifier(spelling, tail.group(1).toUpperCase(Locale.ROOT), unescaped(parts[0]));
  }

  private ClientAddress bare(String address) {
    Spelling spelling = new Spelling(text, Optional.empty(), Map.of());
    if (BARE_URI.matcher(address).matches()) {
      return uri(spelling, address);
    }
    if (address.startsWith("+") && PHONE_NUMBER.matcher(address).matches()) {
      return plmn(spelling, address);
    }
    require(
        BARE_TOKEN.matcher(address).matches(), "is not of the form WAPPUSH=value/TYPE=type@host");
    return new ClientAddress.Token(spelling, address);
  }

  private ClientAddress clientSpecifier(Spelling spelling, String type, String value) {
    require(!value.isEmpty(), "has no value before /TYPE");
    return switch (type) {
      case "USER" -> new ClientAddress.User(spelling, value);
      case "PLMN" -> plmn(spelling, value);
      case "URI" -> uri(spelling, value);
      case "IPV4" -> new ClientAddress.Ipv4(spelling, ipv4(value));
      case "IPV6" -> new ClientAddress.Ipv6(spelling, ipv6(value));
      case "MAN" -> {
        require(MAN.matcher(value).matches(), "is not a MAN of eight digits");
        yield new ClientAddress.Man(spelling, value);
      }
      default -> new ClientAddress.Other(spelling, type, value);
    };
  }

  private Map<String, String> extQualifiers(String[] parts) {
    Map<String, String> qualifiers = new HashMap<>();
    for (int i = 1; i < parts.length; i++) {
      Matcher qualifier = QUALIFIER.matcher(parts[i]);
      require(
          qualifier.matches(),
          "has a qualifier that is not keyword=value; write a slash in the value as %2F");
      qualifiers.put(Text.lower(qualifier.group(1)), qualifier.group(2));
    }
    return Map.copyOf(qualifiers);
  }

  private ClientAddress plmn(Spelling spelling, String value) {
    require(
        PHONE_NUMBER.matcher(value).matches(), "is not a telephone number such as +15555550100");
    return new ClientAddress.Plmn(spelling, value.replace("-", "").replace(".", ""));
  }

  private ClientAddress uri(Spelling spelling, String value) {
    require(
        ABSOLUTE_URI.matcher(value).matches() && !Text.hasControl(value),
        "does not hold an absolute URI");
    return new ClientAddress.Uri(spelling, value);
  }

  // The grammar allows leading zeros and means decimal, so the JDK's parser will not do.
  private InetAddress ipv4(String value) {
    require(IPV4.matcher(value).matches(), "is not an IPv4 address");
    String[] numbers = value.split("\\.");
    byte[] octets = new byte[numbers.length];
    for (int i = 0; i < octets.length; i++) {
      int number = Integer.parseInt(numbers[i]);
      require(number <= 255, "is not an IPv4 address");
      octets[i] = (byte) number;
    }
    try {
      return InetAddress.getByAddress(octets);
    } catch (UnknownHostException e) {
      throw invalid("is not an IPv4 address");
    }
  }

  private InetAddress ipv6(String value) {
    require(IPV6.matcher(value).matches(), "is not an IPv6 address");
    try {
      // In brackets, a malformed address fails instead of going to the resolver.
      return InetAddress.getByName("[" + value + "]");
    } catch (UnknownHostException e) {
      throw invalid("is not an IPv6 address");
    }
  }

  // hex-escape = "%" 2HEXDIG. A character that should have been escaped stands for itself.
  private String unescaped(String value) {
    String result = value;
    if (value.indexOf('%') >= 0) {
      byte[] in = value.getBytes(UTF_8);
      ByteBuffer out = ByteBuffer.allocate(in.length);
      for (int i = 0; i < in.length; i++) {
        if (in[i] == '%') {
          require(
              i + 2 < in.length
                  && HexFormat.isHexDigit(in[i + 1])
                  && HexFormat.isHexDigit(in[i + 2]),
              "has a % without two hex digits");
          out.put(
              (byte) (HexFormat.fromHexDigit(in[i + 1]) << 4 | HexFormat.fromHexDigit(in[i + 2])));
          i += 2;
        } else {
          out.put(in[i]);
        }
      }
      result = Text.utf8OrLatin1(Arrays.copyOf(out.array(), out.position()));
    }
    // The grammar allows any octet, but these would end a SIP header or a log line.
    require(
        result.indexOf('\r') < 0 && result.indexOf('\n') < 0 && result.indexOf(0) < 0,
        "holds a line end or NUL");
    return result;
  }

  private void require(boolean condition, String otherwise) {
    if (!condition) {
      throw invalid(otherwise);
    }
  }

  private IllegalArgumentException invalid(String why) {
    return new IllegalArgumentException("the address " + Text.quoted(text) + " " + why);
  }
}
