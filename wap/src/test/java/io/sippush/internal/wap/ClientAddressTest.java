package io.sippush.internal.wap;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.util.HexFormat;
import java.util.Map;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.StringLength;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ClientAddressTest {
  @ParameterizedTest
  @CsvSource({
    "WAPPUSH=bob%40example.test%3A7874/TYPE=USER@ppg.test, User, id=bob@example.test:7874",
    "wappush=+1555/type=user@PPG.test, User, id=+1555",
    "WAPPUSH=caf%C3%A9/TYPE=USER@p, User, id=café",
    "WAPPUSH=caf%E9/TYPE=USER@p, User, id=café",
    "/WAPPUSH=+1-555.0100/TYPE=PLMN/@ppg.test, Plmn, number=+15550100",
    "WAPPUSH=%2B1555/TYPE=PLMN@ppg.test:8080, Plmn, number=+1555",
    "0555/TYPE=PLMN, Plmn, number=0555",
    "+1555, Plmn, number=+1555",
    "WAPPUSH=sip%3Abob%2540x%40example.test/TYPE=URI@p, Uri, uri=sip:bob%40x@example.test",
    "WAPPUSH=sip:bob@example.test;gr=1/TYPE=URI@p, Uri, uri=sip:bob@example.test;gr=1",
    "sip:bob@example.test, Uri, uri=sip:bob@example.test",
    "WAPPUSH=192.000.002.010/TYPE=IPV4@p, Ipv4, address=/192.0.2.10",
    "WAPPUSH=2001:0DB8:0000:0000:0000:0000:0000:0001/TYPE=IPv6@p, Ipv6, address=/2001:db8:0:0:0:0:0:1",
    "WAPPUSH=2001:db8::1/TYPE=ipv6@p, Ipv6, address=/2001:db8:0:0:0:0:0:1",
    "WAPPUSH=87654321/TYPE=MAN@p, Man, number=87654321",
    "WAPPUSH=a%2Fb/TYPE=tetra_itsi@p, Other, 'type=TETRA_ITSI, value=a/b'",
    "PIN00001, Token, value=PIN00001"
  })
  void eachFormGivesItsValueAndKeepsItsSpelling(String text, String kind, String value) {
    ClientAddress address = ClientAddress.parse(text);
    assertThat(address.toString()).startsWith(kind + "[").endsWith(", " + value + "]");
    assertThat(address.text()).isEqualTo(text);
  }

  @Test
  void qualifiersAndTheGatewayAreKept() {
    ClientAddress.Spelling spelling =
        ClientAddress.parse("WAPPUSH=bob/Kind=a@b c/TYPE=USER@PPG.test").spelling();
    assertThat(spelling.qualifiers()).isEqualTo(Map.of("kind", "a@b c"));
    assertThat(spelling.ppg()).contains("ppg.test");
  }

  @ParameterizedTest
  @CsvSource({
    "WAPPUSH=bob@p, not of the form",
    "two words, not of the form",
    "WAPPUSH=/TYPE=USER@p, no value",
    "WAPPUSH=bob/TYPE=@p, must end",
    "WAPPUSH=bob/TYPE=USER@, must end",
    "WAPPUSH=a/b/TYPE=USER@p, qualifier",
    "WAPPUSH=a%4/TYPE=USER@p, hex digits",
    "WAPPUSH=sip%3Aa%0D%0AVia/TYPE=URI@p, line end",
    "WAPPUSH=bob/TYPE=URI@p, absolute URI",
    "WAPPUSH=+-/TYPE=PLMN@p, telephone",
    "WAPPUSH=1.2.3.256/TYPE=IPv4@p, IPv4",
    "WAPPUSH=1:2/TYPE=IPv6@p, IPv6",
    "WAPPUSH=1234567/TYPE=MAN@p, eight digits"
  })
  void aBadAddressIsRefusedWithItsCause(String text, String cause) {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> ClientAddress.parse(text))
        .withMessageContainingAll(text, cause);
  }

  @Property(seed = "4")
  void anEscapedIdentifierComesBack(@ForAll @StringLength(min = 1, max = 100) String random) {
    String id = random.replaceAll("[\\r\\n\\x00]", "/");
    String escaped = HexFormat.of().withPrefix("%").formatHex(id.getBytes(UTF_8));
    assertThat(
            ((ClientAddress.User) ClientAddress.parse("WAPPUSH=" + escaped + "/TYPE=USER@p")).id())
        .isEqualTo(id);
  }
}
