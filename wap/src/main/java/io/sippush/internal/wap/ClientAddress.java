package io.sippush.internal.wap;

import java.net.InetAddress;
import java.util.Map;
import java.util.Optional;

/** A recipient as a push initiator names it (PPG 6.1). */
public sealed interface ClientAddress {
  /**
   * Reads an address in any letter case, with or without {@code WAPPUSH=} and the PPG specifier.
   *
   * @throws IllegalArgumentException naming what is wrong; PAP's code for that is 2002
   */
  static ClientAddress parse(String text) {
    return ClientAddressParser.parse(text);
  }

  Spelling spelling();

  /** The address type for messages, such as "PLMN". */
  String type();

  /** The initiator's own spelling, which every answer must repeat (PPG 6). */
  default String text() {
    return spelling().text();
  }

  /**
   * How an address was written.
   *
   * @param ppg the PPG specifier in lower case; it need not name this gateway
   * @param qualifiers the ext-qualifiers, by lower-case keyword
   */
  record Spelling(String text, Optional<String> ppg, Map<String, String> qualifiers) {}

  /** An absolute URI of any scheme, with the address's own escapes undone. */
  record Uri(Spelling spelling, String uri) implements ClientAddress {
    @Override
    public String type() {
      return "URI";
    }
  }

  /** A telephone number without separators. It begins with "+" unless it was sent without. */
  record Plmn(Spelling spelling, String number) implements ClientAddress {
    @Override
    public String type() {
      return "PLMN";
    }

    public boolean isGlobal() {
      return number.startsWith("+");
    }
  }

  /** A user-defined identifier, unescaped. */
  record User(Spelling spelling, String id) implements ClientAddress {
    @Override
    public String type() {
      return "USER";
    }
  }

  /** An IPv4 device address. */
  record Ipv4(Spelling spelling, InetAddress address) implements ClientAddress {
    @Override
    public String type() {
      return "IPv4";
    }
  }

  /** An IPv6 device address. */
  record Ipv6(Spelling spelling, InetAddress address) implements ClientAddress {
    @Override
    public String type() {
      return "IPv6";
    }
  }

  /** A Mobitex access number: eight digits. */
  record Man(Spelling spelling, String number) implements ClientAddress {
    @Override
    public String type() {
      return "MAN";
    }
  }

  /** Any other bearer's address, unescaped, with its type in upper case. */
  record Other(Spelling spelling, String type, String value) implements ClientAddress {}

  /** A bare word with no type, such as a device PIN: outside the grammar, but in real use. */
  record Token(Spelling spelling, String value) implements ClientAddress {
    @Override
    public String type() {
      return "untyped";
    }
  }
}
