package io.sippush.gruu;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.sippush.gruu.internal.InstanceId;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class IdentityTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          SIP:%62ob@Example.TEST;transport=tcp?subject=x  | sip:bob@example.test
          sip:Bob:secret@example.test:5060                | sip:Bob@example.test:5060
          sip:a%40b%2f@example.test                       | sip:a%40b%2F@example.test
          sip:bob@example.test;gr=urn:uuid:1              | sip:bob@example.test
          sip:%2B1-555-0100@example.test;user=phone       | sip:+15550100@example.test
          sip:1-555@example.test                          | sip:1-555@example.test
          sips:bob@[2001:DB8::1]:5061                     | sips:bob@[2001:db8:0:0:0:0:0:1]:5061
          sip:psa.example.test                            | sip:psa.example.test
          TEL:+1-(555)-01.00;cpc=ordinary                 | tel:+15550100
          tel:0100;Phone-Context=+1-555;ext=1-2           | tel:0100;ext=12;phone-context=+1555
          tel:*21%23                                      | tel:*21%23
          """)
  void spellingsComeToOneCanonicalForm(String spelling, String canonical) {
    assertThat(Identity.of(spelling)).hasToString(canonical).isEqualTo(Identity.of(canonical));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          bob@example.test        | not a sip:, sips: or tel: URI
          sip:bob@                | host is missing
          sip:@example.test       | user part is empty
          sip:bob@a:99999         | port
          sip:bob smith@a         | U+0020
          sip:bob@a>;tag=1        | U+003E
          sip:bob@[1:2]           | not an IPv6 address
          tel:+                   | no telephone number
          """)
  void whatIsNoIdentityIsRefusedWithItsCause(String text, String cause) {
    assertThatThrownBy(() -> Identity.of(text)).hasMessageContaining(cause);
  }

  @Test
  void aPublicGruuShowsItsIdentityAndATemporaryOneDoesNot() {
    assertThat(Gruu.of("sip:bob@example.test;gr=urn:uuid:1").identity())
        .contains(Identity.of("sip:bob@example.test"));
    assertThat(Gruu.of("sip:tgruu.x==y@example.test;gr").identity()).isEmpty();
    assertThat(Gruu.parse("sip:bob@example.test;group=1")).isEmpty();
  }

  @Test
  void gruusCompareByMeaningButKeepTheirSpelling() {
    Gruu escaped = Gruu.of("sip:bob@EXAMPLE.test;gr=urn%3Auuid%3AAB");
    assertThat(escaped)
        .isEqualTo(Gruu.of("sip:bob@example.test;gr=urn:uuid:ab"))
        .hasSameHashCodeAs(Gruu.of("sip:bob@example.test;gr=urn:uuid:ab"))
        .isNotEqualTo(Gruu.of("sip:bob@example.test;gr=urn:uuid:ac"))
        .hasToString("sip:bob@EXAMPLE.test;gr=urn%3Auuid%3AAB");
    assertThat(InstanceId.shownBy(escaped)).contains(new InstanceId("urn:uuid:ab"));
  }

  @Test
  void instanceIdsCompareAsTheirNamespacesSay() {
    assertThat(InstanceId.parse("\"<URN:uuid: AB-CD>\""))
        .contains(new InstanceId("urn:uuid:ab-cd"));
    assertThat(new InstanceId("urn:gsma:imei:12345678-123456-0;svn=42"))
        .hasToString("urn:gsma:imei:12345678-123456-0");
    assertThat(new InstanceId("URN:Other:A")).hasToString("urn:other:A");
    assertThat(InstanceId.parse("12345")).isEmpty();
  }

  @Test
  void whatWouldNotReadBackAsItselfIsRefused() {
    assertThatThrownBy(() -> Identity.of("sip:%%341@a")).hasMessageContaining("begins no escape");
    assertThatThrownBy(() -> Identity.of("sip:" + "a".repeat(1014) + "@[::1]"))
        .hasMessageContaining("1024");
    assertThat(Gruu.parse("sip:bob@[:2:0];gr=1")).isEmpty();
  }
}
