package io.sippush.internal.gateway.sip;

import static org.assertj.core.api.Assertions.assertThat;

import io.sippush.internal.gateway.bearer.Report;
import io.sippush.sender.Content;
import io.sippush.sender.Outcome;
import io.sippush.sender.Result;
import io.sippush.sender.internal.presence.TargetPlan;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;

class ReplyLimitsTest {
  private static Report.Delivered deliveredWithReplyOf(int bytes) {
    Outcome outcome =
        new Outcome.Delivered(
            Outcome.Evidence.CONFIRMED, Optional.of(Content.of("text/plain", new byte[bytes])));
    return (Report.Delivered)
        Reports.ofPush(new Result(outcome, List.of()), true, TargetPlan.UserAbsent::new, () -> true)
            .verdict();
  }

  @Test
  void aReplyOverOneMebibyteIsDroppedAndThePushIsStillDelivered() {
    assertThat(deliveredWithReplyOf(1 << 20).reply().bytes()).hasSize(1 << 20);
    assertThat(deliveredWithReplyOf((1 << 20) + 1).reply()).isNull();
  }
}
