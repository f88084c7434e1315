package io.sippush.internal.http;

import java.net.InetAddress;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** Admits public unicast addresses (RFC 6890) and those that the operator has listed. */
public final class AddressGuard implements Predicate<InetAddress> {
  private record Kind(String name, List<AddressRange> ranges) {
    Kind(String name, String... ranges) {
      this(name, Stream.of(ranges).map(AddressRange::parse).toList());
    }
  }

  private static final List<Kind> REFUSED =
      List.of(
          new Kind("unspecified", "0.0.0.0/8", "::"),
          new Kind("loopback", "127.0.0.0/8", "::1"),
          new Kind("link-local", "169.254.0.0/16", "fe80::/10"),
          new Kind("private", "10.0.0.0/8", "172.16.0.0/12", "192.168.0.0/16", "fec0::/10"),
          new Kind("carrier-grade NAT", "100.64.0.0/10"),
          new Kind("unique-local", "fc00::/7"),
          new Kind("multicast", "224.0.0.0/4", "ff00::/8"),
          new Kind(
              "reserved",
              "192.0.0.0/24",
              "192.0.2.0/24",
              "192.88.99.0/24",
              "198.18.0.0/15",
              "198.51.100.0/24",
              "203.0.113.0/24",
              "240.0.0.0/4",
              "2001::/23", // Teredo is in here
              "2001:db8::/32",
              "3fff::/20"));

  private static final AddressRange GLOBAL_UNICAST = AddressRange.parse("2000::/3");
  private static final AddressRange NAT64 = AddressRange.parse("64:ff9b::/96");
  private static final AddressRange SIX_TO_FOUR = AddressRange.parse("2002::/16");

  private final List<AddressRange> allowed;
  private final Predicate<InetAddress> allowedNow;

  public AddressGuard(Collection<AddressRange> allowed) {
    this(allowed, address -> false);
  }

  /** A guard that also admits addresses which change, such as those of a host name. */
  public AddressGuard(Collection<AddressRange> allowed, Predicate<InetAddress> allowedNow) {
    this.allowed = List.copyOf(allowed);
    this.allowedNow = allowedNow;
  }

  /** A guard whose allow list is written as {@link AddressRange#parse} reads it. */
  public static AddressGuard allowing(String... ranges) {
    return new AddressGuard(Stream.of(ranges).map(AddressRange::parse).toList());
  }

  /** Whether a connection to the address is permitted. */
  @Override
  public boolean test(InetAddress address) {
    return refusal(address).isEmpty();
  }

  /** The kind of address, such as "loopback", if it is refused. */
  public Optional<String> refusal(InetAddress address) {
    return allowedNow.test(address) ? Optional.empty() : refusal(AddressRange.bytes(address));
  }

  private Optional<String> refusal(byte[] address) {
    if (within(allowed, address)) {
      return Optional.empty();
    }
    for (Kind kind : REFUSED) {
      if (within(kind.ranges(), address)) {
        return Optional.of(kind.name());
      }
    }
    if (address.length == 4) {
      return Optional.empty();
    }
    if (SIX_TO_FOUR.contains(address)) {
      return embedded(address, 2);
    }
    if (NAT64.contains(address)) {
      return embedded(address, 12);
    }
    if (!GLOBAL_UNICAST.contains(address)) {
      return Optional.of("reserved");
    }
    return isIsatap(address) ? embedded(address, 12) : Optional.empty();
  }

  private Optional<String> embedded(byte[] address, int offset) {
    return refusal(Arrays.copyOfRange(address, offset, offset + 4));
  }

  /** RFC 5214 6.1: the interface id is 0000:5EFE or 0200:5EFE, then an IPv4 address. */
  private static boolean isIsatap(byte[] address) {
    return (address[8] & ~3) == 0
        && address[9] == 0
        && address[10] == 0x5E
        && address[11] == (byte) 0xFE;
  }

  private static boolean within(List<AddressRange> ranges, byte[] address) {
    return ranges.stream().anyMatch(range -> range.contains(address));
  }
}
