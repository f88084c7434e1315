package io.sippush.internal.bearers.sms;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SmscAddressTest {
  @Test
  void accountIsUnescapedAndThePasswordIsNeverShown() {
    SmscAddress smsc = SmscAddress.parse("SMPP://us%40r:p@s+%24@[::1]?system-type=WAP");
    assertThat(List.of(smsc.systemId(), smsc.password(), smsc.systemType()))
        .containsExactly("us@r", "p@s+$", "WAP");
    assertThat(smsc).hasToString("us@r@[::1]:2775");
  }

  @ParameterizedTest
  @CsvSource({
    "http://u:hunter2@localhost, smpp://user:password",
    "smpp://u:hunter2hunter2@localhost, at most 8",
    "smpp://u:hunter2@localhost:70000, 65535",
    "smpp://u:hunter2@localhost?receipt-id=decimal, no parameter receipt-id",
    "smpp://u:hunter2@localhost?system-type=A&alphabet=utf-8, gsm-packed",
    "smpp://u:hunter2@localhost?dest-npi=2, dest-npi is one of",
    "smpp://u:hunter2@localhost?receiver-port=2776, needs bind=separate"
  })
  void badAddressIsExplainedWithoutItsPassword(String text, String cause) {
    assertThatThrownBy(() -> SmscAddress.parse(text))
        .hasMessageContaining(cause)
        .hasMessageNotContaining("hunter2");
  }
}
