package io.sippush.internal.sip;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SteadyClockTest {
  private Duration passed = Duration.ZERO;
  private Duration error = Duration.ZERO;
  private final SteadyClock clock =
      new SteadyClock(() -> Instant.EPOCH.plus(passed).plus(error), () -> passed.toNanos());

  private Duration errorAfter(long seconds) {
    passed = passed.plusSeconds(seconds);
    return Duration.between(Instant.EPOCH.plus(passed), clock.instant());
  }

  @ParameterizedTest
  @ValueSource(longs = {8, -8})
  void aLeapIsFollowedOnlyOnceItHasHeldForFiveMinutes(long days) {
    error = Duration.ofDays(days);
    assertThat(List.of(errorAfter(0), errorAfter(299))).containsOnly(Duration.ZERO);
    error = Duration.ZERO;
    assertThat(errorAfter(1)).isZero();

    error = Duration.ofDays(days);
    assertThat(List.of(errorAfter(0), errorAfter(299), errorAfter(1)))
        .containsExactly(Duration.ZERO, Duration.ZERO, error);
  }

  @Test
  void aSmallStepIsFollowedAtOnceAndALargerOneAfterItsOwnLength() {
    error = Duration.ofSeconds(1);
    assertThat(errorAfter(0)).isEqualTo(error);

    error = Duration.ofSeconds(31);
    assertThat(List.of(errorAfter(0), errorAfter(29))).containsOnly(Duration.ofSeconds(1));
    assertThat(errorAfter(1)).isEqualTo(error);
  }
}
