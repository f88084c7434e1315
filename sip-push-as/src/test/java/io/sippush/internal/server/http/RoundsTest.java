package io.sippush.internal.server.http;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class RoundsTest {
  private final Rounds rounds = new Rounds();

  private long admittedOf(int submissions) {
    long admitted = IntStream.range(0, submissions).filter(each -> rounds.admits()).count();
    rounds.next();
    return admitted;
  }

  @Test
  void aCrowdIsShedOnlyWhileItLasts() {
    assertThat(Stream.generate(() -> admittedOf(2000)).limit(6))
        .containsExactly(2000L, 2000L, 2000L, 2000L, 512L, 512L);
    assertThat(Stream.generate(() -> admittedOf(512)).limit(3)).containsOnly(512L);
    assertThat(admittedOf(2000)).isEqualTo(2000);
  }

  @Test
  void burstsWithQuietBetweenThemAreServedWhole() {
    assertThat(Stream.generate(() -> admittedOf(2000) + admittedOf(0)).limit(20))
        .containsOnly(2000L);
  }
}
