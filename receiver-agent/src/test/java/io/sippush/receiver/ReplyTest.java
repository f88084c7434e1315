package io.sippush.receiver;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.api.Test;

class ReplyTest {
  @Test
  void aReplyHasAtMost8Kibibytes() {
    assertThat(new Reply("a/b", new byte[8192]).bytes()).hasSize(8192);
    assertThatThrownBy(() -> new Reply("a/b", new byte[8193])).hasMessageContaining("8192");
  }
}
