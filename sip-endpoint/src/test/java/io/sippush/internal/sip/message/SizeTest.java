package io.sippush.internal.sip.message;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SizeTest {
  @ParameterizedTest
  @ValueSource(ints = {0, 9, 10, 1000})
  void theSizeIsThatOfTheBytesOnTheWire(int body) {
    SipRequest request =
        SipRequest.initial(
                "MESSAGE", "sip:bob@example.test", "sip:psa@example.test", "sip:bob@example.test")
            .with("Subject", "é€😀")
            .withBody("text/plain", new byte[body]);
    assertThat(request.size()).isEqualTo(request.encode().length);
  }
}
