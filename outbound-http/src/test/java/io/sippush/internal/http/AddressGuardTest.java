package io.sippush.internal.http;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.net.Inet6Address;
import java.net.InetAddress;
import java.util.HexFormat;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Arithmetic alone: nothing here opens a socket. */
class AddressGuardTest {
  private static InetAddress address(String text) {
    return AddressRange.literal(text).orElseThrow();
  }

  @ParameterizedTest
  @CsvSource({
    "0.0.0.0, unspecified",
    "::, unspecified",
    "127.8.8.8, loopback",
    "::1, loopback",
    "169.254.1.1, link-local",
    "fe80::1, link-local",
    "10.0.0.1, private",
    "172.31.255.255, private",
    "192.168.0.1, private",
    "100.127.0.1, carrier-grade NAT",
    "fd00::1, unique-local",
    "224.0.0.1, multicast",
    "ff02::1, multicast",
    "255.255.255.255, reserved",
    "198.19.0.1, reserved",
    "::ffff:10.0.0.1, private",
    "::10.0.0.1, reserved",
    "64:ff9b::7f00:1, loopback",
    "64:ff9b:1::1, reserved",
    "2002:c0a8:1::, private",
    "2001:0:1::1, reserved",
    "2a00::5efe:10.0.0.1, private"
  })
  void addressesThatAreNotPublicAreRefusedByName(String text, String kind) {
    assertThat(AddressGuard.allowing().refusal(address(text))).contains(kind);
  }

  @ParameterizedTest
  @ValueSource(strings = {"172.32.0.0", "100.128.0.0", "2a00::1", "64:ff9b::b00:1", "2002:b00:1::"})
  void publicAddressesPass(String text) {
    assertThat(AddressGuard.allowing()).accepts(address(text));
  }

  @Test
  void theAllowListOpensItsRangesAndNoMore() {
    assertThat(AddressGuard.allowing("10.1.2.3/23", " [::1] ", "::ffff:192.168.1.0/120"))
        .accepts(address("10.1.2.0"), address("10.1.3.255"), address("::1"), address("192.168.1.9"))
        .rejects(address("10.1.4.0"), address("127.0.0.1"), address("192.168.2.0"));
  }

  @Test
  void aMappedAddressFromAResolverCountsAsIpv4() throws Exception {
    byte[] bytes = HexFormat.of().parseHex("00000000000000000000ffff7f000001");
    InetAddress mapped = Inet6Address.getByAddress(null, bytes, 0);
    assertThat(AddressRange.parse("127.0.0.0/8").contains(mapped)).isTrue();
    assertThat(AddressRange.parse("::/0").contains(mapped)).isFalse();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"", "localhost", "10.1", "010.0.0.1", "1.2.3.256", "1.2.3.4/33", "::/", "1:::2"})
  void aMalformedRangeIsQuotedInTheError(String text) {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> AddressRange.parse(text))
        .withMessageContaining("'" + text + "'");
  }
}
