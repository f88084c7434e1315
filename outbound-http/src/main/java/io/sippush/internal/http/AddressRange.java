package io.sippush.internal.http;

import java.net.InetAddress;
import java.net.UnknownHostException;
import java.util.Arrays;
import java.util.Optional;
import java.util.regex.Pattern;

/** A CIDR block or one address. An IPv4-mapped IPv6 address counts as its IPv4 address. */
public final class AddressRange {
  // No leading zeros: some resolvers read them as octal.
  private static final String OCTET = "(25[0-5]|2[0-4][0-9]|1[0-9][0-9]|[1-9]?[0-9])";
  private static final Pattern IPV4 = Pattern.compile(OCTET + "(\\." + OCTET + "){3}");
  private static final Pattern IPV6 = Pattern.compile("[0-9a-fA-F]{0,4}:[0-9a-fA-F:.]{1,44}");
  private static final Pattern PREFIX = Pattern.compile("[0-9]{1,3}");
  private static final byte[] MAPPED = {0, 0, 0, 0, 0, 0, 0, 0, 0, 0, -1, -1};

  private final byte[] network;
  private final int prefix;

  private AddressRange(byte[] address, int prefix) {
    this.network = masked(address, prefix);
    this.prefix = prefix;
  }

  /**
   * Reads {@code 10.0.0.0/8}, {@code fd00::/8} or one address, with no DNS look-up.
   *
   * @throws IllegalArgumentException naming what is wrong with the text
   */
  public static AddressRange parse(String text) {
    String[] parts = text.strip().split("/", 2);
    InetAddress address =
        literal(parts[0])
            .orElseThrow(
                () ->
                    new IllegalArgumentException(
                        "'%s' is not an IP address or a range such as 10.0.0.0/8 or fd00::/8"
                            .formatted(text)));
    byte[] bytes = bytes(address);
    int bits = bytes.length * 8;
    if (parts.length == 1) {
      return new AddressRange(bytes, bits);
    }
    int written = parts[0].contains(":") ? 128 : 32;
    int shortest = written - bits;
    int prefix = PREFIX.matcher(parts[1]).matches() ? Integer.parseInt(parts[1]) : -1;
    if (prefix < shortest || prefix > written) {
      throw new IllegalArgumentException(
          "the prefix length of '%s' must be from %d to %d".formatted(text, shortest, written));
    }
    return new AddressRange(bytes, prefix - shortest);
  }

  /** The address that the text spells, in brackets or not; empty for anything else. */
  public static Optional<InetAddress> literal(String text) {
    boolean bracketed = text.startsWith("[") && text.endsWith("]");
    String bare = bracketed ? text.substring(1, text.length() - 1) : text;
    try {
      if (IPV6.matcher(bare).matches()) {
        // In brackets, a malformed address fails instead of going to the resolver.
        return Optional.of(InetAddress.getByName("[" + bare + "]"));
      }
      return IPV4.matcher(text).matches()
          ? Optional.of(InetAddress.getByName(text))
          : Optional.empty();
    } catch (UnknownHostException malformed) {
      return Optional.empty();
    }
  }

  public boolean contains(InetAddress address) {
    return contains(bytes(address));
  }

  boolean contains(byte[] address) {
    return address.length == network.length && Arrays.equals(masked(address, prefix), network);
  }

  /** Four bytes for IPv4, mapped or not, and sixteen for the rest. */
  static byte[] bytes(InetAddress address) {
    byte[] bytes = address.getAddress();
    boolean mapped = bytes.length == 16 && Arrays.equals(bytes, 0, 12, MAPPED, 0, 12);
    return mapped ? Arrays.copyOfRange(bytes, 12, 16) : bytes;
  }

  private static byte[] masked(byte[] address, int prefix) {
    byte[] masked = new byte[address.length];
    for (int i = 0; i * 8 < prefix; i++) {
      masked[i] = (byte) (address[i] & (0xFF00 >> Math.min(8, prefix - i * 8)));
    }
    return masked;
  }

  @Override
  public boolean equals(Object other) {
    return other instanceof AddressRange that
        && prefix == that.prefix
        && Arrays.equals(network, that.network);
  }

  @Override
  public int hashCode() {
    return 31 * Arrays.hashCode(network) + prefix;
  }

  @Override
  public String toString() {
    try {
      return InetAddress.getByAddress(network).getHostAddress() + "/" + prefix;
    } catch (UnknownHostException wrongLength) {
      throw new IllegalStateException(wrongLength);
    }
  }
}
