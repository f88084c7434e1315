package io.sippush.internal.server.http;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class RoundsTest {
  private final AtomicLong nanos = new AtomicLong();
  private final Rounds rounds = new Rounds(nanos::get);

  /** Whether the last submission of a round, this long after the one before, finds it swamped. */
  private boolean swamped(int submissions, int afterMillis) {
    nanos.addAndGet(afterMillis * 1_000_000L);
    rounds.next();
    IntStream.range(1, submissions).forEach(each -> rounds.isSwampedWithOneMore());
    return rounds.isSwampedWithOneMore();
  }

  @Test
  void crowdsOfOver512SwampAListenerAfterASecondAndUntilASecondHasNone() {
    assertThat(Stream.generate(() -> swamped(513, 400)).limit(4))
        .containsExactly(false, false, false, true);
    assertThat(Stream.generate(() -> swamped(512, 400)).limit(4))
        .containsExactly(true, true, false, false);
  }

  @Test
  void burstsWithQuietBetweenThemAreServedWhole() {
    assertThat(Stream.generate(() -> swamped(4000, 1000)).limit(20)).containsOnly(false);
  }
}
