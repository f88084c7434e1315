package io.sippush.internal.wap;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.util.OptionalLong;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ApplicationIdTest {
  @ParameterizedTest
  @CsvSource({
    "x-wap-application:mms.ua, mms.ua, 4",
    "URN:X-WAP-Application:MMS.UA, mms.ua, 4",
    "mms.ua, mms.ua, 4",
    "4, mms.ua, 4",
    "http://a.test:wml.ua, wml.ua, 2",
    "http://a.test:8080/wml.ua, http://a.test:8080/wml.ua,",
    "0x0A, wv.ua, a",
    "10, ulp.ua, 10",
    "x-oma-application:ulp.ua, ulp.ua, 10",
    "904B, push.sia, 1",
    "x-wap-application:mms.ua; app-encoding=7, mms.ua, 4",
    "http://a.test/App;app-encoding=7, syncml.dm, 7",
    "http://a.test/App;App-Encoding=ABCD, http://a.test/App, abcd",
    "http://a.test/App;v=1, http://a.test/App;v=1,",
    "8001, x-wap-microsoft:IMclient.ua, 8001",
    "FFFF0, FFFF0,",
    "7abc, 0x7abc, 7abc",
    "/, /,"
  })
  void eachSpellingGivesItsResourceAndCode(String header, String resource, String code) {
    ApplicationId id = ApplicationId.parse(header);
    assertThat(id.pushResource()).isEqualTo(resource);
    assertThat(id.code())
        .isEqualTo(code == null ? OptionalLong.empty() : OptionalLong.of(Long.parseLong(code, 16)));
    assertThat(ApplicationId.parse(id.toString())).isEqualTo(id);
  }

  @Test
  void theDefaultIsTheWmlUserAgent() {
    assertThat(ApplicationId.DEFAULT.code()).hasValue(2);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"", "two words", "a\",b", "a:b;app-encoding=xyz", "a:b;app-encoding=123456789"})
  void aBadIdIsQuotedInTheError(String header) {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> ApplicationId.parse(header))
        .withMessageContaining("'" + header + "'");
  }
}
