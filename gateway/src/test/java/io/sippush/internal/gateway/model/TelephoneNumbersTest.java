package io.sippush.internal.gateway.model;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TelephoneNumbersTest {
  private static TelephoneNumbers in(String country) {
    return country.isEmpty() ? TelephoneNumbers.WITHOUT_COUNTRY : TelephoneNumbers.in(country);
  }

  @ParameterizedTest
  @CsvSource({
    "'', +44 (0)7700 900124, tel:+447700900124",
    "'', tel:+44(0)7700900124, tel:+447700900124",
    "'', TEL:+4407700900124;ext=1, tel:+447700900124;ext=1",
    "'', sip:+44(0)7700900124@d;user=phone, sip:+447700900124@d",
    "'', sip:+4407700900124@d, sip:+4407700900124@d",
    "'', tel:+39 06 6988 0000, tel:+390669880000",
    "'', tel:+15550100, tel:+15550100",
    "'', tel:+1, tel:+1",
    "'', tel:+999123, tel:+999123",
    "'', tel:0015550100011, tel:0015550100011",
    "gb, tel:07700 900124, tel:+447700900124",
    "44, tel:0015555550102, tel:+15555550102",
    "US, tel:(555) 555-0102, tel:+15555550102",
    "+1, tel:15555550102, tel:+15555550102",
    "DE, tel:12345, tel:12345",
    "GB, tel:7700900124;phone-context=example.net, tel:7700900124;phone-context=example.net",
    "GB, tel:*100, tel:*100"
  })
  void anAddressIsReadInTheCountry(String country, String text, String uri) {
    assertThat(in(country).recipient(text).uri()).isEqualTo(uri);
  }

  @ParameterizedTest
  @CsvSource({
    "'', 15555550102, tel:+15555550102",
    "'', 00447700900124, tel:+447700900124",
    "GB, 7700900124, tel:+447700900124",
    "DE, 447700900124, tel:+447700900124",
    "US, 555–555–0102, tel:+15555550102",
    "US, 86753, tel:86753"
  })
  void aListMayLackThePlusOrTheZero(String country, String cell, String uri) {
    assertThat(in(country).listed(cell).uri()).isEqualTo(uri);
  }

  @ParameterizedTest
  @CsvSource({
    "'', 15550100, +15550100",
    "'', 0015550100, +15550100",
    "DE, 15550100, +15550100",
    "GB, 07700-900124, +447700900124",
    "GB, +4407700900124, +447700900124",
    "US, 5555550102, +15555550102",
    "US, 011447700900124, +447700900124",
    "IT, 0669880000, +390669880000"
  })
  void aNetworkGivesTheCountryCodeUnlessTheNumberIsPlainlyNational(
      String country, String text, String number) {
    assertThat(in(country).fromNetwork(text)).isEqualTo(number);
  }

  @Test
  void whatCannotBeMadeGlobalNamesTheRemedy() {
    assertThatThrownBy(() -> in("").listed("07700900124"))
        .hasMessageContaining("no country is configured");
    assertThatThrownBy(() -> in("US").listed("1234567")).hasMessageContaining("no number of US");
    assertThatThrownBy(() -> in("UK")).hasMessageContaining("such as GB");
  }
}
