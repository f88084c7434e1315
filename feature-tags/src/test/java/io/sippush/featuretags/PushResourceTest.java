package io.sippush.featuretags;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PushResourceTest {
  @ParameterizedTest
  @ValueSource(
      strings = {"mms.ua", "x-wap-application:mms.ua", "URN:X-WAP-Application:MMS.UA", " mms.ua "})
  void everySpellingIsOneResource(String spelling) {
    assertThat(PushResource.of(spelling))
        .isEqualTo(PushResource.of("mms.ua"))
        .hasToString("mms.ua");
  }

  @Test
  void anIdInAnotherNamespaceKeepsIt() {
    assertThat(PushResource.of("x-oma-application:ulp.ua")).isNotEqualTo(PushResource.of("ulp.ua"));
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "a,b", "a\"b", "a b", "a\r\nVia:x", "é", "!a", "x-wap-application:"})
  void whatCannotStandInAFeatureTagIsRefused(String id) {
    assertThatThrownBy(() -> PushResource.of(id)).hasMessageContaining("push resource id");
  }
}
