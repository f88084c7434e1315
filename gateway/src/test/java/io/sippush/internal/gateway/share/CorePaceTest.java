package io.sippush.internal.gateway.share;

import static org.assertj.core.api.Assertions.assertThat;

import io.sippush.internal.gateway.bearer.CoreState;
import io.sippush.internal.gateway.bearer.Report;
import io.sippush.internal.gateway.model.Evidence;
import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class CorePaceTest {
  private static final long STEP = Duration.ofMillis(20).toNanos();
  private static final Report TAKEN =
      new Report(new Report.Delivered(Evidence.TERMINAL, null), "", true, List.of());
  private static final Report REFUSED =
      new Report(new Report.Retry(Duration.ZERO, true), "", false, List.of());

  private final CorePace pace = new CorePace(0);
  private long now;

  private static CoreState core(CoreState.Health health) {
    return new CoreState(health, Integer.MAX_VALUE, 0);
  }

  /**
   * Sends all that is allowed for a second, to a core that refuses what is over a rate. Gives how
   * many.
   */
  private int second(CoreState core, int capacity) {
    int sent = 0;
    for (int step = 0; step < 50; step++) {
      now += STEP;
      CorePace.Allowance allowed = pace.allowance(core, now);
      for (int i = 0; i < Math.min(allowed.attempts(), allowed.throughCore()); i++, sent++) {
        pace.end(pace.begin(true), i < capacity / 50 ? TAKEN : REFUSED, now);
      }
    }
    return sent;
  }

  @Test
  void only1024RequestsAreUnreadAndTheCoresWordFreesThemThoughNoTerminalHasAnswered() {
    IntStream.range(0, 1024).forEach(i -> pace.begin(true));
    assertThat(pace.allowance(CoreState.UNLIMITED, now).attempts()).isZero();
    assertThat(List.of(pace.beginsAsking(now), pace.beginsAsking(now)))
        .containsExactly(true, false);
    assertThat(pace.allowance(CoreState.UNLIMITED, now + 25 * STEP).coreAway()).isTrue();

    pace.coreHasRead();
    assertThat(pace.allowance(CoreState.UNLIMITED, now + 25 * STEP))
        .isEqualTo(new CorePace.Allowance(1024, Integer.MAX_VALUE, false, false));
  }

  @Test
  void afterAnOutageTheRateRisesFromLittleUntilItEnds() {
    assertThat(second(core(CoreState.Health.DOWN), 0)).isZero();
    assertThat(second(core(CoreState.Health.DOUBTFUL), 100_000)).isBetween(1, 2);

    List<Integer> rates =
        IntStream.range(0, 6).mapToObj(i -> second(CoreState.UNLIMITED, 100_000)).toList();
    assertThat(rates).isSorted();
    assertThat(rates.get(0)).isBetween(50, 200);
    assertThat(pace.allowance(CoreState.UNLIMITED, now).paced()).isFalse();
  }

  @Test
  void theRateSettlesAtWhatACoreTakesThatAnswers503ToTheRest() {
    IntStream.range(0, 3).forEach(i -> second(CoreState.UNLIMITED, 2000));

    assertThat(
            IntStream.range(0, 20)
                .map(i -> second(CoreState.UNLIMITED, 2000))
                .average()
                .orElseThrow())
        .isBetween(1700.0, 2150.0);
  }

  @Test
  void aFew503sSlowNothing() {
    second(CoreState.UNLIMITED, 50 * 1000);

    assertThat(pace.allowance(CoreState.UNLIMITED, now).paced()).isFalse();
  }

  @Test
  void theOperatorsRateIsKept() {
    assertThat(second(new CoreState(CoreState.Health.UP, 9, 500), 100_000)).isBetween(495, 505);
  }
}
