package io.sippush.internal.bearers.sms;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SmscAddressTest {
  @Test
  void accountIsUnescapedAndThePasswordIsNeverShown() {
    SmscAddress smsc = SmscAddress.parse("SMPP://us%40r:p@s+%24@[::1]?system-type=WAP");
    assertThat(smsc).isEqualTo(new SmscAddress("[::1]", 2775, "us@r", "p@s+$", "WAP"));
    assertThat(smsc).hasToString("us@r@[::1]:2775");
  }

  @ParameterizedTest
  @CsvSource({
    "http://u:hunter2@localhost, smpp://user:password",
    "smpp://u:hunter2hunter2@localhost, at most 8",
    "smpp://u:hunter2@localhost:70000, 65535"
  })
  void badAddressIsExplainedWithoutItsPassword(String text, String cause) {
    assertThatThrownBy(() -> SmscAddress.parse(text))
        .hasMessageContaining(cause)
        .hasMessageNotContaining("hunter2");
  }
}
