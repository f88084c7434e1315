package io.sippush.testcore.internal.ladder;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.Test;

class LadderTest {
  private final Ladder ladder =
      new Ladder(List.of(new Ladder.Lane("a", 2), new Ladder.Lane("b", 21)), 50, false);

  private static Message message(
      int millis, String from, Message.Protocol protocol, String head, long size) {
    return new Message(
        Instant.EPOCH.plusMillis(millis), from, from.equals("a") ? "b" : "a", protocol, head, size);
  }

  private List<String> draw(Message... messages) {
    return Rung.of(List.of(messages)).stream()
        .map(rung -> ladder.draw(rung, Instant.EPOCH))
        .toList();
  }

  @Test
  void chunksCollapseEvenWhenOtherMessagesComeBetween() {
    assertThat(
            draw(
                message(1, "a", Message.Protocol.MSRP, "MSRP t1 SEND\nTo-Path: x", 1024),
                message(3, "a", Message.Protocol.MSRP, "MSRP t2 SEND\nTo-Path: x", 1024),
                message(2, "b", Message.Protocol.SIP, "ACK sip:a SIP/2.0\nCSeq: 1 ACK", 0)))
        .containsExactly(
            "    1 ms  │═══ MSRP SEND ×2 ══►│  2.0 KiB", "    2 ms  │◄─────── ACK ───────│");
  }

  @Test
  void textFromTheWireNeitherSteersTheTerminalNorOverflows() {
    String line =
        draw(message(
                0,
                "a",
                Message.Protocol.SIP,
                "SIP/2.0 400 \u001B[2J" + "x".repeat(99) + "\nCSeq: 1 " + "Y".repeat(99),
                0))
            .get(0);
    assertThat(line).hasSize(50).doesNotContain("\u001B");
  }
}
